import pytest

from iola.core.events import Event
from iola.report.story import Story


def walked(foot, *times_s):
    return Story([Event(time_s, "footfall", {"foot": foot}) for time_s in times_s], 20)


def test_a_crash_is_measured_from_the_nearest_footfall():
    story = walked("unknown", 1, 2, 3)
    late_ms = [story.late_ms(Event(time_s, "crash")) for time_s in (0.99, 2.02, 9)]
    assert late_ms == [pytest.approx(-10), pytest.approx(20), None]


def test_with_one_shoe_the_other_foot_lands_midway_but_not_in_a_pause():
    steps = [(step.time_s, step.inferred) for step in walked("same", 1, 2, 12).steps]
    assert steps == [(1, False), (1.5, True), (2, False), (12, False)]


def test_a_section_does_not_play_while_the_music_is_settled():
    events = [
        Event(1, "music", {"playing": True}),
        Event(1, "section", {"name": "a"}),
        Event(3, "music", {"playing": False}),
        Event(5, "music", {"playing": True}),
        Event(6, "section", {"name": "b"}),
        Event(8, "end"),
    ]
    spans = Story(events, 10).playing("section")
    played = [(span.event.details["name"], span.start_s, span.end_s) for span in spans]
    assert played == [("a", 1, 3), ("a", 5, 6), ("b", 6, 8)]
