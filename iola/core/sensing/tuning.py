"""What can be turned and watched while a detector runs."""

from dataclasses import dataclass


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
