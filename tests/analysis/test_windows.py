"""The models that read whole windows and clips: the baseline, gait and quality."""

import numpy as np
import pytest

from iola.analysis.canrun import Canrun, landings_s
from iola.analysis.gait import GaitDetector
from iola.analysis.quality import QualityJudge, features
from iola.detection.spectrum import CENTRES_HZ, spectrogram
from iola.training.microphone.signals import RATE_HZ
from tests.training.microphone.sounds import shipped, walk


def power(**how):
    return spectrogram(walk(**how).sound, RATE_HZ)


@pytest.mark.parametrize("rate_hz", [16_000, 44_100])
def test_a_tone_falls_in_its_own_band_and_an_offset_in_none(rate_hz):
    time_s = np.arange(rate_hz) / rate_hz
    tone, offset = (spectrogram(np.cos(2 * np.pi * hz * time_s), rate_hz)[50] for hz in (1000, 0))
    assert CENTRES_HZ[tone.argmax()] == pytest.approx(1000, rel=0.04)
    assert offset.sum() < tone.sum() / 1e6


def test_the_baseline_reads_the_cadence_once_it_has_ten_windows():
    cadences = Canrun(shipped("canrun"))(power(pace=160, duration_s=14.0))
    assert cadences.times_s.tolist() == [12, 13, 14]
    assert cadences.paces == pytest.approx(160, rel=0.05)


def test_the_baseline_counts_neither_a_blip_nor_a_peak_from_the_window_before():
    contact = np.zeros(150, np.float32)
    contact[:5] = contact[30] = contact[50:58] = 0.5
    assert landings_s(contact).tolist() == [1.0]


def test_walking_is_found_inside_a_long_recording():
    (bout_s,) = GaitDetector(shipped("gait")).bouts_s(power(duration_s=40.0, from_s=15, to_s=27))
    assert bout_s == pytest.approx((15, 27), abs=1.5)


def test_noise_lowers_prominence_residual_and_the_score():
    clear, noisy = features(power(snr_db=20)), features(power(snr_db=-8))
    assert clear.prominence_db > 2 * noisy.prominence_db and clear.residual_db > noisy.residual_db
    assert clear.spacing_s == pytest.approx(0.5, rel=0.05)
    judge = QualityJudge(shipped("triage"))
    assert judge(power(snr_db=20)) > judge.threshold > judge(power(snr_db=-8))


def test_features_ignore_the_level():
    assert features(power() * np.float32(1e-8)) == pytest.approx(features(power()), rel=1e-3)
