"""What a sensor feels on the trunk, or swinging with a thigh or an arm."""

import numpy as np

from iola.simulation.gait.shapes import Curve, Dice, Felt, knocks, lever_g, sensed, smooth, wobble
from iola.simulation.gait.steps import Steps

BOUNCE_LAG = 0.1
"""Upward acceleration, at the pace's own frequency, peaks this share of a step after contact.

Measured on lower backs, against insoles.
"""
RUNNING_BOUNCE_LAG = 0.3
"""A runner's peaks in mid-stance."""


def on_body(steps: Steps, time_s: Curve, dice: Dice) -> Felt:
    rng, count, lengths_s = dice.rng, len(time_s), steps.lengths_s
    vigour = steps.sizes * np.minimum(0.55 / lengths_s, 1.3) ** dice(1.0, 2.0)
    vigour *= np.exp(rng.normal(0, 0.08, len(vigour))) * (1 + dice(-0.25, 0.25) * (steps.own - 0.5))
    phase, strength = _phase_and_strength(steps, time_s, vigour)
    running = np.interp(time_s, steps.times_s, steps.running) * np.minimum(3 * strength, 1)
    turn = 2 * np.pi * phase

    def wave(per_step: float, size: float, lag: float | None = None) -> Curve:
        lag = rng.random() / per_step if lag is None else lag
        return size * np.cos((per_step * (turn - 2 * np.pi * lag) % (2 * np.pi)).astype(np.float32))

    bounce_g = dice.scale(0.14, 0.5)
    walk_g = wave(1, 1, BOUNCE_LAG + dice(-0.04, 0.04)) + wave(2, dice(0, 0.5), dice(0.05, 0.25))
    walk_g += wave(3, dice(0, 0.3)) + wave(0.5, dice(0, 0.25)) + wave(1.5, dice(0, 0.3))
    stance = dice(0.58, 0.85)
    pushed = (phase + (stance / 2 - RUNNING_BOUNCE_LAG) / 2) % 1
    run_g = np.sin(np.pi * np.minimum(pushed / stance, 1)) * np.pi / 2 / stance - 1
    up_g = walk_g * bounce_g * strength * (1 - running) + run_g * running * dice(0.75, 1.05)
    forward_g = wave(1, dice(0.05, 0.25), dice(-0.2, 0)) + wave(2, dice(0, 0.12))
    aside_g = wave(0.5, dice(0.02, 0.12)) + wave(1.5, dice(0, 0.12)) + wave(2.5, dice(0, 0.08))
    forward_g, aside_g = forward_g * strength, aside_g * strength
    swing, hangs_m, own_side, knock_g = wave(0.5, dice(0, 0.06)), 0.0, 1.2, dice.scale(0.03, 0.7)
    if dice.chance(0.3):  # On a thigh, which leads at its own contact.
        swing = wave(0.5, dice(0.25, 0.45), dice(-0.3, -0.1)) + wave(1, dice(0.03, 0.1), 0.35)
        hangs_m, own_side, knock_g = dice(0.05, 0.25), dice(1.5, 5), dice.scale(0.15, 0.8)
    elif dice.chance(0.25):  # On an arm, which swings against the thigh.
        swing, hangs_m = wave(0.5, dice(0.1, 0.5), dice(0.8, 1.1)), dice(0.15, 0.6)
        knock_g /= 3
    drift = wobble(rng, count, dice(0.2, 1)) * dice.scale(0.005, 0.15)
    pitch = smooth(swing * np.minimum(strength, 1.1), 0.1)
    limb_forward_g, limb_up_g = lever_g(pitch, dice(-0.3, 0.3) * hangs_m, -hangs_m)
    accel_g = np.stack([forward_g + limb_forward_g, aside_g, up_g + limb_up_g], 1)
    accel_g += wobble(rng, count, dice(3, 15)) * (dice(0.01, 0.07) * (strength + 0.1))[:, None]
    felt = sensed(accel_g, pitch + drift[:, 0], drift[:, 1], drift[:, 2])
    sizes_g = (
        knock_g * vigour * steps.forces * np.where(steps.own, own_side, 1) * (1 + steps.running)
    )
    jolts_g = knocks(dice, count, steps.times_s + dice(0, 0.04), sizes_g, (-0.4, 0, 1), dice(6, 18))
    return Felt(felt.movement_g + jolts_g, felt.gravity_g)


def _phase_and_strength(steps: Steps, time_s: Curve, vigour: Curve) -> tuple[Curve, Curve]:
    """Phase counts steps, and is even at the sensor's own. Strength dies away at each stop."""
    numbers = np.cumsum(1 + 2 * steps.first) - 3.0 + (not steps.own[0])
    lengths_s = np.minimum(steps.lengths_s, 0.9)
    first, last = steps.first, steps.last
    before_s, after_s = steps.times_s - 0.8 * lengths_s, steps.times_s + 0.7 * lengths_s
    times_s = np.concatenate([steps.times_s, before_s[first], after_s[last]])
    phases = np.concatenate([numbers, numbers[first] - 0.8, numbers[last] + 0.7])
    strengths = np.concatenate([vigour, np.zeros(first.sum() + last.sum())])
    order = np.argsort(times_s)
    phase, strength = (np.interp(time_s, times_s[order], y[order]) for y in (phases, strengths))
    return phase, strength
