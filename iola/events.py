"""The values that flow from stage to stage, in the order they flow.

Every time is in seconds on the walk's clock, whose zero is frame 0 of the sound.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from iola.timeline import Timeline

Audio: TypeAlias = NDArray[np.float32]
Times: TypeAlias = NDArray[np.float64]
Placement: TypeAlias = Literal["auto", "shoe", "body"]
Foot: TypeAlias = Literal["same", "other", "unknown"]
"""`same` wears the sensor and `other` does not. A source that feels every step says `unknown`."""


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


@dataclass(frozen=True, slots=True)
class Footfall:
    """A foot landed at `time_s`, which became known at `reported_s`. `force` runs from 0 to 1."""

    time_s: float
    reported_s: float
    foot: Foot = "unknown"
    force: float = 0.5


@dataclass(frozen=True, slots=True)
class Forecast:
    """That foot will next land at `time_s`, give or take a standard deviation of `sigma_s`."""

    time_s: float
    reported_s: float
    sigma_s: float
    foot: Foot = "unknown"


@dataclass(frozen=True, slots=True)
class Activity:
    """The probability that anyone is walking or running."""

    reported_s: float
    walking: float


Reading: TypeAlias = Samples | Sound | Footfall
"""What a sensor or a walk gives."""
Observation: TypeAlias = Footfall | Forecast | Activity
"""What a detector gives."""


class Cue(NamedTuple):
    """What one clip does for one tick. A voice sounds for as long as each tick has a cue for it.

    At the tick's first frame the clip is `position_s` into its file (negative: not yet begun), and
    it moves on by `speed` seconds each second. Only the file's `from_s` to `until_s` is heard,
    with a fade that ends at `from_s` and one that starts at `until_s`.
    """

    voice: int
    path: Path
    stem: str
    position_s: float
    speed: float = 1.0
    gain: float = 1.0
    """Reached at the end of the tick, from the last tick's. A new voice starts at it."""
    from_s: float = -inf
    until_s: float = inf
    fade_in_s: float = 0.005
    fade_out_s: float = 0.005


@dataclass(frozen=True, slots=True)
class Event:
    """Something that happened at `time_s`. `details` holds plain JSON values, by `type`."""

    time_s: float
    type: str
    details: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, slots=True, eq=False)
class Block:
    """The next stretch of a performance: stereo `audio` (frames, 2) that is heard at `time_s`."""

    time_s: float
    audio: Audio
    events: tuple[Event, ...] = ()
    timelines: tuple[Timeline, ...] = ()
    """One for each tick that starts in this block while music plays, counting quarter notes."""
    stems: Mapping[str, Audio] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Status:
    """Where a performance stands."""

    time_s: float = 0.0
    walking: bool = False
    pace: float | None = None
    confidence: float = 0.0
    locked: bool = False
    """The pace is steady and the music, if there is any, is on the steps."""
    steps: int = 0
    section: str | None = None
    take_bpm: float | None = None
    bar: int | None = None
    next_section: str | None = None
