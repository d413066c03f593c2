"""What every detector offers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol, TypeVar

from iola.events import Observation, Samples, Sound

_Input_contra = TypeVar("_Input_contra", Samples, Sound, contravariant=True)


@dataclass(frozen=True, slots=True)
class Setting:
    """A number that can be turned while a detector runs."""

    label: str
    value: float
    low: float
    high: float
    step: float


@dataclass(frozen=True, slots=True)
class TracePoint:
    """One point of the tuning graph: the signal's size, and the confidence (0 to 1) in a step."""

    time_s: float
    signal: float
    confidence: float


class Detector(Protocol[_Input_contra]):
    trace: list[TracePoint] | None
    """Set this to a list and the detector appends to it."""

    def feed(self, reading: _Input_contra) -> list[Observation]:
        """What these readings reveal, in order of `reported_s`.

        `reported_s` is the arrival of the newest reading that an observation depends on. However
        a walk is divided into calls, the observations are exactly the same.
        """

    @property
    def settings(self) -> Mapping[str, Setting]: ...

    def tune(self, name: str, value: float) -> None:
        """Change one of `settings`, from the next reading on."""
