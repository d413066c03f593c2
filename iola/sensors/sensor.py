"""What every live source of steps offers, and where it delivers."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Literal, Protocol

from iola.arrays import Times
from iola.core.observations import Foot
from iola.core.sensing.samples import Vector
from iola.detection.echo.frames import Speaker
from iola.readings import Reading

Kind = Literal["motion", "sound", "footfall"]


class Inlet(Protocol):
    """Takes one sensor's readings. No method waits for the engine, a file or a terminal."""

    def now_s(self) -> float | None:
        """The walk's clock, or None before the walk has begun."""

    def samples(self, accel_g: Sequence[Vector], age_s: Times | None = None) -> None:
        """These have just arrived. `age_s` is how long ago each was taken, if known."""

    def footfall(self, time_s: float, foot: Foot = "unknown", force: float = 0.5) -> None: ...

    def timed(self, reading: Reading) -> None:
        """A reading that has its place on the walk's clock already."""

    def begin(self) -> None:
        """This sensor is ready, and the walk may begin."""

    def mark(self) -> None:
        """The walker pressed the sensor's button."""

    def end(self, time_s: float) -> None:
        """The sensor has nothing after `time_s`."""

    def warn(self, text: str) -> None: ...


class Sensor(ABC):
    """Runs on a thread of its own. Other threads only read its attributes."""

    kind: Kind = "motion"
    name: str
    rate_hz: float | None = None
    """Samples a second over a perfect link, if that is known."""
    delay_s = 0.0
    """How long after their place on the clock its timed readings are delivered."""
    channels = 1
    """How many accelerometers it stands for."""
    aged = False
    """Its samples say when they were taken."""
    ends = False
    """It runs out, as a recording does."""
    connected = False
    battery_percent: int | None = None

    def overhear(self, speaker: Speaker) -> None:  # noqa: B027
        """Is told, before it runs, of the music that plays beside it."""

    @abstractmethod
    def run(self, inlet: Inlet, stop: threading.Event) -> None:
        """Deliver until `stop` is set. Raises IolaError if it cannot start; later, it retries."""
