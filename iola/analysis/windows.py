"""The 3 s windows, a second apart, that the two bidirectional models read."""

from collections.abc import Iterator

import numpy as np

from iola.detection.recurrent import Frames, Linear, Recurrent
from iola.detection.spectrum import BANDS, FRAME_HZ, Spectra
from iola.detection.weights import Weights

WINDOW_S = 3
SHIFT_S = 1
WINDOW_FRAMES = WINDOW_S * FRAME_HZ
ROW_HZ = FRAME_HZ // 2
"""Frames are averaged in pairs."""
FEATURES = 2 * BANDS
_FLOOR = 1e-5


def windows(power: Spectra) -> Iterator[Spectra]:
    """Window n starts at n * SHIFT_S. A shorter recording is repeated to fill one."""
    if 0 < len(power) < WINDOW_FRAMES:
        power = np.resize(power, (WINDOW_FRAMES, BANDS))
    for first in range(0, len(power) - WINDOW_FRAMES + 1, SHIFT_S * FRAME_HZ):
        yield power[first : first + WINDOW_FRAMES]


def window_rows(window: Spectra) -> Frames:
    """Log power with the window's variance divided out, and again less each band's mean."""
    power = window[0::2] + window[1::2]
    shape = np.log(power / (power.mean() + 1e-30) + _FLOOR)
    return np.concatenate([shape / 3 + 1, (shape - shape.mean(axis=0)) / 1.5], axis=1)


class Reader:
    """A dense layer and a bidirectional LSTM: one state for each row of a window."""

    def __init__(self, weights: Weights) -> None:
        self._gather = Linear(weights, "gather", FEATURES)
        self._lstm = Recurrent(weights, "lstm", self._gather.outputs)
        self.outputs = self._lstm.outputs

    def __call__(self, window: Spectra) -> Frames:
        return self._lstm(np.maximum(self._gather(window_rows(window)), 0))
