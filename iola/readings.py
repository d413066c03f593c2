"""What a sensor or a recorded walk gives."""

import math
from dataclasses import dataclass
from typing import TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from iola.arrays import Audio, Times
from iola.core.errors import IolaError
from iola.core.observations import Foot, Footfall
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


def checked(reading: Reading) -> Reading:
    """A program's reading, with any lists made arrays. Raises IolaError if it is misshapen."""
    try:
        if isinstance(reading, Samples):
            return _checked_samples(reading)
        if isinstance(reading, Sound):
            frames = np.asarray(reading.frames, np.float32)
            if frames.ndim != 1 or reading.rate_hz % 1 or not math.isfinite(reading.start_s):
                raise ValueError("it needs mono frames (n,), a whole rate and a finite start")
            return Sound(reading.start_s, int(reading.rate_hz), frames, reading.sensor)
        if not isinstance(reading, Footfall):
            raise ValueError("it is not Samples, a Sound or a Footfall")
        if not math.isfinite(reading.time_s + reading.reported_s + reading.force):
            raise ValueError(f"it needs finite times and force, unlike {reading}")
        if reading.foot in get_args(Foot):
            return reading
        if reading.foot not in ("left", "right"):
            raise ValueError(f"its foot must be same, other or unknown, not {reading.foot!r}")
        # As in a file: they say nothing of which foot wears a sensor.
        return Footfall(reading.time_s, reading.reported_s, force=reading.force)
    except (TypeError, ValueError) as error:
        raise IolaError(f"This {type(reading).__name__} cannot be fed: {error}.") from error


def _checked_samples(samples: Samples) -> Samples:
    arrival_s, accel_g = (
        np.asarray(samples.arrival_s, float),
        np.asarray(samples.accel_g, np.float32),
    )
    taken_s = None if samples.taken_s is None else np.asarray(samples.taken_s, float)
    if arrival_s.ndim != 1 or (
        accel_g.shape != (len(arrival_s), 3) and accel_g.size + arrival_s.size
    ):
        shapes = f"{arrival_s.shape} and {accel_g.shape}"
        raise ValueError(f"it needs arrival_s (n,) and accel_g (n, 3), not {shapes}")
    if taken_s is not None and taken_s.shape != arrival_s.shape:
        raise ValueError(f"taken_s must have the shape of arrival_s, not {taken_s.shape}")
    if not isinstance(samples.sensor, int | np.integer):
        raise ValueError(f"its sensor must be a whole number, not {samples.sensor!r}")
    if arrival_s is samples.arrival_s and accel_g is samples.accel_g and taken_s is samples.taken_s:
        return samples
    return Samples(arrival_s, accel_g, samples.sensor, taken_s)
