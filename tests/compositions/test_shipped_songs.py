"""What the shipped songs promise, measured from the files that ship."""

from fractions import Fraction
from importlib import import_module

import numpy as np
import pytest
import soundfile

from compositions.studio.effects import RATE_HZ, frames, gain, loudness_lufs
from iola import load_song

PACES = {"crosswalk": range(80, 141), "switchback": range(100, 181)}


@pytest.fixture(scope="module", params=PACES)
def song(request):
    return load_song(request.param)


def walking_sections(song):
    return [section for section in song.sections.values() if section.follow == "lock"]


def opening(stem):
    """Its first four seconds, in stereo."""
    return soundfile.read(stem.path, frames(4), always_2d=True, fill_value=0)[0][:, [0, -1]]


def test_it_passes_check_with_no_warning(song, iola):
    checked = iola("check", song.path)
    assert (checked.code, checked.err) == (0, "")
    assert checked.out.endswith(": OK\n")


def test_it_is_under_ten_megabytes_and_plays_every_stem(song):
    assert sum(path.stat().st_size for path in song.files) < 10_000_000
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
