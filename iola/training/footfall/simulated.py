"""Simulated episodes: walks and runs that start, turn, stumble and stop."""

import numpy as np

from iola.core.observations import Placement
from iola.core.pace.limits import SLOWEST_PACE
from iola.simulation.gait.body import on_body
from iola.simulation.gait.foot import on_foot
from iola.simulation.gait.shapes import (
    RATE_HZ,
    Curve,
    Dice,
    knocks,
    smooth,
    wobble,
)
from iola.simulation.gait.steps import LONGEST_STEP_S, Steps
from iola.training.footfall.episode import ALWAYS, EPISODE_S, TIME_S, Episode, GroundTruth
from iola.training.footfall.idling import UP, fidgets_between

_COUNT = len(TIME_S)
_PACES = (0.95 * SLOWEST_PACE, 205.0)


def walk(placement: Placement, dice: Dice) -> Episode:
    steps = _steps(dice, smallest=0.15 if placement == "shoe" else 0.4)
    felt = (on_foot if placement == "shoe" else on_body)(steps, TIME_S, dice)
    # A shoe feels the other foot land only by getting ready to follow it.
    shown = steps.own | ~steps.last | (placement == "body")
    truth = GroundTruth(placement, steps.times_s[shown], steps.own[shown], ALWAYS)
    moved_g = loosened(felt.movement_g, truth, dice)
    accel_g = moved_g + felt.gravity_g + fidgets_between(steps.times_s, dice)
    return Episode(accel_g, truth, felt.gravity_g)


def knocking_walk(placement: Placement, dice: Dice) -> Episode:
    """A sensor so mounted that it feels little but each landing. Only their rhythm shows a walk."""
    steps = _steps(dice, smallest=1)
    felt_s = steps.times_s[steps.own | (placement == "body")]
    size_g = dice.scale(1.5, 7) if placement == "shoe" else dice.scale(0.3, 2.5)
    sizes_g = size_g * np.exp(dice.rng.normal(0, dice(0, 0.15), len(felt_s)))
    if dice.chance(0.5):
        accel_g = knocks(dice, _COUNT, felt_s, sizes_g, UP, dice.scale(6, 40))
    else:
        width_s = dice.scale(0.03, 0.15)
        peaks = np.rint((felt_s + dice(0, 0.3) * width_s) * RATE_HZ).astype(int)
        inside = (peaks >= 0) & (peaks < _COUNT)
        pulses = np.bincount(peaks[inside], sizes_g[inside], _COUNT) * width_s * RATE_HZ / 2
        accel_g = smooth(pulses, width_s)[:, None] * (UP + dice.rng.normal(0, 0.4, 3))
    # The first knocks after a rest could be stray ones, so they teach nothing.
    starts_s = steps.times_s[steps.first]
    spans_s = np.stack([[-np.inf, *(starts_s + 2)], [*(starts_s - 0.1), np.inf]], 1)
    shown = steps.own | ~steps.last | (placement == "body")
    return Episode(
        accel_g + UP, GroundTruth(placement, steps.times_s[shown], steps.own[shown], spans_s)
    )


def loosened(moved_g: Curve, truth: GroundTruth, dice: Dice) -> Curve:
    """As a sensor that rattles in a pocket or on a lace has it.

    Without this the network takes any unfamiliar rhythm for something other than walking.
    """
    on_shoe = truth.placement == "shoe"
    if len(truth.times_s) < 2 or not dice.chance(0.3 if on_shoe else 0.4):
        return moved_g
    size_g: Curve = np.sqrt(np.einsum("ij,ij->i", moved_g, moved_g))
    lively_g = smooth(size_g, 0.15 if on_shoe else 0.8)
    usual_g = float(np.quantile(size_g, 0.8)) + 0.01
    moved_g = moved_g * ((size_g / usual_g + 0.1) ** dice(-0.25, 0.35))[:, None]
    moved_g += wobble(dice.rng, _COUNT, dice.scale(8, 60)) * (dice(0, 0.35) * lively_g)[:, None]
    for rattle in range(dice.rng.integers(1, 4)):
        every = 2 if on_shoe or dice.chance(0.6) else 1
        times_s = truth.times_s[truth.own] if on_shoe else truth.times_s[dice.chance(0.5) :: every]
        times_s = times_s + (dice(-0.45, 0.15) if rattle else dice(0.01, 0.12))
        sizes_g = np.interp(times_s, TIME_S, lively_g) * dice.rng.lognormal(0, 0.2, len(times_s))
        sizes_g *= dice.scale(0.3, 2) if on_shoe else dice.scale(0.7, 3 if rattle else 10)
        ring_hz = dice.scale(15, 50) if on_shoe else dice.scale(5, 25)
        moved_g += knocks(dice, _COUNT, times_s, sizes_g, dice.rng.normal(0, 0.4, 3), ring_hz)
    return np.asarray(moved_g)


def _steps(dice: Dice, smallest: float) -> Steps:
    rng = dice.rng
    runs_above, unsteady = dice(128, 155), dice.scale(0.004, 0.03)
    limp, restless = rng.normal(0, 0.015), dice.scale(0.005, 0.1)
    pace = aim = _any_pace(dice)
    time_s = dice(1, 5) if dice.chance(0.5) else dice(-3, -2)
    own, taken, turning, wander = dice.chance(0.5), 0, 0, 0.0
    rows = []
    while time_s < EPISODE_S + 2:
        stops = taken > 3 and dice.chance(restless * 0.6)
        if not turning and taken > 2 and dice.chance(restless):
            turning = int(rng.integers(1, 5))
        size, stretch = 1.0, 1.0
        if turning or stops or taken == 0:
            size, stretch = dice(smallest, max(smallest, 0.85)), dice(0.9, 1.3)
        elif taken == 1:
            size, stretch = dice(max(smallest, 0.7), 1), dice(1, 1.2)
        elif dice.chance(restless / 4):  # A kerb or a stumble.
            size, stretch = dice(max(smallest, 0.6), 1.2), dice(0.7, 1.35)
        if dice.chance(restless / 2):
            aim = (
                _any_pace(dice)
                if dice.chance(0.3)
                else float(np.clip(pace * dice(0.75, 1.3), *_PACES))
            )
        pace += dice(0.2, 1) * (aim - pace)
        wander = 0.9 * wander + rng.normal(0, 0.4)
        noise = unsteady * (wander + 0.7 * rng.normal()) + (limp if own else -limp)
        time_s += min(60 / pace * stretch * (1 + noise), LONGEST_STEP_S - 0.1)
        rows.append((time_s, own, size))
        own, taken, turning = not own, taken + 1, max(turning - 1, 0)
        if stops:
            time_s, own, taken, turning = time_s + dice(1.5, 6), dice.chance(0.5), 0, 0
    times_s, feet, sizes = np.array(rows).T
    return Steps(times_s, feet > 0, sizes, np.ones(len(rows)), runs_above)


def _any_pace(dice: Dice) -> float:
    return dice(90, 132) if dice.chance(0.35) else dice(*_PACES)
