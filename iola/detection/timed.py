"""The sample clock and the even grid, for whole arrays."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from iola.arrays import Times
from iola.core.sensing.resampler import Resampler
from iola.core.sensing.sample_clock import SampleClock
from iola.core.sensing.samples import Row
from iola.readings import Samples, plain


@dataclass(frozen=True, slots=True, eq=False)
class Timed:
    """Samples (n, 3), their rising true times (n,), and the arrival by which each was known."""

    taken_s: Times
    accel_g: NDArray[np.float32]
    known_s: Times

    @classmethod
    def of(cls, rows: list[Row]) -> "Timed":
        table = np.array(rows, np.float64).reshape(-1, 5)
        return cls(table[:, 0], table[:, 1:4].astype(np.float32), table[:, 4])

    def resampled(self, rate_hz: float) -> "Timed":
        table = np.column_stack([self.taken_s, self.accel_g, self.known_s])
        return Timed.of(Resampler(rate_hz).feed(table.tolist()))


def clocked(samples: Samples) -> Timed:
    return Timed.of(SampleClock().feed(plain(samples)))
