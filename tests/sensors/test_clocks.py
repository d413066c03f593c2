import numpy as np
import pytest

from iola.sensors.microphone import SoundAligner
from iola.sensors.phyphox import PhoneClock

RATE_HZ, BLOCK = 8000, 160


@pytest.mark.parametrize("drift", [-1e-4, 1e-4])
def test_a_phones_samples_keep_their_true_times_through_jitter_and_drift(drift):
    rng, clock, errors_s = np.random.default_rng(0), PhoneClock(), []
    for true_s in np.arange(0, 600, 0.05):
        arrival_s = true_s + 0.005 + rng.exponential(0.03)
        age_s = clock.ages_s(np.array([77 + true_s * (1 + drift)]), arrival_s)[0]
        errors_s.append(arrival_s - age_s - true_s)
    assert np.abs(errors_s[100:]).max() < 0.012


def aligned(blocks, drift):
    """Each frame holds the true time at which it was heard."""
    rng, aligner, pieces = np.random.default_rng(0), SoundAligner(RATE_HZ), []
    for block in blocks:
        true_s = (block * BLOCK + np.arange(BLOCK)) / (RATE_HZ * (1 + drift)) - 0.11
        pieces.append(aligner.place(true_s, true_s[0] + rng.exponential(0.004)))
    starts = np.cumsum([0] + [len(piece.frames) for piece in pieces[:-1]])
    assert [round(piece.start_s * RATE_HZ) for piece in pieces] == starts.tolist()
    return np.concatenate([piece.frames for piece in pieces])


@pytest.mark.parametrize("drift", [-2e-4, 2e-4])
def test_a_drifting_microphone_stays_on_the_walks_clock_with_no_jump(drift):
    heard_s = aligned(range(10_000), drift)
    errors_s = (heard_s - np.arange(len(heard_s)) / RATE_HZ)[RATE_HZ:]
    assert np.abs(errors_s).max() < 0.003
    assert np.abs(np.diff(errors_s)).max() < 1.1 / RATE_HZ


def test_sound_that_was_lost_does_not_shift_what_follows():
    heard_s = aligned([*range(100), *range(150, 300)], 0)
    assert heard_s[-1] == pytest.approx(len(heard_s) / RATE_HZ, abs=0.003)
