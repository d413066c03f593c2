"""The curves, knocks and turns that simulated movement is made of."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Curve: TypeAlias = NDArray[np.float64]

RATE_HZ = 200
"""Movement is worked out at this rate, which holds a heel strike's ringing."""
G = 9.81
_KNOT_GAP_S = 0.008


@dataclass(frozen=True, slots=True, eq=False)
class Felt:
    """What a sensor feels (n, 3), in g along its own axes. It reads the sum of the two."""

    movement_g: Curve
    gravity_g: Curve


@dataclass(frozen=True, slots=True)
class Dice:
    """Draws a walker's traits. `variety` 1 uses the whole of each range, and 0 only its middle."""

    rng: np.random.Generator
    variety: float = 1.0

    def __call__(self, low: float, high: float) -> float:
        return (low + high) / 2 + (high - low) * self.variety * (self.rng.random() - 0.5)

    def scale(self, low: float, high: float) -> float:
        """Evenly by ratio."""
        return float(np.exp(self(np.log(low), np.log(high))))

    def chance(self, share: float) -> bool:
        """An unusual trait, which only full variety brings out."""
        return self.variety >= 1 and self.rng.random() < share

    def each(self, low: float, high: float, count: int, spread: float = 0.09) -> Curve:
        """A trait, which varies a little from step to step."""
        return self(low, high) + (high - low) * spread * self.rng.standard_normal(count)


def through(time_s: Curve, *knots: tuple[Curve, ArrayLike]) -> Curve:
    """A smooth curve that never overshoots. Each knot has a time and a value for every stride."""
    times_s = np.stack([when for when, _ in knots], axis=1).ravel()
    values = np.empty((len(knots[0][0]), len(knots)))
    for column, (_, value) in zip(values.T, knots, strict=True):
        column[:] = value
    levels = values.ravel()
    spacing_s = np.arange(len(times_s)) * _KNOT_GAP_S
    times_s = np.maximum.accumulate(times_s - spacing_s) + spacing_s
    widths_s, rises = np.diff(times_s), np.diff(levels)
    chords = rises / widths_s
    product, total = chords[:-1] * chords[1:], chords[:-1] + chords[1:]
    slopes = np.zeros(len(times_s))
    np.divide(2 * product, total, out=slopes[1:-1], where=product > 0)
    place = np.interp(time_s, times_s, np.arange(len(times_s)))
    piece = np.minimum(place.astype(int), len(widths_s) - 1)
    along = place - piece
    first, last = slopes[:-1] * widths_s, slopes[1:] * widths_s
    square, cube = 3 * rises - 2 * first - last, first + last - 2 * rises
    curve: Curve = levels[piece] + along * (
        first[piece] + along * (square[piece] + along * cube[piece])
    )
    return curve


def smooth(curve: Curve, width_s: float) -> Curve:
    """Along time, with no delay."""
    if curve.ndim == 2:
        return np.stack([smooth(column, width_s) for column in curve.T], axis=1)
    reach = max(1, round(width_s * RATE_HZ / 2))
    window = np.hanning(2 * reach + 3)[1:-1]
    padded = np.concatenate([np.full(reach, curve[0]), curve, np.full(reach, curve[-1])])
    return np.convolve(padded, window / window.sum(), "valid")


def rate_of(curve: Curve) -> Curve:
    rate: Curve = np.gradient(curve, 1 / RATE_HZ, axis=0)
    return rate


def wobble(rng: np.random.Generator, count: int, pace_hz: float, axes: int = 3) -> Curve:
    """Smooth noise (count, axes) of about unit size, which changes `pace_hz` times a second."""
    place = np.arange(count) * (pace_hz / RATE_HZ) + rng.random()
    piece = place.astype(int)
    along = (place - piece)[:, None]
    levels = rng.standard_normal((piece[-1] + 2, axes))
    rises = np.diff(levels, axis=0)
    noise: Curve = levels.take(piece, 0) + rises.take(piece, 0) * (along * along * (3 - 2 * along))
    return noise


def knocks(
    dice: Dice, count: int, times_s: Curve, sizes_g: ArrayLike, aim: ArrayLike, ring_hz: float
) -> Curve:
    """A short ringing (count, 3) from each of `times_s`, which starts roughly along `aim`."""
    rng, decay_s = dice.rng, dice.scale(0.4, 1.6) / ring_hz
    starts = np.ceil(times_s * RATE_HZ).astype(int)
    places = starts[:, None] + np.arange(min(int(5 * decay_s * RATE_HZ) + 2, RATE_HZ))
    age_s = (places / RATE_HZ - times_s[:, None])[..., None]
    ring = ring_hz * np.exp(rng.normal(0, 0.25, 3) + rng.normal(0, 0.08, (len(starts), 1, 3)))
    way = (
        np.asarray(aim, float)
        + rng.normal(0, 0.45 * dice.variety, 3)
        + rng.normal(0, 0.15, (len(starts), 1, 3))
    )
    waves = np.sin(2 * np.pi * ring * age_s) * np.exp(-age_s / decay_s) * way
    waves *= np.reshape(sizes_g, (-1, 1, 1))
    inside = (places >= 0) & (places < count)
    sums = [np.bincount(places[inside], axis, count) for axis in waves[inside].T]
    return np.stack(sums, 1, dtype=np.float64)


def sensed(accel_g: Curve, pitch: Curve, roll: Curve, yaw: Curve) -> Felt:
    """From the world's axes (forward, left, up) to those of a sensor turned by these radians."""
    x, y, z = accel_g.T
    (cos_p, cos_r, cos_y), (sin_p, sin_r, sin_y) = (
        wave(np.array([pitch, roll, yaw], np.float32)) for wave in (np.cos, np.sin)
    )
    x, y = cos_y * x + sin_y * y, cos_y * y - sin_y * x
    x, z = cos_p * x + sin_p * z, cos_p * z - sin_p * x
    y, z = cos_r * y + sin_r * z, cos_r * z - sin_r * y
    return Felt(np.stack([x, y, z], 1), np.stack([sin_p, sin_r * cos_p, cos_r * cos_p], 1))


def lever_g(pitch: Curve, forward_m: float, up_m: float) -> tuple[Curve, Curve]:
    """The forward and upward acceleration of a point on a limb, about the limb's pivot."""
    cos, sin = np.cos(pitch), np.sin(pitch)
    x, z = forward_m * cos - up_m * sin, forward_m * sin + up_m * cos
    return rate_of(rate_of(x)) / G, rate_of(rate_of(z)) / G


def any_rotation(rng: np.random.Generator) -> Curve:
    rotation: Curve = np.linalg.qr(rng.standard_normal((3, 3)))[0]
    return rotation * float(np.linalg.det(rotation))
