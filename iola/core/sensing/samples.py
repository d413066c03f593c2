"""Accelerometer samples, with no arrays."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

GRAVITY_M_S2 = 9.80665

Vector: TypeAlias = tuple[float, float, float]
Row: TypeAlias = tuple[float, float, float, float, float]
"""When it was taken, x, y, z, and when that was known."""


class PlainSamples(NamedTuple):
    """Arrival times, which never fall; x, y, z in g; and when each was taken, if that is known."""

    arrival_s: Sequence[float]
    accel_g: Sequence[Sequence[float]]
    taken_s: Sequence[float] | None = None
