"""The signs that a moment is a beat, or starts a bar: drums, accents, and changes of harmony."""

import numpy as np
from numpy.typing import NDArray

from iola.arrays import Times
from iola.song.track import accents
from iola.song.track.spectra import FRAMES_PER_S, NOTE_FRAMES_PER_S, NOTES, Spectra

OCTAVE, BASS_NOTES = 12, 20
NEAR_FRAMES = np.arange(-2, 3)
QUIET_LEVEL, FAINT_CHANGE = 0.2, 0.01


class Signs:
    def __init__(self, spectra: Spectra) -> None:
        self.rises = accents.evened(accents.rises(spectra.bands))
        blows = accents.blows(spectra.bands)
        self._blows = blows / _usual(blows)
        levels = np.add.reduceat(spectra.bands, accents.REGISTERS, axis=1).astype(np.float64)
        self._levels = _running_sum(levels / _usual(levels))
        classes = (NOTES[:, None] % OCTAVE == np.arange(OCTAVE)).astype(np.float64)
        notes = spectra.notes.astype(np.float64)
        # A note stands out from its neighbours, and a drum does not.
        around = accents.moving_mean(notes.T, 7).T
        notes = np.maximum(notes - around, 0)
        chords = notes[:, OCTAVE:] @ classes[OCTAVE:]
        bass = notes[:, :BASS_NOTES] @ classes[:BASS_NOTES]
        self._pitched = [_running_sum(each) for each in (chords, bass, notes)]

    def at(self, times_s: Times, periods_s: Times) -> Times:
        """(time, sign)."""
        near = self._near(times_s)
        rises, blows = self.rises[near].max(axis=1), self._blows[near].sum(axis=1)
        # Over a whole beat the groove cancels out, and a crash or a new player is left.
        swells = [
            _swell(*_sides(self._levels, FRAMES_PER_S, times_s, periods_s * beats))
            for beats in (0.5, 1)
        ]
        changes = self._changes(times_s, periods_s, (0.5, 2))
        return np.column_stack([rises, blows, *swells, *changes])

    def thumps(self, times_s: Times) -> Times:
        """The blows in the two lowest registers."""
        return np.asarray(self._blows[self._near(times_s), :2].sum(axis=(-2, -1)))

    def harmony(self, beats_s: Times) -> Times:
        """How much the notes change at each beat, as a share of the mean."""
        change = np.sum(self._changes(beats_s, np.gradient(beats_s), (1, 2)), axis=0)
        return np.asarray(change / (change.mean() + FAINT_CHANGE))

    def _near(self, times_s: Times) -> NDArray[np.intp]:
        frames = np.rint(times_s * FRAMES_PER_S).astype(np.intp)[..., None] + NEAR_FRAMES
        return frames.clip(0, len(self.rises) - 1)

    def _changes(self, times_s: Times, periods_s: Times, spans: tuple[float, ...]) -> list[Times]:
        return [
            _change(*_sides(sums, NOTE_FRAMES_PER_S, times_s, periods_s * beats))
            for sums in self._pitched
            for beats in spans
        ]


def _usual(values: Times) -> Times:
    power = accents.moving_mean(values**2, round(2 * accents.CONTEXT_S * FRAMES_PER_S))
    return np.asarray(np.sqrt(power + 0.1 * power.mean(axis=0) + 1e-4 * power.mean() + 1e-18))


def _running_sum(values: Times) -> Times:
    return np.cumsum(np.pad(values, ((1, 0), (0, 0))), axis=0)


def _sides(sums: Times, frames_per_s: int, times_s: Times, spans_s: Times) -> tuple[Times, Times]:
    """The mean over a span before each time, and over one after it."""
    start, middle, end = (
        sums[np.rint((times_s + side * spans_s) * frames_per_s).astype(int).clip(0, len(sums) - 1)]
        for side in (-1, 0, 1)
    )
    frames = spans_s[:, None] * frames_per_s
    return (middle - start) / frames, (end - middle) / frames


def _swell(before: Times, after: Times) -> Times:
    return np.log((after + QUIET_LEVEL) / (before + QUIET_LEVEL))


def _change(before: Times, after: Times) -> Times:
    """The share of what sounds after that is new."""
    total = (before + after).sum(axis=1)
    return np.asarray(
        np.maximum(after - before, 0).sum(axis=1) / (total + 0.1 * total.mean() + 1e-12)
    )
