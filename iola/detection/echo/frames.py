"""Short spectra of the microphone and of the music, whose bins agree at any two sample rates."""

from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from iola.arrays import Audio

Bins: TypeAlias = NDArray[np.complex64]

HOP_S = 0.02
OVERLAP = 3
"""Hops in a frame. With fewer, a delay would leak between bins, and that part could not be told."""
BIN_HZ = 1 / (OVERLAP * HOP_S)


class Speaker(Protocol):
    rate_hz: int

    def frame_at(self, time_s: float) -> float:
        """The frame that leaves the device at about that time on the walk's clock."""

    def played(self, first: int, frames: int) -> Audio:
        """(frames, channels), silent where nothing is known."""


def window(frames: int) -> Audio:
    return np.hanning(frames + 1)[:-1].astype(np.float32)


class Cursor:
    """A place in the music, which may lie between frames."""

    def __init__(self, speaker: Speaker, hop_s: float, bins: int) -> None:
        self.frame = -np.inf
        self._speaker, self._bins = speaker, bins
        self._window = window(round(OVERLAP * hop_s * speaker.rate_hz))
        self._turns = (2j * np.pi * np.arange(bins) / len(self._window)).astype(np.complex64)

    def spectra(self, ahead: float) -> Bins:
        """(2, bins) of mid and side, from so many frames ahead. Two speakers take two paths."""
        first, fraction = divmod(self.frame + ahead, 1)
        sound = self._speaker.played(int(first), len(self._window))
        left, right = sound[:, 0], sound[:, -1]
        both = np.fft.rfft(np.stack([left + right, left - right]) * self._window, norm="forward")
        spectra: Bins = both[:, : self._bins] * np.exp(self._turns * np.float32(fraction))
        return spectra
