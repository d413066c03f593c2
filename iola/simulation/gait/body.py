"""What a sensor feels on the trunk, or swinging with a thigh or an arm."""

import numpy as np

from iola.simulation.gait.shapes import Curve, Dice, Felt, knocks, lever_g, sensed, smooth, wobble
from iola.simulation.gait.steps import Steps

BOUNCE_LAG, ARM_BOUNCE_LAG = 0.16, 0.21
"""Upward acceleration, at the pace's own frequency, peaks this share of a step after contact.

Measured on recordings, whose people lie within about 0.05 of it. An arm gives, and so is later.
"""
RUNNING_BOUNCE_LAG = 0.3
"""A runner's peaks in mid-stance."""
ORDINARY_STEP_S = 0.55


def briskness(step_s: Curve | float) -> Curve:
    """A slow walker takes the weight in a smaller share of the step: lags shrink by this factor."""
    return np.asarray(np.minimum(ORDINARY_STEP_S / step_s, 1) ** 0.4)


def on_body(steps: Steps, time_s: Curve, dice: Dice) -> Felt:
    rng, count, lengths_s = dice.rng, len(time_s), steps.lengths_s
    vigour = steps.sizes * np.minimum(ORDINARY_STEP_S / lengths_s, 1.3) ** dice(1.0, 1.8)
    vigour *= np.exp(rng.normal(0, 0.08, len(vigour))) * (1 + dice(-0.25, 0.25) * (steps.own - 0.5))
    phase, strength = _phase_and_strength(steps, time_s, vigour)
    running = np.interp(time_s, steps.times_s, steps.running) * np.minimum(3 * strength, 1)

    def wave(per_step: float, size: float, lag: Curve | float | None = None) -> Curve:
        lag = rng.random() / per_step if lag is None else lag
        return size * np.cos((per_step * (phase - lag) % 1 * (2 * np.pi)).astype(np.float32))

    brisk = np.interp(time_s, steps.times_s, briskness(lengths_s))
    on_thigh, on_arm, held = _carried(dice)
    # An arm soaks up the quicker part of the movement.
    ripple = dice.scale(0.005 if on_arm else 0.3, 1) if on_arm or held else 1.0
    lag = (ARM_BOUNCE_LAG if on_arm or held else BOUNCE_LAG) + dice(-0.05, 0.05)
    walk_g = wave(1, 1, lag * brisk)
    walk_g += ripple * wave(2, dice(0, 0.5), dice(0.08, 0.4) * brisk)
    walk_g += ripple * (wave(3, dice(0, 0.25)) + wave(1.5, dice(0, 0.3)))
    walk_g += ripple**0.5 * wave(0.5, dice(0, 0.25))
    stance = dice(0.58, 0.85)
    pushed = (phase + (stance / 2 - RUNNING_BOUNCE_LAG) / 2) % 1
    run_g = np.sin(np.pi * np.minimum(pushed / stance, 1)) * np.pi / 2 / stance - 1
    up_g = walk_g * dice.scale(0.07 if on_arm else 0.12, 0.5) * strength * (1 - running)
    up_g += run_g * running * dice(0.75, 1.05)
    forward_g = wave(1, dice(0.05, 0.25) * ripple**0.5, dice(-0.15, 0.1))
    forward_g += ripple * wave(2, dice(0, 0.12))
    aside_g = wave(0.5, dice(0.02, 0.12)) + wave(1.5, dice(0, 0.12)) + wave(2.5, dice(0, 0.08))
    forward_g, aside_g = forward_g * strength, aside_g * strength * ripple**0.7
    swing, hangs_m, own_side, knock_g = wave(0.5, dice(0, 0.06)), 0.0, 1.2, dice.scale(0.05, 0.8)
    ahead = dice(-0.3, 0.3)
    if on_thigh:  # It leads just before its own contact, and dips again as the knee gives.
        swing = wave(0.5, dice(0.25, 0.45), dice(-0.2, 0.02))
        swing += wave(1, dice(0.03, 0.1), dice(0.35, 0.6))
        hangs_m, own_side, knock_g = dice(0.05, 0.3), dice(1.5, 5), dice.scale(0.15, 0.8)
    elif on_arm:  # It swings against the thigh.
        swing, hangs_m = wave(0.5, dice(0.1, 0.5), dice(0.85, 1.2)), dice(0.15, 0.6)
        # A bent elbow, which bends further as it swings forward, makes alternate steps unlike.
        swing, ahead = swing + dice(0, 0.5) * swing**2, ahead + dice(0, 1.2) * dice.chance(0.6)
    drift = wobble(rng, count, dice(0.2, 1)) * dice.scale(0.005, 0.15)
    pitch = smooth(swing * np.minimum(strength, 1.1) ** 0.6, 0.1)
    limb_forward_g, limb_up_g = lever_g(pitch, ahead * hangs_m, -hangs_m)
    accel_g = np.stack([forward_g + limb_forward_g, aside_g, up_g + limb_up_g], 1)
    unsteady_g = dice(0.01, 0.07) * ripple**0.7 * (strength + 0.1)
    accel_g += wobble(rng, count, dice(3, 15)) * unsteady_g[:, None]
    felt = sensed(accel_g, pitch + drift[:, 0], drift[:, 1], drift[:, 2])
    sizes_g = knock_g * vigour * steps.forces * np.where(steps.own, own_side, 1)
    sizes_g *= (1 + steps.running) * (ripple / 2 if on_arm or held else 1)
    knocks_s = steps.times_s + dice(0.015, 0.06) * (1 - steps.running / 2)
    jolts_g = knocks(dice, count, knocks_s, sizes_g, (-0.4, 0, 1), dice(6, 18))
    if on_thigh and dice.chance(0.6):  # The knee snaps straight as the swing ends.
        snaps_s, snaps_g = steps.times_s[steps.own] - dice(0, 0.05), sizes_g[steps.own]
        jolts_g += knocks(dice, count, snaps_s, snaps_g * dice(0.3, 1.5), (1, 0, 0), dice(6, 20))
    return Felt(felt.movement_g + jolts_g, felt.gravity_g)


def _carried(dice: Dice) -> tuple[bool, bool, bool]:
    """Whether on a thigh, on a swinging arm or held in front. If none, then on the trunk."""
    on_thigh = dice.chance(0.36)
    on_arm = not on_thigh and dice.chance(0.55)
    return on_thigh, on_arm, not (on_thigh or on_arm) and dice.chance(0.6)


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
