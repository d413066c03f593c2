"""The outline of a sound in time: where it starts, where its onsets are, how loud it is."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from iola.arrays import Audio, Times
from iola.core.errors import IolaError

HOP_S = 0.002
BLOCK_S = 0.1

_READ_S = 10
_SILENCE = 1e-5
"""Power 50 dB under the peak: above dither and a lossy encoder's noise, below any music."""
_NOTHING = 1e-9
_MAX_PEAK = 1000.0
_BEFORE_HOPS, _AFTER_HOPS = 15, 8
"""An onset is 16 ms that is much louder than the 30 ms before, which holds a bass note's cycle."""
_ONSET_RISE = 3.0
_ONSET_GAP_HOPS = 25


@dataclass(frozen=True, slots=True, eq=False)
class Contour:
    duration_s: float
    power: NDArray[np.float64]
    """Of each hop."""
    edge: NDArray[np.float64]
    """The same of the change from sample to sample, in which attacks stand out from a bass."""
    heard: NDArray[np.float64]
    """Power of each block, weighted by frequency much as loudness meters do (ITU-R BS.1770)."""

    @property
    def is_silent(self) -> bool:
        return bool(self.power.max() < _NOTHING)

    @property
    def start_s(self) -> float:
        """Where the silence at the front ends."""
        return float(np.argmax(self.power > _SILENCE * self.power.max())) * HOP_S

    def level_db(self, from_s: float, to_s: float) -> float:
        """Rests count for nothing, so a sparse passage is as loud as its notes."""
        blocks = self.heard[max(round(from_s / BLOCK_S), 0) : max(round(to_s / BLOCK_S), 0)]
        if not blocks.any():
            return -np.inf
        return float(10 * np.log10(blocks[blocks >= blocks.mean() / 10].mean()))

    def onsets(self, from_s: float, to_s: float) -> tuple[Times, Times]:
        """Their times, and their sizes as amplitudes."""
        padded = np.pad(self.edge, (_BEFORE_HOPS, _AFTER_HOPS))
        sums = np.concatenate(([0.0], np.cumsum(padded)))
        hops = np.arange(len(self.power)) + _BEFORE_HOPS
        before = (sums[hops] - sums[hops - _BEFORE_HOPS]) / _BEFORE_HOPS
        after = (sums[hops + _AFTER_HOPS] - sums[hops]) / _AFTER_HOPS
        ratio = after / (before + after.max() / 1000 + _NOTHING**2)
        around = sliding_window_view(np.pad(ratio, _ONSET_GAP_HOPS), 2 * _ONSET_GAP_HOPS + 1)
        peaks = np.flatnonzero((ratio > _ONSET_RISE) & (ratio == around.max(axis=1)))
        # Out of silence, the ratio is as high for every window that holds the whole of a click.
        windows = sliding_window_view(padded, _AFTER_HOPS)[peaks + _BEFORE_HOPS]
        risen = windows >= windows.max(axis=1, keepdims=True) / 10
        starts, first = np.unique(peaks + risen.argmax(axis=1), return_index=True)
        times_s, sizes = starts * HOP_S, np.sqrt(np.abs(after - before)[peaks[first]])
        inside = (times_s >= from_s) & (times_s < to_s)
        return times_s[inside], sizes[inside]


def together(parts: Sequence[tuple[Contour, float]]) -> Contour:
    """The contour of several sounds, each with its gain, played at once."""

    def total(rows: list[NDArray[np.float64]]) -> NDArray[np.float64]:
        summed = np.zeros(max(map(len, rows)))
        for row, (_, gain) in zip(rows, parts, strict=True):
            summed[: len(row)] += gain**2 * row
        return summed

    return Contour(
        max(part.duration_s for part, _ in parts),
        total([part.power for part, _ in parts]),
        total([part.edge for part, _ in parts]),
        total([part.heard for part, _ in parts]),
    )


def trace(path: Path) -> Contour:
    """Decode the whole file, a piece at a time. The message of its IolaError follows the name."""
    powers, edges, heards, frames = [], [], [], 0
    try:
        with path.open("rb") as stream, soundfile.SoundFile(stream) as file:
            rate_hz, last = file.samplerate, np.zeros((1, file.channels), np.float32)
            while len(piece := file.read(_READ_S * rate_hz, "float32", always_2d=True)):
                if not np.abs(piece).max() <= _MAX_PEAK:
                    raise IolaError("holds samples that are not sound. Export it again.")
                frames += len(piece)
                powers.append(_power(piece, rate_hz))
                edges.append(_power(np.diff(piece, axis=0, prepend=last), rate_hz))
                last = piece[-1:]
                heards.append(_heard(piece, rate_hz))
    except (RuntimeError, ValueError) as error:
        raise IolaError("is damaged or cut short. Export it again.") from error
    if not frames:
        raise IolaError("holds no sound. Export it again.")
    return Contour(frames / rate_hz, *map(np.concatenate, (powers, edges, heards)))


def _power(piece: Audio, rate_hz: int) -> NDArray[np.float64]:
    hops = max(round(len(piece) / rate_hz / HOP_S), 1)
    starts = np.round(np.arange(hops) * HOP_S * rate_hz).astype(int)
    squares = np.einsum("ij,ij->i", piece, piece) / piece.shape[1]
    return np.asarray(np.add.reduceat(squares, starts) / (HOP_S * rate_hz), np.float64)


def _heard(piece: Audio, rate_hz: int) -> NDArray[np.float64]:
    size = round(BLOCK_S * rate_hz)
    blocks = np.pad(piece.T, ((0, 0), (0, -len(piece) % size))).reshape(piece.shape[1], -1, size)
    squared_hz = np.fft.rfftfreq(size, 1 / rate_hz) ** 2
    # A high-pass at 38 Hz, and a shelf of 4 dB above 1.5 kHz.
    weights = (squared_hz / (squared_hz + 38**2)) ** 2 * (
        1 + 1.5 / (1 + 1500**4 / (squared_hz**2 + 1))
    )
    spectra = np.abs(np.fft.rfft(blocks)) ** 2
    return np.asarray(spectra.mean(axis=0) @ weights * 2 / size**2, np.float64)
