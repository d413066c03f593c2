"""Any song, with any walk, keeps its beat and ends soon after the walk does.

For a long run: IOLA_EXAMPLES=3000 pytest tests/core/test_always_ends.py
"""

import os
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.clicks import steps
from iola.core.song import Condition, Fill, Rule, Stinger
from tests.core.performing import Walker, section, song, take


def maybe(*values):
    return st.sampled_from([None, *values])


NAMES = st.sampled_from("abc")
TAKES = st.lists(
    st.builds(
        take,
        st.sampled_from([60, 84, 110, 250]),
        st.sampled_from([0, 0, 0.1, 1.9]),
        pulse=st.sampled_from([Fraction(1), Fraction(1), Fraction(3, 2), Fraction(2, 3)]),
        octaves=maybe((), ("half", "double")),
    ),
    min_size=1,
    max_size=2,
).map(tuple)
FILLS = st.builds(Fill, st.just("roll"), st.integers(1, 6), TAKES, maybe(take().stems[0]))
CONDITIONS = st.sampled_from(
    [
        *[Condition()] * 3,
        Condition(walking=False),
        Condition(walking=False, stopped_s=3),
        Condition(walking=True),
        Condition(faster=0.05),
        Condition(slower=0.05),
        Condition(above=100),
        Condition(plays=2),
        Condition(steps=20),
        Condition(chance=0.5),
        Condition(visits=(("a", 2),)),
        Condition(after=frozenset("b")),
    ]
)
RULES = st.builds(
    lambda exits, **keys: Rule(**exits, **keys),
    st.sampled_from(
        [
            *({"at": at} for at in ("end", "end", "bar", "beat")),
            {"at": "bar", "every_bars": 3},
            {"at": "bar", "at_bars": (2,)},
        ]
    ),
    to=st.dictionaries(NAMES, st.just(1.0), max_size=2),
    when=CONDITIONS,
    fills=st.lists(FILLS, max_size=1).map(tuple),
    fade_s=maybe(0, 4),
    fade_in_s=maybe(1),
    enter_bar=st.integers(1, 2),
    restart=st.booleans(),
)


def sections(name):
    return st.builds(
        lambda rules, **keys: section(name, *rules, **keys),
        st.lists(RULES, max_size=3),
        bars=st.integers(1, 3),
        beats=st.sampled_from([1, 3, Fraction(7, 2), 4]),
        takes=TAKES,
        follow=st.sampled_from(["lock", "lock", "tempo", "free"]),
        ends_song=st.sampled_from([False, False, False, True]),
    )


SONGS = st.builds(
    song,
    *map(sections, "abc"),
    ending=maybe(*"abc"),
    length_s=maybe(5),
    stingers=st.sampled_from([(), (Stinger("hit", "enter", take().stems),)]),
)
STRETCHES = st.tuples(st.sampled_from([0, 0, 42, 60, 100, 128, 200, 400]), st.floats(1, 8))
ACTIONS = st.tuples(st.floats(0, 1), st.sampled_from(["queue", "skip", "replace_song"]))


@settings(max_examples=int(os.environ.get("IOLA_EXAMPLES", 100)))
@given(SONGS, st.lists(STRETCHES, max_size=4), st.floats(0, 3), st.lists(ACTIONS, max_size=2))
def test_it_keeps_its_beat_and_ends(song, stretches, linger_s, actions):
    steps_s = steps((110, 4), *stretches)
    walker, end_s = Walker(song, steps_s), steps_s[-1] + linger_s
    walker.performer.finish(end_s)
    for share, action in sorted(actions):
        other = replace(song, sections={k: replace(v) for k, v in song.sections.items()})
        walker.until(share * (end_s + 3))
        getattr(walker.performer, action)(*[other] * (action != "skip"))
    # The slowest that is drawn, a fill, a bar and a whole ending with its tail, is under this.
    assert walker.until(end_s + 100).performer.finished
    playing, beat_s = False, 0.0
    for event in walker.events:
        if event.type == "beat":
            assert beat_s < event.time_s and (not playing or event.time_s < beat_s + 8)
            playing, beat_s = True, event.time_s
        playing &= event.type not in ("end", "music", "song")
    assert not playing


@pytest.mark.parametrize("end_s", [14 + tenth / 2 for tenth in range(12)])
@pytest.mark.parametrize("keys", [({"ending": "b"}, {}), ({}, {"ends_song": True})])
def test_a_branch_out_of_the_last_section_that_is_under_way_does_not_keep_it_going(keys, end_s):
    out = Rule({"a": 1}, fills=(Fill("roll", 4, (take(),)),))
    two = song(section("a", Rule({"b": 1})), section("b", out, **keys[1]), **keys[0])
    walker = Walker(two, steps((120, end_s - 1)))
    walker.performer.finish(end_s)
    [end] = walker.until(60).told("end")
    assert end.time_s < end_s + 10.1
