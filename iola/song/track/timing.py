"""Beat times to the millisecond, as even as the playing allows."""

import numpy as np

from iola.arrays import Times
from iola.song.track.spectra import FRAMES_PER_S

REACH_FRAMES = 3
SPANS = (1.5, 2.5, 4, 8, 16, 10_000)
"""Beats over which times are evened out. The last is a track played to a click."""
TOLERANCE_S = 0.002
"""A steadier reading wins unless it foretells the hits this much worse."""
GUESS_WEIGHT = 0.02


def settle(beats_s: Times, accents: Times) -> Times:
    """A groove is even, so each hit only votes on where its neighbourhood's beats lie."""
    hits_s, weights = _hits(beats_s, accents)
    misses_s = []
    for span in SPANS:
        foretold_s = _evened(hits_s, weights, span, own_weight=0)
        misses_s.append(np.average(np.abs(foretold_s - hits_s), weights=weights))
    span = max(
        s
        for s, miss_s in zip(SPANS, misses_s, strict=True)
        if miss_s <= min(misses_s) + TOLERANCE_S
    )
    return _evened(hits_s, weights, span, own_weight=1)


def _hits(beats_s: Times, accents: Times) -> tuple[Times, Times]:
    """The strongest accent near each beat, and its weight. With none, the beat as it is."""
    reach = np.arange(-REACH_FRAMES, REACH_FRAMES + 1)
    frames = np.rint(beats_s * FRAMES_PER_S)[:, None] + reach
    near = np.interp(frames, np.arange(len(accents)), accents, 0, 0).clip(0)
    peaks = near[:, 1:-1].argmax(axis=1)[:, None] + np.arange(3)
    heights = np.take_along_axis(near, peaks, axis=1)
    weights = (heights[:, 1] - 0.5).clip(0, 2)
    centres = (heights * np.take_along_axis(frames, peaks, axis=1)).sum(axis=1)
    hits_s = np.where(weights > 0, centres / (heights.sum(axis=1) + 1e-12) / FRAMES_PER_S, beats_s)
    return hits_s, weights + GUESS_WEIGHT


def _evened(times_s: Times, weights: Times, span: float, own_weight: float) -> Times:
    """At each beat, the straight line that best fits those around it."""
    reach = min(round(4 * span), len(times_s))
    away = np.arange(-reach, reach + 1.0)
    kernel = np.exp(-0.5 * (away / span) ** 2)
    kernel[reach] = own_weight

    def total(values: Times, power: int) -> Times:
        return np.correlate(np.pad(values * weights, reach), kernel * away**power, "valid")

    count, first, second = (total(np.ones(len(times_s)), power) for power in range(3))
    return (second * total(times_s, 0) - first * total(times_s, 1)) / (count * second - first**2)
