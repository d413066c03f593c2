"""Simulated movement that holds no steps."""

import numpy as np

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
from iola.training.footfall.episode import EPISODE_S, TIME_S, Episode, GroundTruth

_COUNT = len(TIME_S)
UP: Curve = np.array([0.0, 0.0, 1.0])


def idling(dice: Dice) -> Episode:
    kinds = (_bumps, _fidgets, _tapping, _pedalling, _riding, _shaking)
    kind = dice.rng.choice(len(kinds), p=[0.06, 0.18, 0.06, 0.21, 0.15, 0.34])
    return Episode(kinds[kind](dice) + UP, GroundTruth.stepless())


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


def _now_and_then(dice: Dice) -> Curve:
    level = wobble(dice.rng, _COUNT, dice(0.3, 1.5), 1)
    return np.clip(2 * (level - dice(-0.8, 0.8)), 0, 1)


def _bumps(dice: Dice) -> Curve:
    times_s = np.cumsum(dice(0.3, 2) + dice.rng.exponential(dice(1, 5), 12)) - 1
    sizes_g = dice.scale(0.3, 8) * np.exp(dice.rng.normal(0, 0.4, len(times_s)))
    return knocks(dice, _COUNT, times_s, sizes_g, UP, dice.scale(3, 50))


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
    return felt.movement_g + felt.gravity_g - UP


def _turns(dice: Dice, rate_hz: float) -> Curve:
    drift = 1 + dice.scale(0.003, 0.1) * wobble(dice.rng, _COUNT, 0.5, 1)[:, 0]
    return np.cumsum(drift) * rate_hz / RATE_HZ


def _tapping(dice: Dice) -> Curve:
    """A foot that beats time, or a jiggling leg: rhythm without travel."""
    rate_hz, when = dice.scale(1, 7), _now_and_then(dice)[:, 0]
    turns = _turns(dice, rate_hz)
    pitch = smooth(np.sin(np.pi * turns) ** 2 * when, 0.1) * dice(0.05, 0.35) / max(1, rate_hz / 2)
    forward_g, up_g = lever_g(pitch, dice(0.05, 0.2), 0.05)
    felt = sensed(np.stack([forward_g, 0 * up_g, up_g], 1), pitch, 0 * pitch, 0 * pitch)
    taps = np.flatnonzero(np.diff(np.floor(turns)))
    taps_g = knocks(dice, _COUNT, TIME_S[taps], dice.scale(0.1, 2) * when[taps], UP, dice(20, 50))
    return felt.movement_g + felt.gravity_g + taps_g - UP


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
    return felt.movement_g + felt.gravity_g + jolts_g - UP


def _riding(dice: Dice) -> Curve:
    """A road's rumble and potholes, and a vehicle's sway."""
    rng = dice.rng
    rough = np.exp(dice(0, 0.7) * wobble(rng, _COUNT, dice(0.3, 3), 1))
    rumble_g = wobble(rng, _COUNT, dice.scale(12, 120)) * dice.scale(0.01, 0.35) * rough
    sway_g = wobble(rng, _COUNT, dice.scale(0.3, 6)) * dice.scale(0.01, 0.1)
    if dice.chance(0.5):  # On its springs, which ring at about a walker's pace, but never evenly.
        angle = 2 * np.pi * dice(1, 2.5) * TIME_S
        swell = wobble(rng, _COUNT, dice(1, 3), 2) * dice.scale(0.01, 0.1)
        sway_g[:, 2] += swell[:, 0] * np.sin(angle) + swell[:, 1] * np.cos(angle)
    return rumble_g + sway_g + dice(0, 0.3) * _bumps(dice)


def _shaking(dice: Dice) -> Curve:
    """To and fro at one rate: a shaken phone, or a pocket that rocks over a pedal.

    A walk always holds two rates, the step's and the stride's.
    """
    rng, shaken = dice.rng, dice.chance(0.45)
    rate_hz = dice.scale(2, 6.5) if shaken else dice(0.6, 1.9)
    size_g = dice.scale(0.4, 3) if shaken else dice.scale(0.2, 0.7)
    angle = 2 * np.pi * _turns(dice, rate_hz)[:, None] + rng.normal(0, dice.scale(0.1, 1.5), 3)
    wave = np.sin(angle) + dice(0, 0.3) * (shaken and dice.chance(0.4)) * np.sin(
        2 * angle + dice(0, 6.3)
    )
    way = rng.normal(0, 1, 3) + UP * dice(0 if shaken else 1.5, 4)
    swell = np.exp(dice.scale(0.01, 0.25) * wobble(rng, _COUNT, 0.7, 1))
    if dice.chance(0.3):
        swell *= _now_and_then(dice)
    noise_g = wobble(rng, _COUNT, dice.scale(30, 150)) * dice.scale(0.01, 0.15)
    return np.asarray(wave * swell * (size_g * way / np.linalg.norm(way)) + noise_g)
