"""Finding a walking rhythm in the last few footfalls, with no prior idea of the pace."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from iola.core.observations import Footfall

SHORTEST_PERIOD_S = 60 / 230
LONGEST_PERIOD_S = 60 / 48
"""Iola is made for 60 to 200 steps a minute; the margin keeps it locked at those very paces."""
STRIDE_AGREEMENT = 0.12
"""Successive strides of someone setting off differ by up to about a tenth."""
LEAST_SHARE_KNOWN_FEET = 0.25
LEAST_SHARE_UNKNOWN_FEET = 0.37
"""The shorter step's share of a stride. With feet unknown, a third would be a missed step."""


@dataclass(frozen=True, slots=True)
class Rhythm:
    period_s: float
    late_s: float
    """How long after the even grid the newest footfall's foot lands."""
    steps: int


def find_rhythm(footfalls: Sequence[Footfall]) -> Rhythm | None:
    """The rhythm that ends with the newest footfall: four steps, or three strides of one foot."""
    rhythm = _of_both_feet(footfalls[-4:]) or _of_one_foot(footfalls)
    return rhythm if rhythm and SHORTEST_PERIOD_S <= rhythm.period_s <= LONGEST_PERIOD_S else None


def _of_both_feet(footfalls: Sequence[Footfall]) -> Rhythm | None:
    if len(footfalls) < 4 or any(a.foot == b.foot != "unknown" for a, b in pairwise(footfalls)):
        return None
    first, second, third = (b.time_s - a.time_s for a, b in pairwise(footfalls))
    stride_s = (first + third) / 2 + second
    known = footfalls[-1].foot != "unknown"
    least_share = LEAST_SHARE_KNOWN_FEET if known else LEAST_SHARE_UNKNOWN_FEET
    if min(first, second, third) <= least_share * stride_s:
        return None
    if abs(first - third) > STRIDE_AGREEMENT * stride_s / (1 if known else 1.5):
        return None
    return Rhythm(stride_s / 2, ((first + third) / 2 - second) / 4, steps=4)


def _of_one_foot(footfalls: Sequence[Footfall]) -> Rhythm | None:
    foot = footfalls[-1].foot
    times_s = [footfall.time_s for footfall in footfalls if footfall.foot == foot][-3:]
    if foot == "unknown" or len(times_s) < 3:
        return None
    first, second = (b - a for a, b in pairwise(times_s))
    if abs(first - second) > STRIDE_AGREEMENT * second:
        return None
    return Rhythm((first + 2 * second) / 6, 0.0, steps=5)
