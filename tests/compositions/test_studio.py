import numpy as np
import pytest

from compositions.studio import effects
from compositions.studio.desk import CEILING_DB, Channel, Tempo, mix
from compositions.studio.notation import Changes, drumming, pitch_of, swung, tune
from compositions.studio.synths import Synth

CHANGES = Changes("2 C C2 C4 E4 G4\n2 F F2 C4 F4 A4")


def timed(notes):
    return [(round(note.beat, 3), round(note.beats, 3), note.pitch) for note in notes]


def test_a_tune_is_in_eighths_and_swing_moves_only_the_off_beats():
    notes = tune("C4 - . Bb3 | F#4")
    assert timed(notes) == [(0, 1, 60), (1.5, 0.5, 58), (2, 0.5, 66)]
    assert timed(swung(notes, 2 / 3, 1)) == [(0, 1, 60), (1.667, 0.333, 58), (2, 0.667, 66)]


def test_each_word_of_a_pattern_divides_one_beat_and_the_pattern_repeats():
    beats = [note.beat for note in drumming({36: "x..x .x."}, 3)]
    assert beats == pytest.approx([0, 0.75, 4 / 3, 2, 2.75])


def test_a_bass_line_follows_the_chords_and_leads_into_the_next():
    pitches = [note.pitch for note in CHANGES.bass_line("1 5> . 3")]
    assert pitches == [pitch_of(name) for name in ("C2", "G2", "E2", "A2")]


def test_held_chords_tie_their_common_notes():
    assert timed(CHANGES.held()) == [(0, 4, 60), (0, 2, 64), (2, 2, 65), (0, 2, 67), (2, 2, 69)]


def test_the_meter_reads_a_full_scale_tone_on_one_side_as_the_standard_says():
    tone = np.outer(np.sin(2 * np.pi * 997 * effects.seconds(20)), (1, 0))
    assert effects.loudness_lufs(tone) == pytest.approx(-3.01, abs=0.1)


def test_a_mix_has_its_loudness_and_never_passes_the_ceiling():
    stems = {"keys": [(Channel(Synth(4000, 900), 0), CHANGES.comping("x"))]}
    soft, loud = (mix(stems, Tempo(120), 4, lufs, 0.5)["keys"] for lufs in (-24, -6))
    assert effects.loudness_lufs(soft) == pytest.approx(-24, abs=0.1)
    assert np.abs(loud).max() == pytest.approx(effects.gain(CEILING_DB))
