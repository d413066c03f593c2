import numpy as np
import pytest

from iola.audio.onsets import find_onsets
from tests.audio.playing import RATE, clicks, tone


def accents_s(sound):
    return [onset.accent / RATE for onset in find_onsets(sound[None], RATE)]


@pytest.mark.parametrize("notes_hz", [(440,), (41.2, 82.4, 123.6), (220, 233), (262, 330, 392)])
def test_a_held_note_or_chord_has_no_onset_but_its_first(notes_hz):
    assert accents_s(tone(2, *notes_hz)) == [0]


def test_silence_has_no_onsets():
    assert accents_s(np.zeros(RATE, np.float32)) == []


def test_a_quiet_tick_is_found_over_a_loud_chord():
    sound = tone(1, 262, 330, 392) + clicks(1, [0.5]) / 20
    assert accents_s(sound) == pytest.approx([0, 0.5], abs=0.002)


def test_a_soft_note_is_found_among_louder_ones():
    sound = tone(1, *np.arange(1, 9) * 700)
    swell = np.minimum(np.arange(RATE // 2) / (0.005 * RATE), 1)
    sound[RATE // 2 :] += swell * tone(0.5, 350, 1050, 1750, 2450, level=0.05)
    assert accents_s(sound) == pytest.approx([0, 0.5], abs=0.012)


def test_a_flam_begins_at_its_grace_note_and_is_timed_by_its_main_stroke():
    sound = tone(1, level=0.01) + clicks(1, [0.486]) / 100 + clicks(1, [0.5])
    _, flam = find_onsets(sound[None], RATE)
    assert (flam.frame / RATE, flam.accent / RATE) == pytest.approx((0.486, 0.5), abs=0.002)
