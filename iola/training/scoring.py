"""Scoring detections as events, each matched to at most one true footfall."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from iola.arrays import Times

ROUNDING_S = 1e-9
"""Times on a sample grid differ by exactly the tolerance, but for rounding."""
BIAS_REACH_S = 0.15
"""Bias is judged on pairs this far apart, since a tight tolerance would hide a large one."""
OFFSET_REACH_S = 0.45
"""A slow thumb and a crowded radio link can together put a press 0.4 s behind its footfall."""


@dataclass(frozen=True, slots=True, eq=False)
class Score:
    """Scores add up over recordings. With nothing to find and nothing found, F1 is 1."""

    missed: int = 0
    false: int = 0
    errors_s: Times = field(default_factory=lambda: np.empty(0))
    """Detected minus true time, for each hit."""
    delays_s: Times = field(default_factory=lambda: np.empty(0))
    """From the true time until the detector knew, for each hit."""

    @property
    def hits(self) -> int:
        return len(self.errors_s)

    @property
    def precision(self) -> float:
        return _share(self.hits, self.false)

    @property
    def recall(self) -> float:
        return _share(self.hits, self.missed)

    @property
    def f1(self) -> float:
        return _share(2 * self.hits, self.missed + self.false)

    @property
    def median_error_s(self) -> float:
        """Of the error's size; nan without hits."""
        return median(np.abs(self.errors_s))

    @property
    def median_delay_s(self) -> float:
        return median(self.delays_s)


def total(scores: Iterable[Score]) -> Score:
    parts = [Score(), *scores]
    return Score(
        sum(part.missed for part in parts),
        sum(part.false for part in parts),
        np.concatenate([part.errors_s for part in parts]),
        np.concatenate([part.delays_s for part in parts]),
    )


def score(
    detected_s: ArrayLike,
    true_s: ArrayLike,
    tolerance_s: float,
    *,
    spans_s: ArrayLike | None = None,
    reported_s: ArrayLike | None = None,
) -> Score:
    """Only `spans_s` (n, 2) are fully labelled, so misses and extras elsewhere do not count."""
    detected, true = np.asarray(detected_s, float), np.asarray(true_s, float)
    reported = detected if reported_s is None else np.asarray(reported_s, float)
    found, hit = match(detected, true, tolerance_s)
    counts = within(true[hit], spans_s)
    return Score(
        missed=int(within(np.delete(true, hit), spans_s).sum()),
        false=int(within(np.delete(detected, found), spans_s).sum()),
        errors_s=(detected[found] - true[hit])[counts],
        delays_s=(reported[found] - true[hit])[counts],
    )


def match(
    detected_s: Times, true_s: Times, tolerance_s: float
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Indices of the detections and of the true times that pair up, closest pairs first."""
    order = np.argsort(detected_s, kind="stable")
    reach_s = tolerance_s + ROUNDING_S
    firsts = np.searchsorted(detected_s[order], true_s - reach_s, "left")
    lasts = np.searchsorted(detected_s[order], true_s + reach_s, "right")
    candidates = sorted(
        (abs(detected_s[found] - true_s[hit]), hit, found)
        for hit, (first, last) in enumerate(zip(firsts, lasts, strict=True))
        for found in order[first:last].tolist()
    )
    partner: dict[int, int] = {}
    taken: set[int] = set()
    for _, hit, found in candidates:
        if hit not in partner and found not in taken:
            partner[hit] = found
            taken.add(found)
    pairs = np.array(sorted(partner.items()), np.intp).reshape(-1, 2)
    return pairs[:, 1], pairs[:, 0]


def median_offset_s(detected_s: ArrayLike, true_s: ArrayLike) -> float:
    """How late detections are against labels such as button presses; 0 if none pair up."""
    errors_s = score(detected_s, true_s, OFFSET_REACH_S).errors_s
    return median(errors_s) if len(errors_s) else 0.0


def nearest(grid_s: Times, times_s: Times) -> NDArray[np.intp]:
    """For each time, the index of the nearest point of a rising grid."""
    return np.searchsorted((grid_s[1:] + grid_s[:-1]) / 2, times_s)


def within(times_s: Times, spans_s: ArrayLike | None) -> NDArray[np.bool_]:
    """Which times lie in a span, ends included. All do when `spans_s` is None."""
    if spans_s is None:
        return np.ones(len(times_s), bool)
    inside = np.zeros(len(times_s), bool)
    for from_s, to_s in np.asarray(spans_s, float).reshape(-1, 2):
        inside |= (times_s >= from_s - ROUNDING_S) & (times_s <= to_s + ROUNDING_S)
    return inside


def median(values: Times) -> float:
    return float(np.median(values)) if len(values) else math.nan


def _share(right: int, wrong: int) -> float:
    return right / (right + wrong) if right + wrong else 1.0
