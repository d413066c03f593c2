"""The outline of a sound in time: where it starts, where its onsets are, how loud it is."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from iola.arrays import Audio, Times
from iola.audio.loudness import SLICE_S, LoudnessMeter
from iola.audio.onsets import find_onsets
from iola.audio.stream import open_sound

HOP_S = 0.002

_READ_S = 10
_SILENCE = 1e-5
"""Power 50 dB under the peak: above dither and a lossy encoder's noise, below any music."""
_NOTHING = 1e-9
_BEFORE_HOPS, _AFTER_HOPS = 15, 8
"""An onset's size is how far its 16 ms top the 30 ms before, which hold a bass note's cycle."""
_STANDS_OUT = 3.0
"""The warp wants every onset, however slight. A tempo is judged by the plain ones."""
_TOGETHER_S = 0.03
_OVERLAP_S = 0.5
"""Each piece is searched for onsets with this much of the one before."""


@dataclass(frozen=True, slots=True, eq=False)
class Contour:
    duration_s: float
    power: NDArray[np.float64]
    """Of each hop."""
    edge: NDArray[np.float64]
    """The same of the change from sample to sample, in which attacks stand out from a bass."""
    heard: NDArray[np.float64]
    """Power of each slice, weighted by frequency as loudness meters do."""
    attacks_s: Times
    """Every onset, in order."""

    @property
    def is_silent(self) -> bool:
        return bool(self.power.max() < _NOTHING)

    @property
    def start_s(self) -> float:
        """Where the silence at the front ends."""
        return float(np.argmax(self.power > _SILENCE * self.power.max())) * HOP_S

    def level_db(self, from_s: float, to_s: float) -> float:
        """Rests count for nothing, so a sparse passage is as loud as its notes."""
        blocks = self.heard[max(round(from_s / SLICE_S), 0) : max(round(to_s / SLICE_S), 0)]
        if not blocks.any():
            return -np.inf
        return float(10 * np.log10(blocks[blocks >= blocks.mean() / 10].mean()))

    def onsets(self, from_s: float, to_s: float) -> tuple[Times, Times]:
        """The times of those that stand out, and their sizes as amplitudes."""
        sums = np.cumsum(np.pad(self.edge, (_BEFORE_HOPS + 1, _AFTER_HOPS + 1)))
        times_s = self.attacks_s
        hops = np.minimum(times_s / HOP_S, len(self.edge)).astype(int) + _BEFORE_HOPS
        before = (sums[hops] - sums[hops - _BEFORE_HOPS]) / _BEFORE_HOPS
        after = (sums[hops + _AFTER_HOPS] - sums[hops]) / _AFTER_HOPS
        sizes = np.sqrt(np.maximum(after - before, 0))
        loudest = (sums[_AFTER_HOPS:] - sums[:-_AFTER_HOPS]).max() / _AFTER_HOPS
        kept = after > _STANDS_OUT * (before + loudest / 1000)
        times_s, sizes = times_s[kept], sizes[kept]
        # Stems that strike together, and the strokes of a flam, are one onset: the largest.
        together = np.cumsum(np.diff(times_s, prepend=-np.inf) > _TOGETHER_S)
        by_size = np.lexsort((-sizes, together))
        largest = by_size[np.unique(together[by_size], return_index=True)[1]]
        inside = largest[(times_s[largest] >= from_s) & (times_s[largest] < to_s)]
        return times_s[inside], sizes[inside]

    def between(self, from_s: float, to_s: float) -> "Contour":
        """That part of the sound, with its times counted from `from_s`."""
        to_s = min(to_s, self.duration_s)

        def part(values: NDArray[np.float64], step_s: float) -> NDArray[np.float64]:
            first = min(round(from_s / step_s), len(values) - 1)
            return values[first : max(round(to_s / step_s), first + 1)]

        attacks_s = self.attacks_s[(self.attacks_s > from_s - HOP_S) & (self.attacks_s < to_s)]
        return Contour(
            to_s - from_s,
            part(self.power, HOP_S),
            part(self.edge, HOP_S),
            part(self.heard, SLICE_S),
            np.maximum(attacks_s - from_s, 0),
        )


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
        np.sort(np.concatenate([part.attacks_s for part, _ in parts])),
    )


def trace(path: Path) -> Contour:
    """Decode the whole file, a piece at a time."""
    sound = open_sound(path)
    rate_hz, last = sound.info.rate_hz, np.zeros((1, sound.info.channels), np.float32)
    powers, edges, attacks, frames, meter = [], [], [], 0, LoudnessMeter(rate_hz)
    for piece in _pieces(sound.blocks(), _READ_S * rate_hz):
        attacks.append(frames / rate_hz + _attacks_s(last, piece, rate_hz))
        frames += len(piece)
        powers.append(_power(piece, rate_hz))
        edges.append(_power(np.diff(piece, axis=0, prepend=last[-1:]), rate_hz))
        last = piece[-round(_OVERLAP_S * rate_hz) :]
        meter.feed(piece)
    # Silence completes the meter's last slice.
    meter.feed(np.zeros((round(SLICE_S * rate_hz) - 1, sound.info.channels), np.float32))
    power, edge, attacks_s = map(np.concatenate, (powers, edges, attacks))
    return Contour(frames / rate_hz, power, edge, meter.powers, np.sort(attacks_s))


def _pieces(blocks: Iterable[Audio], frames: int) -> Iterator[Audio]:
    """The same sound, in pieces of whole hops."""
    held: list[Audio] = []
    for block in blocks:
        held.append(block)
        if sum(map(len, held)) > frames:
            joined = np.concatenate(held)
            yield joined[:frames]
            held = [joined[frames:]]
    yield np.concatenate(held)


def _attacks_s(before: Audio, piece: Audio, rate_hz: int) -> Times:
    """From the start of the piece. One at the very end of `before` could not be told until now."""
    onsets = find_onsets(np.concatenate([before, piece]).T, rate_hz)
    times_s: Times = (np.array([onset.accent for onset in onsets], float) - len(before)) / rate_hz
    return times_s[times_s > -_TOGETHER_S] if len(before) > 1 else np.maximum(times_s, 0)


def _power(piece: Audio, rate_hz: int) -> NDArray[np.float64]:
    hops = max(round(len(piece) / rate_hz / HOP_S), 1)
    starts = np.round(np.arange(hops) * HOP_S * rate_hz).astype(int)
    squares = np.einsum("ij,ij->i", piece, piece) / piece.shape[1]
    return np.asarray(np.add.reduceat(squares, starts) / (HOP_S * rate_hz), np.float64)
