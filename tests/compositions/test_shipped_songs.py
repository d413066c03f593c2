"""What the shipped songs promise, measured from the files that ship."""

from fractions import Fraction
from functools import cache
from importlib import import_module

import numpy as np
import pytest
import soundfile

from compositions.studio.effects import RATE_HZ, frames, gain, loudness_lufs
from iola import load_song, shipped
from iola.simulation.pace_plan import parse_plan
from iola.simulation.walker import simulate_footfalls
from tests.core.performing import Walker

PACES = {"crosswalk": range(80, 141), "switchback": range(83, 181)}


@pytest.fixture(scope="module", params=PACES)
def song(request):
    yield load_song(request.param)
    _opening.cache_clear()


def walking_sections(song):
    return [section for section in song.sections.values() if section.follow == "lock"]


@cache
def _opening(path):
    return soundfile.read(path, frames(4), dtype="float32", always_2d=True, fill_value=0)[0]


def opening(stem):
    """Its first four seconds, in stereo."""
    return stem.gain * _opening(stem.path)[:, [0, -1]]


def walk(song, plan):
    steps_s = [footfall.time_s for footfall in simulate_footfalls(parse_plan(plan))]
    return Walker(song, steps_s).until(steps_s[-1])


def test_it_passes_check_with_no_warning(song, iola):
    checked = iola("check", song.path)
    assert (checked.code, checked.err) == (0, "")
    assert checked.out.endswith(": OK\n")


def test_all_their_sound_is_under_twenty_megabytes():
    assert sum(path.stat().st_size for path in shipped.COMPOSITIONS.glob("*/stems/*")) < 20_000_000


def test_it_plays_every_stem(song):
    assert set(song.path.parent.glob("stems/*")) == {stem.path for stem in song.stems()}


def test_its_score_makes_just_the_stems_that_it_plays(song):
    score = import_module(f"compositions.{song.path.parent.name}.score")
    made = {name for take in score.bounces() for name in take.files.values()}
    assert made == {stem.path.name for stem in song.stems()}


def test_every_pace_is_within_eight_percent_of_a_take_and_one_is_a_hemiola(song):
    for section in walking_sections(song):
        assert Fraction(3, 2) in {take.pulse for take in section.takes}
        for pace in PACES[song.path.parent.name]:
            assert min(abs(pace / take.pace - 1) for take in section.takes) <= 0.08


def test_it_unfolds_over_a_long_walk_with_few_crashes_and_then_ends(song):
    walker = walk(song, "120 for 28min")
    first_s = {event.details["name"]: event.time_s for event in reversed(walker.told("section"))}
    assert len(first_s) == len(song.sections) - 1, "all but the rest"
    heard_s = {}
    for name, time_s in sorted(first_s.items(), key=lambda item: item[1]):
        for stem in song.sections[name].takes[0].stems:
            heard_s.setdefault(stem.path, time_s)
    late = [path for path, time_s in heard_s.items() if 5 * 60 < time_s < song.length_s]
    assert late, "new sound, not just a new mix, and in time for a playlist"
    (end,) = walker.told("end")
    assert end.time_s > 20 * 60
    assert 5 < len(walker.told("crash")) < end.time_s / 60


@pytest.mark.parametrize(("stop_s", "rests"), [(3, False), (10, True)])
def test_only_a_long_stop_brings_the_rest_and_the_song_then_carries_on(song, stop_s, rests):
    walker = walk(song, f"110 for 8s, stop for {stop_s}s, 110 for 4s")
    follows = {song.sections[name].follow for name in walker.told("section", "name")}
    assert ("free" in follows) == rests
    assert walker.bars.count(walker.bars[0]) == 1


def test_a_runner_who_drops_to_a_walk_gets_a_slower_take():
    walker = walk(load_song("switchback"), "170 for 10s, to 87 over 4s, 87 for 15s")
    last = walker.told("take")[-1].details
    assert (last["bpm"], last["pace"]) == (90, 90)


def miss_s(wave, time_s):
    """How far from that time the sound first climbs well clear of what was still ringing."""
    reach = frames(0.02)
    edges = np.abs(np.diff(np.pad(wave, (2 * reach + 1, 0))))[frames(time_s) :]
    ringing, around = edges[:reach].max(), edges[reach : 3 * reach]
    return (np.argmax(around > ringing + 0.2 * (around.max() - ringing)) - reach) / RATE_HZ


def test_a_drum_marks_every_step_within_two_milliseconds(song):
    for section in walking_sections(song):
        for take in section.takes:
            drums = next(opening(stem) for stem in take.stems if stem.name == "drums").mean(axis=1)
            misses_s = [miss_s(drums, step * 60 / take.pace) for step in range(5)]
            assert np.abs(misses_s).max() < 0.002, (section.name, take.bpm)


def test_takes_match_in_loudness_and_leave_room_for_the_crash(song):
    crash = next(opening(stem) for stem in song.stems() if stem.name == "crash")
    for section in walking_sections(song):
        mixes = [sum(map(opening, take.stems)) for take in section.takes]
        assert np.ptp([loudness_lufs(mix) for mix in mixes]) < 1.5, section.name
        assert max(np.abs(mix + crash).max() for mix in mixes) < gain(-1.5), section.name
