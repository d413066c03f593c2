"""Whether the steps in a clip stand clear enough to learn from, by three features of its energy."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from iola.detection.recurrent import Frames, Linear, sigmoid
from iola.detection.spectrum import FRAME_HZ, Spectra
from iola.detection.weights import Weights

KIND = "triage"
STEP_FRAMES = 11
"""Energy is smoothed over about one impact, so that a tick or click makes only a low peak."""
CLICK_FRAMES, SWELL_FRAMES = 3, 21
RANGES = (np.s_[:8], np.s_[8:36], np.s_[36:])
"""Bands up to about 300 Hz, to 2.2 kHz, and above."""
INPUTS = 3 * (4 + len(RANGES))
RANGE_DB = 50.0
"""Under the loudest moment. Digital silence is no cleaner than this."""
PEAK_REACH_FRAMES = 22
"""A peak is the highest point this far either way: a little under the fastest step."""
VALLEY_REACH_FRAMES = 40
_FILLING_FRAMES = 3
"""The first windows of a spectrogram are part silence."""
_TYPICAL = np.array([10, 4, 0.45], np.float32)
_STRETCH = np.array([1.5, 1.5, 4], np.float32)


class EnergyFeatures(NamedTuple):
    prominence_db: float
    """How far the peaks stand above the higher of their two valleys, on average."""
    residual_db: float
    """The RMS of the energy's residual about its own RMS level."""
    spacing_s: float
    """The mean distance between peaks."""


def features(power: Spectra, smoothing_frames: int = STEP_FRAMES) -> EnergyFeatures:
    energy = _energy_db(power[min(_FILLING_FRAMES, len(power) - 1) :], smoothing_frames)
    near = sliding_window_view(np.pad(energy, PEAK_REACH_FRAMES), 2 * PEAK_REACH_FRAMES + 1)
    peaks = np.flatnonzero(near.argmax(axis=1) == PEAK_REACH_FRAMES)
    mirrored = np.pad(energy, VALLEY_REACH_FRAMES, "reflect")
    lows = sliding_window_view(mirrored, VALLEY_REACH_FRAMES + 1)
    valleys = np.maximum(lows[peaks].min(axis=1), lows[peaks + VALLEY_REACH_FRAMES].min(axis=1))
    return EnergyFeatures(
        float(np.mean(energy[peaks] - valleys)) if len(peaks) else 0.0,
        float(np.sqrt(np.mean(np.square(energy - np.sqrt(np.mean(np.square(energy))))))),
        float(np.diff(peaks).mean() if len(peaks) > 1 else len(power)) / FRAME_HZ,
    )


def inputs(power: Spectra) -> Frames:
    """The features of the paper's energy signal, then of others: it under-reads a low thud."""
    total = power.sum(axis=1, keepdims=True)
    found = [
        features(power),
        *(features(total, frames) for frames in (CLICK_FRAMES, STEP_FRAMES, SWELL_FRAMES)),
        *(features(power[:, bands]) for bands in RANGES),
    ]
    scaled: Frames = np.log(np.array(found, np.float32) / _TYPICAL + 0.01) * _STRETCH
    return scaled.clip(-4, 4).ravel()


class QualityJudge:
    def __init__(self, weights: Weights) -> None:
        self._hidden = Linear(weights, "hidden", INPUTS)
        self._head = Linear(weights, "head", self._hidden.outputs)
        self.threshold = weights.number("threshold", 0, 1)

    def __call__(self, power: Spectra) -> float:
        """The chance that the clip is good."""
        return float(sigmoid(self._head(np.tanh(self._hidden(inputs(power)[None]))))[0, 0])


def _energy_db(power: Spectra, smoothing_frames: int) -> Frames:
    """Each frame's summed magnitude, in dB above the quietest."""
    padded = np.pad(np.sqrt(power).sum(axis=1), smoothing_frames // 2, "edge")
    size = sliding_window_view(padded, smoothing_frames).mean(axis=1)
    level_db: Frames = 20 * np.log10(size / (size.max() + 1e-30) + 10 ** (-RANGE_DB / 20))
    return level_db - np.float32(level_db.min())
