import numpy as np
import pytest

from benchmarks.band import RATE_HZ, record
from iola.song.track.beats import find_beats
from iola.song.track.spectra import spectra_of


def beats_of(sound, from_s=0.0):
    spectra = spectra_of([np.float32(sound)[:, None]], RATE_HZ)
    return find_beats(spectra, from_s, len(sound) / RATE_HZ)


def misses_ms(found_s, true_s):
    return 1000 * np.abs(true_s[:, None] - found_s).min(axis=1)


@pytest.mark.parametrize(
    ("style", "bpm", "manner"),
    [
        ("rock", 104, {"drift": 0.06, "looseness_s": 0.006}),
        ("jazz", 132, {"swing": 0.67}),
        ("rock", 96, {"swing": 0.59}),
        ("house", 126, {"silence_s": 5.2}),
        ("ska", 118, {}),
        ("piano", 100, {"drift": 0.03}),
        ("waltz", 140, {}),
    ],
)
def test_every_beat_and_bar_is_found(style, bpm, manner):
    made = record(style, bpm, 24, **manner)
    beats_s, bars = beats_of(made.sound, made.beats_s[0])
    misses = misses_ms(beats_s, made.beats_s)
    assert np.median(misses) < 6
    assert misses.max() < 25
    assert beats_s[0] == pytest.approx(made.beats_s[0], abs=0.025)
    assert bars == (made.bar_beats,) * (len(made.beats_s) // made.bar_beats)


def test_accents_in_threes_do_not_draw_the_beat_to_a_cross_rhythm():
    made = record("tresillo", 110, 24)
    assert misses_ms(beats_of(made.sound)[0], made.beats_s[4:-4]).max() < 10


def test_a_track_played_to_a_click_gets_even_beats_however_loose_the_band():
    beats_s, _ = beats_of(record("rock", 120, 30, looseness_s=0.01).sound)
    assert np.diff(beats_s[1:]) == pytest.approx(0.5, abs=0.001)


def test_the_beat_goes_on_through_a_break():
    made = record("house", 124, 40)
    made.sound[15 * RATE_HZ : 23 * RATE_HZ] = 0
    assert misses_ms(beats_of(made.sound)[0], made.beats_s).max() < 15


def test_a_click_runs_on_under_a_passage_that_pulls_against_it():
    made, against = record("rock", 120, 64), record("house", 132, 10).sound[: 10 * RATE_HZ]
    made.sound[26 * RATE_HZ : 36 * RATE_HZ] = against
    assert misses_ms(beats_of(made.sound)[0], made.beats_s).max() < 25


def test_the_beat_is_found_again_after_a_pause_of_odd_length():
    first, second = record("rock", 120, 20), record("rock", 120, 20, silence_s=2.25)
    beats_s, _ = beats_of(np.concatenate([first.sound, second.sound]))
    true_s = np.concatenate([first.beats_s[:-2], second.beats_s[2:] + len(first.sound) / RATE_HZ])
    assert misses_ms(beats_s, true_s).max() < 25
    assert np.diff(beats_s) == pytest.approx(0.5, rel=0.25)


def notes_at_random(time_s, rng):
    sound = np.zeros(len(time_s))
    for start_s in np.cumsum(rng.uniform(0.2, 0.9, 30)):
        room = sound[round(start_s * RATE_HZ) :][:RATE_HZ]
        since_s = time_s[: len(room)]
        room += np.sin(2 * np.pi * rng.uniform(200, 800) * since_s) * np.exp(-6 * since_s)
    return sound


@pytest.mark.parametrize(
    "make",
    [
        lambda time_s, rng: rng.normal(size=len(time_s)),
        lambda time_s, rng: np.sin(2 * np.pi * 440 * time_s),
        lambda time_s, rng: np.sin(np.outer(time_s, [691, 1038, 1384, 1741])).sum(axis=1),
        lambda time_s, rng: rng.normal(size=3000),
        notes_at_random,
    ],
    ids=["noise", "tone", "chord", "blip", "notes at random"],
)
def test_sound_with_no_beat_is_given_none(make):
    beats_s, bars = beats_of(
        0.1 * make(np.arange(16 * RATE_HZ) / RATE_HZ, np.random.default_rng(1))
    )
    assert (len(beats_s), bars) == (0, ())
