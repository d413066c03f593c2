"""One song after another."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.clicks import steps
from iola.core.play_order import PlayOrder
from tests.core.performing import Walker, section, song, take

NEXT = song(section("n", takes=(take(126, 0.3),)), title="next", gain=0.5)


@pytest.mark.parametrize(
    ("first", "sections"),
    [
        (song(section("a", ends_song=True)), "an"),
        (song(section("a"), section("z", bars=1), ending="z", length_s=10), "azn"),
        (song(section("a"), length_s=10), "an"),
    ],
)
def test_the_next_song_takes_up_the_beat_with_no_gap(first, sections):
    walker = Walker(first, steps((120, 40)))
    walker.performer.queue(NEXT)
    beats_s = [event.time_s for event in walker.until(40).told("beat")]
    assert "".join(walker.told("section", "name")) == sections
    assert np.diff(beats_s) == pytest.approx(0.5, abs=0.002)
    assert (walker.told("song", "title"), walker.told("end")) == (["next"], [])
    assert {cue.gain for cue in walker.cues} == {0.5}


def test_a_song_alone_has_no_length_and_one_that_is_over_says_so():
    endless = Walker(song(section("a"), length_s=5), steps((120, 30))).until(30)
    short = Walker(song(section("a", ends_song=True)), steps((120, 30))).until(20)
    assert [each.performer.status(0).song_over for each in (endless, short)] == [False, True]
    short.performer.queue(NEXT)
    assert short.until(25).performer.status(0).section == "n"


@pytest.mark.parametrize(("at_s", "by_s"), [(7.2, 8.1), (15, 24.1)])
def test_skipping_comes_in_on_a_step(at_s, by_s):
    walker = Walker(replace(NEXT, title="first"), steps((120, 10), (0, 10), (120, 10))).until(at_s)
    walker.performer.skip()
    walker.performer.queue(song(section("b")))
    entry = walker.until(30).told("section")[1]
    assert entry.details["name"] == "b" and at_s < entry.time_s < by_s
    assert entry.time_s == pytest.approx(round(2 * entry.time_s) / 2, abs=0.002)


def played(playlist, pace=110):
    while (place := playlist.upcoming(pace)) is not None:
        playlist.began(place)
    return playlist.played


def of(*bpms, **keys):
    playlist = PlayOrder(**keys)
    for place, bpm in enumerate(bpms):
        playlist.add(place, [bpm / 2, bpm, bpm * 2] if bpm else [])
    return playlist


def test_each_song_plays_once_in_order_shuffled_or_by_least_warp():
    bpms = 90, 0, 56, 118, 214, 100
    assert played(of(*bpms)) == [0, 1, 2, 3, 4, 5]
    assert played(of(*bpms, by_pace=True)) == [2, 4, 3, 5, 1, 0]
    shuffled = played(of(*bpms, shuffled=True))
    assert sorted(shuffled) == [0, 1, 2, 3, 4, 5] != shuffled


def test_a_pace_that_moves_far_and_stays_crosses_over():
    playlist = of(100, 125, by_pace=True)
    playlist.began(0)
    paces = [100] * 10 + [125] * 10 + [100] + [125] * 30
    assert [playlist.should_cross_over(*each) for each in enumerate(paces)].index(True) == 41
