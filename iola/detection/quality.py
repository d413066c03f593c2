"""Whether the steps in a clip stand clear enough to learn from, by three features of its energy."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from iola.detection.recurrent import Frames, Linear, sigmoid
from iola.detection.spectrum import FRAME_HZ, Spectra
from iola.detection.weights import Weights

KIND = "triage"
SMOOTHING_FRAMES = 11
"""About as long as a step, so that a tick or click makes only a low peak."""
RANGE_DB = 50.0
"""Under the loudest moment. Digital silence is no cleaner than this."""
PEAK_REACH_FRAMES = 22
"""A peak is the highest point this far either way: a little under the fastest step."""
VALLEY_REACH_FRAMES = 40
_TYPICAL = np.array([10, 4, 0.45], np.float32)
_STRETCH = np.array([1.5, 1.5, 4], np.float32)


class Features(NamedTuple):
    prominence_db: float
    """How far the peaks stand above the higher of their two valleys, on average."""
    residual_db: float
    """The RMS of the energy's residual about its own RMS level."""
    spacing_s: float
    """The mean distance between peaks."""


def energy_db(power: Spectra) -> Frames:
    """Each frame's summed magnitude, in dB above the quietest."""
    padded = np.pad(np.sqrt(power).sum(axis=1), SMOOTHING_FRAMES // 2, "edge")
    size = sliding_window_view(padded, SMOOTHING_FRAMES).mean(axis=1)
    level_db: Frames = 20 * np.log10(size / (size.max() + 1e-30) + 10 ** (-RANGE_DB / 20))
    return level_db - np.float32(level_db.min())


def features(power: Spectra) -> Features:
    # The first frames are the window filling up.
    energy = energy_db(power[3:] if len(power) > 3 else power)
    near = sliding_window_view(np.pad(energy, PEAK_REACH_FRAMES), 2 * PEAK_REACH_FRAMES + 1)
    peaks = np.flatnonzero(near.argmax(axis=1) == PEAK_REACH_FRAMES)
    lows = sliding_window_view(
        np.pad(energy, VALLEY_REACH_FRAMES, "reflect"), VALLEY_REACH_FRAMES + 1
    )
    valleys = np.maximum(lows[peaks].min(axis=1), lows[peaks + VALLEY_REACH_FRAMES].min(axis=1))
    return Features(
        float(np.mean(energy[peaks] - valleys)) if len(peaks) else 0.0,
        float(np.sqrt(np.mean(np.square(energy - np.sqrt(np.mean(np.square(energy))))))),
        float(np.diff(peaks).mean() if len(peaks) > 1 else len(power)) / FRAME_HZ,
    )


def scaled(found: Features) -> Frames:
    """As the classifier takes them: logarithms about typical values, kept to what it has met."""
    logs: Frames = np.log(np.array(found, np.float32) / _TYPICAL + 0.01)
    inputs: Frames = np.clip(logs * _STRETCH, -4, 4)
    return inputs


class QualityJudge:
    def __init__(self, weights: Weights) -> None:
        self._hidden = Linear(weights, "hidden", len(Features._fields))
        self._head = Linear(weights, "head", self._hidden.outputs)
        self.threshold = weights.number("threshold", 0, 1)

    def __call__(self, found: Features) -> float:
        """The chance that the clip is good."""
        return float(sigmoid(self._head(np.tanh(self._hidden(scaled(found)[None]))))[0, 0])
