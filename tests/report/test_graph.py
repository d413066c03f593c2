import re

from iola.core.events import Event
from iola.core.song import Rule
from iola.report.graph import MOST_WAYS, section_graph
from iola.report.story import Story
from tests.core.performing import section, song

PATH = (None, "a", "rest", "a", "b", "a")
STORY = Story(
    [
        Event(10.0 * at, "section", {"name": name, "previous": PATH[at]})
        for at, name in enumerate(PATH[1:])
    ],
    50,
)


def graph(*others):
    onward = Rule(dict.fromkeys(("b", "rest", *others), 1))
    sections = section("a", onward), section("b"), section("rest", Rule({}))
    return section_graph(song(*sections, *map(section, others)), STORY)


def test_a_box_says_when_it_first_played_and_a_return_is_no_visit():
    assert re.findall(r'"played">([^<]*)', graph()) == [
        "twice, 0:30; first at 0:00",
        "once, 0:10; first at 0:30",
        "once, 0:10; first at 0:10",
    ]


def test_a_crowded_graph_keeps_only_the_path_without_its_rests():
    assert len(re.findall("→", graph("c"))) == 5
    crowded = graph(*map(str, range(MOST_WAYS)))
    assert re.findall(r"\w+ → \w+", crowded) == ["a → b", "b → a"]
