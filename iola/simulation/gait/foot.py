"""A foot's path through each stride, and what a sensor on the shoe or ankle feels of it.

Contact is the moment at which the foot stops pitching up; the heel's knock follows it. Ranges are
those of gait textbooks, widened. Pairs of ranges are for walking and for running.
"""

from dataclasses import dataclass

import numpy as np

from iola.simulation.gait.shapes import (
    Curve,
    Dice,
    Felt,
    G,
    knocks,
    lever_g,
    rate_of,
    sensed,
    smooth,
    through,
    wobble,
)
from iola.simulation.gait.steps import Steps

_ANKLE_TO_BALL_M, _TWO_TREADS_M = 0.15, 0.58
Range = tuple[float, float]


@dataclass(frozen=True, slots=True, eq=False)
class _Strides:
    """The moments of each stride of the sensor's foot, and its manner."""

    dice: Dice
    running: Curve
    size: Curve
    climb_m: Curve
    """Two stairs up or down, or 0."""
    stride_s: Curve
    heel_off_s: Curve
    toe_off_s: Curve
    contact_s: Curve
    knock_s: Curve
    flat_s: Curve

    def swung(self, share: Curve | float) -> Curve:
        landing_s = np.minimum(self.contact_s, self.knock_s)
        return self.toe_off_s + share * (landing_s - self.toe_off_s)

    def trait(self, walking: Range, running: Range | None = None) -> Curve:
        return _trait(self.dice, self.running, walking, running or walking)


def on_foot(steps: Steps, time_s: Curve, dice: Dice) -> Felt:
    """Needs at least one step of the sensor's own foot."""
    strides, count = _strides(steps, dice), len(time_s)
    vigour = strides.size * np.minimum(1.1 / strides.stride_s, 1.2) ** dice(0.3, 1.0)
    rise_s = strides.heel_off_s + dice(0.55, 0.75) * (strides.toe_off_s - strides.heel_off_s)
    push = np.radians(strides.trait((50, 85), (55, 105))) * vigour**0.7
    lift = np.radians(strides.trait((8, 36), (2, 28))) * vigour
    if dice.chance(0.3):  # Forefoot running.
        lift -= strides.running * np.radians(dice(5, 20))
    if strides.climb_m.any():  # Going up, the foot lands flat. Going down, the toes land first.
        on_stairs = np.radians(np.where(strides.climb_m > 0, dice(-6, 10), dice(-25, -3)))
        lift = np.where(strides.climb_m, on_stairs, lift)
        push = np.where(strides.climb_m, push * dice(0.55, 0.9), push)
    lift = np.where(strides.knock_s < strides.contact_s - 0.02, 0.02, lift)
    on_ankle = dice.chance(0.25)
    pitch = _pitch(strides, time_s, rise_s, push, lift, on_ankle)
    ahead_m, above_m = (dice(-0.04, 0.04), dice(0.02, 0.25)) if on_ankle else _on_shoe_m(dice)
    softness_s = dice.scale(0.015, 0.07)
    forward_g, up_g = lever_g(smooth(pitch, softness_s), ahead_m, above_m)
    forward_g += rate_of(smooth(_speed(strides, time_s, rise_s, vigour), softness_s)) / G
    up_g += rate_of(rate_of(smooth(_height(strides, time_s, rise_s, push, lift), softness_s))) / G
    aside_g = rate_of(_sway(strides, time_s, 0.35)) / G
    # A short step often turns the walker, so the foot does not point the way it goes.
    turned = (1.05 - strides.size) * dice.rng.normal(0, dice.variety, len(vigour))
    yaw = _sway(strides, time_s, 0.15) + through(
        time_s, (strides.heel_off_s, turned), (strides.toe_off_s, turned), (strides.flat_s, 0)
    )
    accel_g = np.stack([forward_g, aside_g, up_g], 1)
    felt = sensed(accel_g, pitch, _sway(strides, time_s, 0.15), yaw)
    hardness = vigour**1.5 * steps.forces[steps.own] * (1 + dice(0, 1.2) * strides.running)
    hardness *= np.exp(dice.rng.normal(0, 0.15, len(vigour)))
    if dice.chance(0.15):  # A soft sole, or a careful walker.
        hardness *= dice.scale(0.05, 0.6)
    ring_hz = dice.scale(14, 55)
    heel_g, slap_g, toe_g = dice.scale(1.2, 9), dice.scale(0.2, 3), dice.scale(0.2, 3.5)
    shaking_g = (
        knocks(dice, count, strides.knock_s, heel_g * hardness, (0.2, 0, 0.8), ring_hz)
        + knocks(dice, count, strides.flat_s - 0.03, slap_g * hardness, (0, 0, 0.7), ring_hz)
        + knocks(dice, count, strides.swung(dice(-0.1, 0.05)), toe_g * vigour, (0.6, 0, 0), 20)
        + knocks(dice, count, steps.times_s[~steps.own] + 0.04, dice.scale(0.005, 0.1), 0, ring_hz)
    )
    busy = np.abs(forward_g) + np.abs(up_g)
    shaking_g += wobble(dice.rng, count, dice(10, 40)) * (dice(0.01, 0.15) * busy)[:, None]
    return Felt(felt.movement_g + shaking_g, felt.gravity_g)


def _trait(dice: Dice, runs: Curve, walking: Range, running: Range) -> Curve:
    return dice.each(*walking, len(runs)) * (1 - runs) + dice.each(*running, len(runs)) * runs


def _on_shoe_m(dice: Dice) -> tuple[float, float]:
    return dice(-0.06, 0.15), dice(-0.05, 0.0)


def _strides(steps: Steps, dice: Dice) -> _Strides:
    own, lengths_s = steps.own, steps.lengths_s
    before_s = np.where(steps.first, lengths_s, np.roll(lengths_s, 1))[own]
    contact_s, step_s, running = steps.times_s[own], lengths_s[own], steps.running[own]
    stride_s, other_s = step_s + before_s, contact_s - step_s
    # Slow walkers stand for longer on both feet. Runners leave the ground before the other lands.
    both_down = np.clip(0.105 + 0.09 * (stride_s - 1), 0.07, 0.2)
    both_down *= _trait(dice, running, (0.85, 1.55), (0, 0))
    flying = _trait(dice, running, (0, 0), (0.03, 0.22))
    toe_off_s = np.minimum(other_s + (both_down - flying) * stride_s, contact_s - 0.55 * step_s)
    rising_s = _trait(dice, running, (0.2, 0.36), (0.13, 0.22)) * np.minimum(stride_s, 1.4)
    size = steps.sizes[own]
    knock_s = contact_s + _trait(dice, running, (0.0, 0.05), (0.005, 0.05)) * stride_s**0.7
    if dice.chance(0.4):  # In a short step the foot may hover, or touch with its toes first.
        knock_s += ((1 - size) * dice.rng.normal(0.01, 0.11, len(size))).clip(-0.09, 0.15)
    rolling_s = _trait(dice, running, (0.06, 0.12), (0.03, 0.07)) * stride_s**0.5
    flat_s = np.maximum(knock_s + rolling_s, contact_s + 0.03)
    heel_off_s = toe_off_s - rising_s * (0.4 + 0.6 * size)
    climb_m = np.zeros(len(size))
    if dice.chance(0.33):  # Flights of stairs, with landings between.
        flights = np.cumsum(dice.rng.random(len(size)) < 0.2) % 2 == 0
        climb_m += dice(0.28, 0.38) * dice.rng.choice([-1, 1]) * flights * (running < 0.5)
    return _Strides(
        dice, running, size, climb_m, stride_s, heel_off_s, toe_off_s, contact_s, knock_s, flat_s
    )


def _pitch(
    strides: _Strides, time_s: Curve, rise_s: Curve, push: Curve, lift: Curve, on_ankle: bool
) -> Curve:
    """Toes up is positive. The shin, unlike the foot, rolls forward all through the stance."""
    lean = 0.2 * strides.size * on_ankle
    if on_ankle:
        push, lift = 0.8 * push, np.abs(lift) * 0.5 + 0.15 * strides.size
    return through(
        time_s,
        (strides.heel_off_s, -lean),
        (rise_s, -np.maximum(0.27 * push, 2 * lean)),
        (strides.toe_off_s, -push * strides.trait((0.8, 0.97), (0.55, 0.8))),
        (strides.swung(strides.trait((0.07, 0.16), (0.2, 0.38))), -push),
        (strides.swung(0.82), lift - (push + lift) * strides.trait((0.1, 0.28))),
        (strides.contact_s, lift),
        (strides.flat_s, 0.4 * lift * on_ankle),
    )


def _speed(strides: _Strides, time_s: Curve, rise_s: Curve, vigour: Curve) -> Curve:
    """The ankle's, forwards, in metres a second."""
    length_m = strides.trait((1.0, 1.65), (1.4, 2.9)) * vigour
    length_m = np.where(strides.climb_m, _TWO_TREADS_M, length_m)
    top = length_m / (0.78 * (strides.contact_s - strides.toe_off_s))
    return through(
        time_s,
        (strides.heel_off_s, 0),
        (rise_s, 0.08 * top),
        (strides.toe_off_s, top * strides.trait((0.35, 0.6), (0.25, 0.45))),
        (strides.swung(strides.trait((0.45, 0.65), (0.55, 0.7))), top),
        (strides.swung(strides.trait((0.76, 0.88))), top * strides.trait((0.75, 0.93))),
        (strides.knock_s + strides.trait((0.005, 0.035)), top * strides.trait((0.03, 0.2))),
        (strides.flat_s, 0),
    )


def _height(strides: _Strides, time_s: Curve, rise_s: Curve, push: Curve, lift: Curve) -> Curve:
    """The ankle's, in metres, on the level or on stairs."""
    climb_m = strides.climb_m
    # The foot clears a stair on the way up early in its swing, and reaches down for one late.
    early, middle, late = np.where(climb_m > 0, [[0.3], [0.95], [1.03]], [[0.05], [0.6], [0.88]])
    floor_m = np.cumsum(climb_m) - climb_m
    off_m = _ANKLE_TO_BALL_M * np.sin(np.minimum(0.8 * push, 1.1))
    top_m = off_m + strides.trait((0.01, 0.06), (0.05, 0.3)) * strides.size
    heel_m = 0.004 + 0.04 * np.abs(lift) + strides.trait((0, 0.01), (0.005, 0.025)) * strides.size
    low_m = heel_m + strides.trait((0, 0.03), (0.04, 0.1)) * strides.size
    reach_m = heel_m + strides.trait((0.005, 0.035), (0.02, 0.05)) * strides.size
    return through(
        time_s,
        (strides.heel_off_s, floor_m),
        (rise_s, floor_m + _ANKLE_TO_BALL_M * np.sin(0.27 * push)),
        (strides.toe_off_s, floor_m + off_m),
        (
            strides.swung(strides.trait((0.14, 0.26), (0.3, 0.42))),
            floor_m + top_m + climb_m * early,
        ),
        (
            strides.swung(strides.trait((0.6, 0.72), (0.72, 0.8))),
            floor_m + low_m + climb_m * middle,
        ),
        (strides.swung(0.87), floor_m + reach_m + climb_m * late),
        (strides.knock_s, floor_m + 0.7 * heel_m + climb_m),
        (strides.flat_s, floor_m + climb_m),
    )


def _sway(strides: _Strides, time_s: Curve, most: float) -> Curve:
    """A sideways habit of this walker, which is nothing while the foot is flat."""
    moments_s = (strides.toe_off_s, strides.swung(0.35), strides.swung(0.7), strides.contact_s)
    knots = [(when_s, strides.trait((-most, most)) * strides.size**0.5) for when_s in moments_s]
    return smooth(through(time_s, (strides.heel_off_s, 0), *knots, (strides.flat_s, 0)), 0.03)
