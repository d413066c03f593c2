"""How late the music reaches the microphone, by a whitened cross-correlation that is kept up."""

import numpy as np

from iola.detection.echo.frames import BIN_HZ, HOP_S, OVERLAP, Bins

LATEST_S = 0.8
"""Beyond what a Bluetooth speaker adds."""
TOP_HZ = 4000
"""Higher up, the two devices' drift would blur the peak."""
MEMORY = 1 - HOP_S / 2.5
CLEAR, LEAST_FIT = 6.0, 430.0
"""A peak is no accident at this many times the usual fit. A song's first notes must do more."""
CLEARER, SAME_HOPS = 1.6, 0.15
"""A delay gives way to one that fits so much better, and is not just the other speaker's."""
_PLACES = 128
"""Delays that are tried within each hop."""
_TINY = 1e-20
"""Keeps fading sums clear of denormal numbers, on which a CPU is slow."""


class DelayFinder:
    def __init__(self, bins: int) -> None:
        lags, bins = round(LATEST_S / HOP_S), min(bins, round(TOP_HZ / BIN_HZ))
        self._music = np.zeros((lags, bins), np.complex64)
        self._cross = np.zeros((lags, bins), np.complex64)
        self._usual = np.zeros(bins, np.float32)

    def hear(self, music: Bins, heard: Bins) -> None:
        """Each bin counts alike, so that no bass note or footstep can outvote the rest."""
        music, heard = music[: len(self._usual)], heard[: len(self._usual)]
        power = np.square(np.abs(music))
        self._usual += (1 - MEMORY) * (power - self._usual) + _TINY
        self._music[1:] = self._music[:-1]
        self._music[0] = music.conj() / np.sqrt(power + self._usual)
        self._cross *= MEMORY
        self._cross += self._music * (heard / (np.abs(heard) + _TINY)) + _TINY * (1 + 1j)

    def clearer_than(self, hops: float | None) -> float | None:
        """A delay in hops that stands out, and does so well beyond the one given."""
        around = np.abs(np.fft.ifft(self._cross, OVERLAP * _PLACES, norm="forward"))
        fits = np.roll(around, _PLACES // 2, axis=1)[:, :_PLACES].ravel()
        least = max(CLEAR * fits.mean(), LEAST_FIT)
        if hops is not None:
            near = np.abs(np.arange(len(fits)) / _PLACES - 0.5 - hops) <= SAME_HOPS
            least = max(least, CLEARER * fits[near].max(initial=0))
        return int(fits.argmax()) / _PLACES - 0.5 if fits.max() > least else None
