"""Sound as a band-passed mel spectrogram, the same at any sample rate."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from iola.arrays import Audio
from iola.core.errors import IolaError
from iola.readings import Sound

Spectra: TypeAlias = NDArray[np.float32]
"""A value for each frame and band: (frames, ..., BANDS)."""

FRAME_HZ = 100
"""Frame n covers the WINDOW_S that ends at (n + 1) / FRAME_HZ."""
WINDOW_S = 0.032
"""Long enough to tell a note from a thud, and short enough to part heel from toe."""
BANDS = 64
LOW_HZ, HIGH_HZ = 50.0, 7600.0
"""The mel scale's ends. Above it is little but hiss."""
THUMP_HZ = 20.0
"""The lowest band reaches down to here: a step on boards can have most of its power under 50 Hz."""
MIN_RATE_HZ = 2000
LOUDEST = 1e6
"""Samples are held within this, so that a damaged file cannot overflow the power."""

_MEL_KNEE_HZ = 700.0
_EDGES_HZ = np.geomspace(LOW_HZ + _MEL_KNEE_HZ, HIGH_HZ + _MEL_KNEE_HZ, BANDS + 2) - _MEL_KNEE_HZ
CENTRES_HZ = _EDGES_HZ[1:-1]


class Framer:
    """Cuts a stream of sound into overlapping windows, however it is divided into calls."""

    def __init__(self, rate_hz: int) -> None:
        if rate_hz < MIN_RATE_HZ:
            raise IolaError(
                f"Sound at {rate_hz} Hz is too coarse to hear steps in. "
                f"Record at {MIN_RATE_HZ} Hz or more."
            )
        self.rate_hz = rate_hz
        self.samples = 0
        self._frames = 0
        self._width = round(WINDOW_S * rate_hz)
        self._tail: Audio = np.zeros(self._width, np.float32)

    def feed(self, sound: Audio) -> Audio:
        """The windows (frames, width) that this sound completes."""
        sound = np.asarray(sound, np.float32)
        sound = np.where(np.abs(sound) < LOUDEST, sound, np.float32(0))
        held = np.concatenate([self._tail, sound])
        total = self.samples + len(sound)
        frames = total * FRAME_HZ // self.rate_hz
        ends = -(-np.arange(self._frames + 1, frames + 1) * self.rate_hz // FRAME_HZ)
        windows: Audio = sliding_window_view(held, self._width)[ends - self.samples]
        self._tail, self.samples, self._frames = held[-self._width :], total, frames
        return windows


def band_power(windows: Audio, rate_hz: int) -> Spectra:
    """The power in each band of each window."""
    taper, filters = _analysis(rate_hz)
    # An offset, which cheap microphones have, would leak into the lowest band.
    offset = (windows @ taper)[..., None] / len(taper)
    bins = np.fft.rfft((windows - offset) * taper, norm="forward")[..., : len(filters)]
    power: Spectra = (np.square(bins.real) + np.square(bins.imag)) @ filters
    return power


def spectrogram(sound: Audio, rate_hz: int) -> Spectra:
    return band_power(Framer(rate_hz).feed(sound), rate_hz)


def spectrogram_of(readings: Iterable[Sound]) -> Spectra:
    """The spectrogram of a whole recording, whose sound is never all in memory."""
    return np.concatenate([np.empty((0, BANDS), np.float32), *_parts(readings)])


def _parts(readings: Iterable[Sound]) -> Iterator[Spectra]:
    framer = None
    for reading in readings:
        framer = framer or Framer(reading.rate_hz)
        yield band_power(framer.feed(reading.frames), reading.rate_hz)


@lru_cache(maxsize=4)
def _analysis(rate_hz: int) -> tuple[Audio, Spectra]:
    width = round(WINDOW_S * rate_hz)
    taper = np.hanning(width + 1)[:-1]
    bins_hz = np.fft.rfftfreq(width, 1 / rate_hz)
    bins_hz = bins_hz[bins_hz <= HIGH_HZ]
    triangles = [np.interp(bins_hz, _EDGES_HZ[band : band + 3], (0, 1, 0)) for band in range(BANDS)]
    triangles[0][(bins_hz >= THUMP_HZ) & (bins_hz < CENTRES_HZ[0])] = 1
    return (taper / taper.mean()).astype(np.float32), np.stack(triangles, 1).astype(np.float32)
