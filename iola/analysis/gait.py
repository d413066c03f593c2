"""Finding the walking in a long recording, with an attention BiLSTM on mel spectrograms."""

import numpy as np

from iola.analysis.windows import SHIFT_S, WINDOW_S, Reader, windows
from iola.detection.recurrent import Linear, sigmoid
from iola.detection.spectrum import FRAME_HZ, Spectra
from iola.detection.weights import Weights

KIND = "gait"
SHORTEST_BOUT_S = 2
"""A lone second is a door or a dropped shoe."""


class GaitDetector:
    def __init__(self, weights: Weights) -> None:
        self._read = Reader(weights)
        self._attention = Linear(weights, "attention", self._read.outputs)
        self._head = Linear(weights, "head", self._read.outputs)
        self.threshold = weights.number("threshold", 0, 1)

    def __call__(self, window: Spectra) -> float:
        """The chance that someone walks in this window."""
        states = self._read(window)
        scores = self._attention(states)[:, 0]
        shares = np.exp(scores - scores.max())
        return float(sigmoid(self._head((shares @ states / shares.sum())[None]))[0, 0])

    def bouts_s(self, power: Spectra) -> list[tuple[float, float]]:
        """From when to when someone walks, to the nearest second."""
        chances = np.array([self(window) for window in windows(power)])
        if not len(chances):
            return []
        # Each second takes the mean of the windows that cover it.
        cover = np.ones(WINDOW_S // SHIFT_S)
        mean = np.convolve(chances, cover) / np.convolve(np.ones(len(chances)), cover)
        walking = np.pad(mean >= self.threshold, 1)
        edges = np.flatnonzero(walking[1:] != walking[:-1]).reshape(-1, 2).tolist()
        duration_s = len(power) / FRAME_HZ
        return [
            (float(first * SHIFT_S), duration_s if last == len(mean) else float(last * SHIFT_S))
            for first, last in edges
            if (last - first) * SHIFT_S >= SHORTEST_BOUT_S
        ]
