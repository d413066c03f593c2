"""What a detector makes of its readings."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

Placement: TypeAlias = Literal["auto", "shoe", "body"]
Foot: TypeAlias = Literal["same", "other", "unknown"]
"""`same` wears the sensor and `other` does not. A source that feels every step says `unknown`."""


@dataclass(frozen=True, slots=True)
class Footfall:
    """A foot landed at `time_s`, which became known at `reported_s`. `force` runs from 0 to 1."""

    time_s: float
    reported_s: float
    foot: Foot = "unknown"
    force: float = 0.5


class Forecast(NamedTuple):
    """That foot will next land at `time_s`, give or take a standard deviation of `sigma_s`."""

    time_s: float
    reported_s: float
    sigma_s: float
    foot: Foot = "unknown"


class Activity(NamedTuple):
    """The probability that anyone is walking or running."""

    reported_s: float
    walking: float
    wary: bool = False
    """The footfalls may be of something else, such as claps, so they should not start a walk."""


Observation: TypeAlias = Footfall | Forecast | Activity
