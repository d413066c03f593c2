"""Most records are played to a click, which runs on through breaks and cross-rhythms."""

from itertools import pairwise

import numpy as np

from iola.arrays import Times
from iola.song.track.accents import moving_mean
from iola.song.track.grid import by_beat

ON_CLICK_S = 0.025
LEAST_SHARE = 0.75
"""Of the beats must lie on one even grid."""
RUN = 9
"""So many beats on the click in a row are no accident."""
BETTER_FIT = 0.5
"""In standard deviations of the accents."""
LONGEST_SLIP = 48
"""A passage that is off the click for more beats than this means it."""


def keep_to_click(beats_s: Times, accents: Times) -> Times:
    """Put beats that strayed from a click back on it. A free opening or close stays as it is."""
    if len(beats_s) < 4 * RUN:
        return beats_s
    click_s = _likeliest_click(beats_s)
    nearest = np.rint(np.interp(beats_s, click_s, np.arange(len(click_s)))).astype(np.intp)
    is_on = np.abs(beats_s - click_s[nearest]) < ON_CLICK_S
    sure = np.flatnonzero(moving_mean(is_on.astype(np.float64), RUN) > 0.99)
    if is_on.mean() < LEAST_SHARE or not len(sure):
        return beats_s
    first, last = sure[0], sure[-1]
    pieces = [_better(beats_s[:first], click_s[: nearest[first]], accents)]
    for start, end in pairwise(sure):
        tracked_s, even_s = beats_s[start:end], click_s[nearest[start] : nearest[end]]
        # Players lean ahead of the beat and come back, but do not gain or lose one.
        may_lean = len(tracked_s) == len(even_s)
        pieces.append(_better(tracked_s, even_s, accents) if may_lean else even_s)
    pieces.append(_better(beats_s[last:], click_s[nearest[last] :], accents))
    return np.concatenate(pieces)


def _likeliest_click(beats_s: Times) -> Times:
    span = 2 * RUN
    periods_s = np.median(beats_s[span:] - beats_s[:-span]) / span * np.linspace(0.998, 1.002, 201)
    agreement = np.array([np.exp(2j * np.pi * beats_s / each).sum() for each in periods_s])
    best = np.abs(agreement).argmax()
    period_s, phase = periods_s[best], np.angle(agreement[best]) / (2 * np.pi)
    counts = np.arange(beats_s[0] // period_s - 1, beats_s[-1] // period_s + 2)
    return np.asarray((counts + phase) * period_s)


def _better(tracked_s: Times, click_s: Times, accents: Times) -> Times:
    if min(len(tracked_s), len(click_s)) < 2:
        return click_s
    tracked, click = (
        by_beat(accents, each)[:, 0].mean() + by_beat(accents, each, 0.5)[:, 0].mean()
        for each in (tracked_s, click_s)
    )
    is_free = tracked > click + BETTER_FIT
    is_meant = len(tracked_s) > LONGEST_SLIP and tracked > BETTER_FIT
    return tracked_s if is_free or is_meant else click_s
