"""Finding a walking rhythm in the last few footfalls, with no prior idea of the pace."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from iola.core.observations import Footfall
from iola.core.pace.limits import FASTEST_PACE, SLOWEST_PACE

SHORTEST_PERIOD_S = 60 / (1.045 * FASTEST_PACE)
LONGEST_PERIOD_S = 60 / (0.88 * SLOWEST_PACE)
"""The margins keep it locked at those very paces. Slow steps scatter more."""
STRIDE_AGREEMENT = 0.12
"""Successive strides of someone setting off differ by up to about a tenth."""
LEAST_SHARE_KNOWN_FEET = 0.25
LEAST_SHARE_UNKNOWN_FEET = 0.37
"""The shorter step's share of a stride. With feet unknown, a third may be a missed step."""
LIMP_STEPS = 6
"""Unless it comes in every stride of this many steps."""
RESUMED = (0.88, 1.3)
"""Against the period before a stop. The first steps after one are slow, if anything."""
RETURNING, MOST_RETURN = 0.5, 4
"""The next step makes up this share of the way back to that period, but no more than this many
times the last change of step: two equal steps are a pace of their own."""


@dataclass(frozen=True, slots=True)
class Rhythm:
    period_s: float
    late_s: float
    """How long after the even grid the newest footfall's foot lands."""
    steps: int


def find_rhythm(footfalls: Sequence[Footfall]) -> Rhythm | None:
    """The rhythm that ends with the newest footfall: four steps, or three strides of one foot."""
    least_share = LEAST_SHARE_UNKNOWN_FEET
    if footfalls[-1].foot != "unknown" or _is_limp(footfalls[-LIMP_STEPS:]):
        least_share = LEAST_SHARE_KNOWN_FEET
    rhythm = _of_both_feet(footfalls[-4:], least_share) or _of_one_foot(footfalls)
    return rhythm if rhythm and SHORTEST_PERIOD_S <= rhythm.period_s <= LONGEST_PERIOD_S else None


def resumed_rhythm(footfalls: Sequence[Footfall], period_s: float) -> Rhythm | None:
    """Three steps will do for someone who takes up about the period that they had."""
    if len(footfalls) < 3 or any(
        a.foot == b.foot != "unknown" for a, b in pairwise(footfalls[-3:])
    ):
        return None
    first, second = (b.time_s - a.time_s for a, b in pairwise(footfalls[-3:]))
    if not all(RESUMED[0] < step_s / period_s < RESUMED[1] for step_s in (first, second)):
        return None
    back_s = min(MOST_RETURN * abs(first - second), RETURNING * (second - period_s))
    next_s = second - max(back_s, 0)
    return Rhythm(next_s, 0.0, steps=3) if SHORTEST_PERIOD_S <= next_s <= LONGEST_PERIOD_S else None


def _is_limp(footfalls: Sequence[Footfall]) -> bool:
    steps_s = [b.time_s - a.time_s for a, b in pairwise(footfalls)]
    return (
        len(footfalls) == LIMP_STEPS
        and min(steps_s) > SHORTEST_PERIOD_S
        and all(
            max(alike_s) - min(alike_s) < STRIDE_AGREEMENT * max(steps_s)
            for alike_s in (steps_s[::2], steps_s[1::2])
        )
    )


def _of_both_feet(footfalls: Sequence[Footfall], least_share: float) -> Rhythm | None:
    if len(footfalls) < 4 or any(a.foot == b.foot != "unknown" for a, b in pairwise(footfalls)):
        return None
    first, second, third = (b.time_s - a.time_s for a, b in pairwise(footfalls))
    stride_s = (first + third) / 2 + second
    known = footfalls[-1].foot != "unknown"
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
