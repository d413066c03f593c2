"""One sound, held in memory at the engine's rate and ready to warp."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from iola.arrays import Audio
from iola.audio.onsets import Onset, find_onsets

INT16_STEP = 2.0**-15


@dataclass(frozen=True, slots=True, eq=False)
class Clip:
    """`samples` (channels, frames) times `scale` is the sound. Mono keeps its one channel."""

    samples: NDArray[np.float32] | NDArray[np.int16]
    scale: float
    rate_hz: int
    onsets: tuple[Onset, ...]

    @classmethod
    def of(cls, sound: Audio, rate_hz: int, *, compact: bool = False) -> Self:
        """From (channels, frames). `compact` halves the memory, and is exact for 16-bit sound."""
        onsets = find_onsets(sound, rate_hz)
        if not compact:
            return cls(np.ascontiguousarray(sound), 1.0, rate_hz, onsets)
        # Lossy decoders and resamplers overshoot full scale.
        scale = max(INT16_STEP, float(sound.max()) / 32767, float(sound.min()) / -32768)
        samples = np.empty(sound.shape, np.int16)
        for channel, row in zip(sound, samples, strict=True):
            np.rint(channel * np.float32(1 / scale), out=row, casting="unsafe")
        return cls(samples, scale, rate_hz, onsets)

    def cut(self, start: int, frames: int) -> Audio:
        """A copy of some samples, unscaled, with silence wherever they lie outside the clip."""
        channels, length = self.samples.shape
        if start >= 0 and start + frames <= length:
            return self.samples[:, start : start + frames].astype(np.float32, order="C")
        piece = np.zeros((channels, frames), np.float32)
        first, last = max(start, 0), min(start + frames, length)
        if first < last:
            piece[:, first - start : last - start] = self.samples[:, first:last]
        return piece
