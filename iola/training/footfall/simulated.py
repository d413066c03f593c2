"""Simulated episodes: walks and runs that start, turn and stop, and movement that is neither."""

import numpy as np

from iola.core.observations import Placement
from iola.simulation.gait.body import on_body
from iola.simulation.gait.foot import on_foot
from iola.simulation.gait.shapes import (
    RATE_HZ,
    Curve,
    Dice,
    knocks,
    lever_g,
    sensed,
    smooth,
    wobble,
)
from iola.simulation.gait.steps import LONGEST_STEP_S, Steps
from iola.training.footfall.episode import ALWAYS, EPISODE_S, TIME_S, Episode, GroundTruth

_COUNT = len(TIME_S)
_UP: Curve = np.array([0.0, 0.0, 1.0])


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
        accel_g = knocks(dice, _COUNT, felt_s, sizes_g, _UP, dice.scale(6, 40))
    else:
        width_s = dice.scale(0.03, 0.15)
        peaks = np.rint((felt_s + dice(0, 0.3) * width_s) * RATE_HZ).astype(int)
        inside = (peaks >= 0) & (peaks < _COUNT)
        pulses = np.bincount(peaks[inside], sizes_g[inside], _COUNT) * width_s * RATE_HZ / 2
        accel_g = smooth(pulses, width_s)[:, None] * (_UP + dice.rng.normal(0, 0.4, 3))
    # The first knocks after a rest could be stray ones, so they teach nothing.
    starts_s = steps.times_s[steps.first]
    spans_s = np.stack([[-np.inf, *(starts_s + 2)], [*(starts_s - 0.1), np.inf]], 1)
    shown = steps.own | ~steps.last | (placement == "body")
    return Episode(
        accel_g + _UP, GroundTruth(placement, steps.times_s[shown], steps.own[shown], spans_s)
    )


def idling(dice: Dice) -> Episode:
    kind = dice.rng.choice(5, p=[0.18, 0.27, 0.14, 0.26, 0.15])
    accel_g = (_bumps, _fidgets, _tapping, _pedalling, _riding)[kind](dice) + _UP
    return Episode(accel_g, GroundTruth.stepless())


def loosened(moved_g: Curve, truth: GroundTruth, dice: Dice) -> Curve:
    """As a sensor that rattles in a pocket or on a lace has it.

    Without this the network takes any unfamiliar rhythm for something other than walking.
    """
    on_shoe = truth.placement == "shoe"
    if len(truth.times_s) < 2 or not dice.chance(0.35 if on_shoe else 0.55):
        return moved_g
    size_g: Curve = np.sqrt(np.einsum("ij,ij->i", moved_g, moved_g))
    lively_g = smooth(size_g, 0.15 if on_shoe else 0.8)
    usual_g = float(np.quantile(size_g, 0.8)) + 0.01
    moved_g = moved_g * ((size_g / usual_g + 0.1) ** dice(-0.25, 0.35))[:, None]
    moved_g += wobble(dice.rng, _COUNT, dice.scale(8, 60)) * (dice(0, 0.35) * lively_g)[:, None]
    for rattle in range(dice.rng.integers(1, 4)):
        every = 2 if on_shoe or dice.chance(0.6) else 1
        times_s = truth.times_s[truth.own] if on_shoe else truth.times_s[dice.chance(0.5) :: every]
        times_s = times_s + (dice(-0.45, 0.15) if rattle else dice(0, 0.1))
        sizes_g = np.interp(times_s, TIME_S, lively_g) * dice.rng.lognormal(0, 0.2, len(times_s))
        sizes_g *= dice.scale(0.3, 2) if on_shoe else dice.scale(0.7, 3 if rattle else 10)
        ring_hz = dice.scale(15, 50) if on_shoe else dice.scale(5, 25)
        moved_g += knocks(dice, _COUNT, times_s, sizes_g, dice.rng.normal(0, 0.4, 3), ring_hz)
    return np.asarray(moved_g)


def fidgets_between(steps_s: Curve, dice: Dice) -> Curve | float:
    """Sometimes, something to feel while the walker stands."""
    if not dice.chance(0.4):
        return 0.0
    padded_s = np.concatenate([[-np.inf], steps_s, [np.inf]])
    after = np.searchsorted(padded_s, TIME_S)
    apart_s = np.minimum(TIME_S - padded_s[after - 1], padded_s[after] - TIME_S)
    standing = np.clip((apart_s - 0.8) / 0.3, 0, 1)[:, None]
    if not standing.any():
        return 0.0
    felt_g: Curve = standing * (_fidgets if dice.chance(0.6) else _bumps)(dice)
    return felt_g


def _steps(dice: Dice, smallest: float) -> Steps:
    rng = dice.rng
    runs_above, unsteady = dice(135, 160), dice.scale(0.004, 0.03)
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
        if dice.chance(restless / 2):
            aim = _any_pace(dice) if dice.chance(0.3) else min(max(pace * dice(0.75, 1.3), 55), 205)
        pace += dice(0.2, 1) * (aim - pace)
        wander = 0.9 * wander + rng.normal(0, 0.4)
        noise = unsteady * (wander + 0.7 * rng.normal()) + (limp if own else -limp)
        time_s += min(60 / pace * stretch * (1 + noise), LONGEST_STEP_S - 0.1)
        rows.append((time_s, own, size))
        own, taken, turning = not own, taken + 1, max(turning - 1, 0)
        if stops:
            time_s, own, taken, turning = time_s + dice(1.3, 6), dice.chance(0.5), 0, 0
    times_s, feet, sizes = np.array(rows).T
    return Steps(times_s, feet > 0, sizes, np.ones(len(rows)), runs_above)


def _any_pace(dice: Dice) -> float:
    return dice(90, 132) if dice.chance(0.5) else dice(55, 205)


def _now_and_then(dice: Dice) -> Curve:
    level = wobble(dice.rng, _COUNT, dice(0.3, 1.5), 1)
    return np.clip(2 * (level - dice(-0.8, 0.8)), 0, 1)


def _bumps(dice: Dice) -> Curve:
    times_s = np.cumsum(dice(0.3, 2) + dice.rng.exponential(dice(1, 5), 12)) - 1
    sizes_g = dice.scale(0.3, 8) * np.exp(dice.rng.normal(0, 0.4, len(times_s)))
    return knocks(dice, _COUNT, times_s, sizes_g, _UP, dice.scale(3, 50))


def _fidgets(dice: Dice) -> Curve:
    """A shifting foot, or a phone in the hand."""
    rng, when = dice.rng, _now_and_then(dice)
    moved_g = wobble(rng, _COUNT, dice.scale(2, 12)) * dice.scale(0.02, 0.4)
    moved_g += wobble(rng, _COUNT, dice(15, 60)) * dice.scale(0.005, 0.1)
    if dice.chance(0.4):
        times_s, sizes_g = rng.uniform(0, EPISODE_S, 20), rng.exponential(0.6, 20)
        moved_g += knocks(dice, _COUNT, times_s, sizes_g, 0, 20)
    turns = np.cumsum(wobble(rng, _COUNT, dice(1, 4)) * when, 0) / RATE_HZ * dice.scale(0.05, 1.5)
    felt = sensed(moved_g * when, *turns.T)
    return felt.movement_g + felt.gravity_g - _UP


def _turns(dice: Dice, rate_hz: float) -> Curve:
    drift = 1 + dice(0.01, 0.1) * wobble(dice.rng, _COUNT, 0.5, 1)[:, 0]
    return np.cumsum(drift) * rate_hz / RATE_HZ


def _tapping(dice: Dice) -> Curve:
    """A foot that beats time, or a jiggling leg: rhythm without travel."""
    rate_hz, when = dice.scale(1, 7), _now_and_then(dice)[:, 0]
    turns = _turns(dice, rate_hz)
    pitch = smooth(np.sin(np.pi * turns) ** 2 * when, 0.1) * dice(0.05, 0.35) / max(1, rate_hz / 2)
    forward_g, up_g = lever_g(pitch, dice(0.05, 0.2), 0.05)
    felt = sensed(np.stack([forward_g, 0 * up_g, up_g], 1), pitch, 0 * pitch, 0 * pitch)
    taps = np.flatnonzero(np.diff(np.floor(turns)))
    taps_g = knocks(dice, _COUNT, TIME_S[taps], dice.scale(0.1, 2) * when[taps], _UP, dice(20, 50))
    return felt.movement_g + felt.gravity_g + taps_g - _UP


def _pedalling(dice: Dice) -> Curve:
    """The foot goes round unevenly, rocks at the ankle, is jolted at the dead spots, and coasts."""
    rate_hz = dice(0.5, 1.8)
    going = smooth(_now_and_then(dice)[:, 0], 0.6) if dice.chance(0.4) else 1.0
    turns = np.cumsum(np.diff(_turns(dice, rate_hz), prepend=0) * going)
    angle = 2 * np.pi * turns

    def rocking(most: float) -> Curve:
        sizes = [dice(0, most) / harmonic**2 for harmonic in (1, 2, 3)]
        waves = [size * np.sin(n * angle + dice(0, 6.3)) for n, size in enumerate(sizes, 1)]
        return np.asarray(np.sum(waves, 0))

    pitch = rocking(0.6)
    crank = np.array(lever_g(angle + rocking(0.15), dice(0.14, 0.2), 0))
    forward_g, up_g = crank + lever_g(pitch, dice(-0.18, 0.05), dice(0.02, 0.1))
    accel_g = np.stack([forward_g, rocking(0.25) * going, up_g], 1) + dice(0, 1.3) * _riding(dice)
    felt = sensed(accel_g, pitch, rocking(0.15), rocking(0.15))
    jolts_s = TIME_S[np.flatnonzero(np.diff(np.floor(turns + dice(0, 1))))]
    jolts_g = knocks(dice, _COUNT, jolts_s, dice.scale(0.02, 0.3), 0, dice.scale(8, 40))
    return felt.movement_g + felt.gravity_g + jolts_g - _UP


def _riding(dice: Dice) -> Curve:
    """A road's rumble and potholes, and a vehicle's sway."""
    rng = dice.rng
    rough = np.exp(dice(0, 0.7) * wobble(rng, _COUNT, dice(0.3, 3), 1))
    rumble_g = wobble(rng, _COUNT, dice.scale(12, 120)) * dice.scale(0.01, 0.35) * rough
    sway_g = wobble(rng, _COUNT, dice.scale(0.3, 6)) * dice.scale(0.01, 0.1)
    return rumble_g + sway_g + dice(0, 0.3) * _bumps(dice)
