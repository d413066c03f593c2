"""What a sensor or a recorded walk gives."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from iola.arrays import Audio, Times
from iola.core.observations import Footfall
from iola.core.sensing.samples import PlainSamples


@dataclass(frozen=True, slots=True, eq=False)
class Samples:
    """Accelerometer samples: arrival times (n,), which never fall, and x, y, z in g (n, 3)."""

    arrival_s: Times
    accel_g: NDArray[np.float32]
    sensor: int = 0
    taken_s: Times | None = None
    """When each was taken, if the sensor says. Otherwise the sample clock works it out."""

    def part(self, rows: slice) -> "Samples":
        taken_s = None if self.taken_s is None else self.taken_s[rows]
        return Samples(self.arrival_s[rows], self.accel_g[rows], self.sensor, taken_s)


@dataclass(frozen=True, slots=True, eq=False)
class Sound:
    """Mono microphone sound (n,), whose first frame was heard at `start_s`."""

    start_s: float
    rate_hz: int
    frames: Audio
    sensor: int = 0


Reading: TypeAlias = Samples | Sound | Footfall


def plain(samples: Samples) -> PlainSamples:
    """As the core takes them."""
    taken_s = None if samples.taken_s is None else samples.taken_s.tolist()
    return PlainSamples(samples.arrival_s.tolist(), samples.accel_g.tolist(), taken_s)
