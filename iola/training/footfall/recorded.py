"""Recorded walks as episodes: at other paces and sizes, with starts, turns and stops put in."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import soxr

from iola.arrays import Times
from iola.core.pace.limits import SLOWEST_PACE
from iola.detection.timed import clocked
from iola.detection.weights import Weights
from iola.readings import Samples
from iola.simulation.gait.shapes import RATE_HZ, Curve, Dice, knocks, smooth, wobble
from iola.training.corpus import Example
from iola.training.footfall.episode import ALWAYS, EPISODE_S, TIME_S, Episode, GroundTruth
from iola.training.footfall.idling import fidgets_between
from iola.training.footfall.labels import RUNNING_STEP_S
from iola.training.footfall.simulated import loosened
from iola.training.footfall.truth import ground_truths
from iola.training.scoring import within
from iola.walks.walk import MotionWalk

SHORTEST_S = 2.0
FLAT_AT = 0.25
"""The foot lies flat about this share of a stride after contact."""
EVENED = 0.85
"""The share of shoe episodes whose limp is taken out."""
STANDS_FOR = (3, 8)
"""A stop takes the place of this many strides, or steps."""
SLOWED = 0.1
"""The share of episodes that are stretched to a far slower walk."""
AT_AN_END = 0.25
"""The share of episodes taken where a recording starts or ends, and a phone is handled."""


@dataclass(frozen=True, slots=True, eq=False)
class RecordedWalk:
    """A whole recording at the simulator's rate, as its reading at rest and its movement."""

    example: Example
    truth: GroundTruth
    rest_g: Curve
    movement_g: Curve
    seams_s: Times
    """The stillest moment of each stride or step, where it can be scaled without a click."""


def evenly(samples: Samples) -> Curve:
    """At the simulator's rate, from time 0."""
    timed = clocked(samples)
    if len(timed.taken_s) < 2:
        return np.zeros((0, 3))
    rate_hz = 1 / max(float(np.median(np.diff(timed.taken_s))), 1e-3)
    # A second of padding keeps the resampler's ringing clear of both ends.
    time_s = np.arange(-1, timed.taken_s[-1] + 1, 1 / rate_hz)
    even_g = np.stack([np.interp(time_s, timed.taken_s, axis) for axis in timed.accel_g.T], 1)
    resampled: Curve = soxr.resample(even_g, rate_hz, RATE_HZ)[RATE_HZ:-RATE_HZ]
    return resampled


def sources_of(examples: Sequence[Example], teacher: Weights | None = None) -> list[RecordedWalk]:
    """Those with something to learn from. A teacher times the steps that have no exact labels."""
    signals = {
        example: accel_g
        for example in examples
        if isinstance(example.walk, MotionWalk)
        and len(accel_g := evenly(example.walk.sensors[0])) >= SHORTEST_S * RATE_HZ
    }
    truths = ground_truths(signals, teacher)
    return [_source(example, truth, signals[example]) for example, truth in truths.items()]


def _source(example: Example, truth: GroundTruth, accel_g: Curve) -> RecordedWalk:
    rest_g = smooth(accel_g, 3.0)
    seams_s = truth.times_s + 0.6 * np.minimum(np.diff(truth.times_s, append=np.inf), 0.7)
    if truth.placement == "shoe":
        seams = _flat_moments(accel_g, truth.times_s[truth.own])
        seams_s, rest_g = seams / RATE_HZ, np.median(accel_g[seams], axis=0) + 0 * accel_g
    return RecordedWalk(example, truth, rest_g, accel_g - rest_g, seams_s)


def _flat_moments(accel_g: Curve, contacts_s: Times) -> np.ndarray:
    busy = smooth(np.abs(np.diff(accel_g, axis=0)).sum(axis=1), 0.15)
    strides_s = np.minimum(np.diff(contacts_s, append=np.inf), 1.6)
    starts_s = contacts_s[:, None] + strides_s[:, None] * (FLAT_AT + np.linspace(-0.04, 0.04, 9))
    tried = (starts_s * RATE_HZ).astype(int).clip(0, len(busy) - 1)
    return np.unique(tried[np.arange(len(tried)), busy[tried].argmin(axis=1)])


def varied(source: RecordedWalk, dice: Dice) -> Episode:
    truth, rng = source.truth, dice.rng
    from_s, to_s, speed = _time_map(source, dice)
    source_s = np.interp(TIME_S, to_s, from_s)
    gains = _gains(len(source.seams_s) + 1, dice, 0.25 if truth.placement == "shoe" else 0.5)
    gain = smooth(gains[np.searchsorted(source.seams_s, source_s)], 0.12)[:, None]
    gain *= max(speed ** dice(0.8, 1.8), 0.25) * dice.scale(0.7, 1.45)
    rest_g, moved_g = (_at(curve, source_s) for curve in (source.rest_g, source.movement_g))

    # Another place on the limb mixes the axes otherwise, and adds some of the motion's curvature.
    moved_g = moved_g @ (np.eye(3) + rng.normal(0, dice(0, 0.25), (3, 3)))
    if dice.chance(0.5):
        band_g = smooth(moved_g, dice(0.02, 0.06)) - smooth(moved_g, dice(0.1, 0.3))
        moved_g += band_g @ rng.normal(0, 0.3, (3, 3))
    if dice.chance(0.4):
        moved_g += dice(-1, 1) * (moved_g - smooth(moved_g, dice(0.03, 0.08)))
    kept = gains[np.searchsorted(source.seams_s, truth.times_s)] > 0
    times_s, own = np.interp(truth.times_s[kept], from_s, to_s), truth.own[kept]
    if truth.placement == "shoe" and dice.chance(0.35):
        knocks_s = times_s[own & (times_s > -1) & (times_s < EPISODE_S)] + dice(0.01, 0.05)
        sizes_g = dice.scale(1, 6) * np.exp(rng.normal(0, 0.2, len(knocks_s)))
        moved_g += knocks(dice, len(TIME_S), knocks_s, sizes_g, rest_g[0], dice.scale(15, 55))

    if truth.placement == "auto" and dice.chance(0.4):
        moved_g += wobble(rng, len(TIME_S), dice.scale(12, 120)) * dice.scale(0.01, 0.15)

    spans_s = np.interp(truth.spans_s, from_s, to_s) if len(truth.times_s) else ALWAYS
    spans_s = spans_s[(spans_s[:, 1] > 0) & (spans_s[:, 0] < EPISODE_S)]
    truth = GroundTruth(truth.placement, times_s, own, spans_s)
    moved_g = loosened(gain * moved_g, truth, dice) + fidgets_between(times_s, dice)
    return Episode(rest_g + moved_g, truth)


def _time_map(source: RecordedWalk, dice: Dice) -> tuple[Times, Times, float]:
    """Times in the source, where they fall in the episode, and how much faster that is."""
    truth, end_s = source.truth, len(source.rest_g) / RATE_HZ
    own_s, speed = truth.times_s[truth.own], dice.scale(0.7, 1.35)
    from_s, stretch = np.linspace(0, end_s, int(2 * end_s)), np.ones(1)
    if truth.placement == "shoe":
        stride_s = dice.scale(0.9, 1.3) if dice.chance(0.6) else dice.scale(0.65, 2.0)
        speed = float(np.clip(np.median(np.diff(own_s)) / stride_s, 0.7, 1.5))
        # Landing, standing and swinging each take their own share of the stride.
        marks_s = (own_s, source.seams_s, truth.times_s[~truth.own], np.array([0, end_s]))
        from_s, firsts = np.unique(np.concatenate(marks_s), return_index=True)
        factors = (*_phase_stretches(source, dice), 1.0)
        shares = [np.full(len(marks), each) for marks, each in zip(marks_s, factors, strict=True)]
        stretch = np.concatenate(shares)[firsts][:-1]
    if len(truth.times_s) > 1 and dice.chance(SLOWED):
        step_s = float(np.median(np.diff(truth.times_s)))
        if step_s > RUNNING_STEP_S:
            speed = step_s / dice(0.8, 60 / SLOWEST_PACE)
    drift = np.interp(from_s[:-1], *_drift(end_s, dice))
    to_s = np.concatenate([[0], np.cumsum(np.diff(from_s) * stretch * drift)]) / speed
    labelled_s = from_s[within(from_s, truth.spans_s)]
    middle_s = np.interp(dice.rng.choice(labelled_s) if len(labelled_s) else 0, from_s, to_s)
    if dice.chance(AT_AN_END * min(end_s / 120, 1)) and truth.placement == "body":
        middle_s = to_s[-1] * dice.chance(0.5)
    start_s = min(max(middle_s - dice(0.2, 0.8) * EPISODE_S, 0), max(to_s[-1] - EPISODE_S, 0))
    return from_s, to_s - start_s, speed


def _phase_stretches(source: RecordedWalk, dice: Dice) -> tuple[float, float, float]:
    """Most listeners do not limp, so the standing is usually stretched to make the steps even."""
    landing, standing, swinging = (dice.scale(0.87, 1.15) for _ in range(3))
    own, steps_s = source.truth.own[:-1], np.diff(source.truth.times_s)
    if own.any() and not own.all() and dice.chance(EVENED):
        first_s, second_s = np.median(steps_s[own]), np.median(steps_s[~own])
        landing_s = FLAT_AT * (first_s + second_s)
        wanted_s = swinging * second_s * dice.rng.normal(1, 0.025) - landing * landing_s
        standing = float(np.clip(wanted_s / max(first_s - landing_s, 0.05), 0.4, 2.5))
    return landing, standing, swinging


def _drift(end_s: float, dice: Dice) -> tuple[Times, Curve]:
    times_s = np.arange(0, end_s + 6, dice(2, 6))
    return times_s, np.exp(dice.rng.normal(0, dice.scale(0.005, 0.08), len(times_s)))


def _gains(count: int, dice: Dice, smallest: float) -> Curve:
    """For each stretch between seams: nothing while standing, less in a turn or beside a stop."""
    gains = np.exp(dice.rng.normal(0, 0.05, count))
    if count == 1 or dice.chance(0.4):
        return gains
    rng, restless = dice.rng, dice(0.02, 0.12)
    small = rng.random(count) < restless
    for start in np.flatnonzero(rng.random(count) < restless / 2):
        stop = start + int(rng.integers(*STANDS_FOR))
        small[max(start - 1, 0) : stop + 1] = True
        gains[start:stop] = 0
    return gains * np.where(small, rng.uniform(smallest, 1, count), 1)


def _at(curve: Curve, times_s: Times) -> Curve:
    place = np.clip(times_s * RATE_HZ, 0, len(curve) - 1.001)
    piece = place.astype(int)
    before = curve.take(piece, 0)
    values: Curve = before + (curve.take(piece + 1, 0) - before) * (place - piece)[:, None]
    return values
