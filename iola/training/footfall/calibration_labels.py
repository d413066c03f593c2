"""The steps of one walker's recording, from their presses, their labels or their count."""

from collections.abc import Sequence

import numpy as np

from iola.analysis.step_count import count_footfalls
from iola.arrays import Times
from iola.core.errors import IolaError
from iola.core.observations import Footfall, Placement
from iola.core.pace.limits import FASTEST_PACE, SLOWEST_PACE
from iola.simulation.gait.shapes import RATE_HZ, Curve, smooth
from iola.training.footfall.episode import GroundTruth
from iola.training.footfall.labels import snap, steps_by_bounce, with_other_foot
from iola.training.scoring import OFFSET_REACH_S, score
from iola.walks.labels import Labels
from iola.walks.walk import MotionWalk

FEWEST_STEPS = 20
EXACT_WITHIN_S = 0.04
"""Labels that agree with the model this well, in the median, were not made by hand."""
ONE_FOOT_S = 0.85
"""Presses further apart than this are for strides, not steps."""
BOTH_FEET_S = 0.6
"""Marks closer than this are for both feet."""
COUNT_SLACK = 0.04


def truth_from_labels(
    walk: MotionWalk,
    labels: Labels,
    accel_g: Curve,
    placement: Placement,
    found: Sequence[Footfall],
) -> GroundTruth:
    """`found` is what the model makes of the walk as it stands."""
    times_s, own = labels.times_s, np.array(labels.feet, str) == "same"
    if len(times_s) < FEWEST_STEPS:
        raise IolaError(
            f"{walk.path} has {len(times_s)} marked footfalls, and calibration needs "
            f"{FEWEST_STEPS}. Mark them while recording, list them in NAME.steps.csv, or give "
            "--steps N."
        )
    if placement == "shoe" and own.sum() < FEWEST_STEPS / 2:
        own = _own_foot(times_s, found)
    meant_s = times_s[own] if placement == "shoe" else times_s
    apart_s = float(np.median(np.diff(meant_s)))
    if placement == "shoe" and apart_s < BOTH_FEET_S:
        own = _own_foot(times_s, found)
        meant_s = times_s[own]
    misses_s = score(_own_s(found), meant_s, OFFSET_REACH_S).errors_s
    by_hand = np.array_equal(times_s, walk.presses_s) or (
        len(misses_s) > len(meant_s) / 2 and np.median(np.abs(misses_s)) > EXACT_WITHIN_S
    )
    spans_s = labels.spans_s if len(labels.spans_s) else _unbroken(meant_s, by_hand)
    if placement == "body":
        if by_hand or own.all():
            step_s = apart_s / 2 if apart_s > ONE_FOOT_S and own.all() else apart_s
            times_s, _ = steps_by_bounce(accel_g, max(step_s, 60 / FASTEST_PACE))
        own = np.zeros(len(times_s), bool)
    elif by_hand:
        times_s, own = with_other_foot(_in_phase(snap(accel_g, meant_s), found))
    elif own.all():
        times_s, own = with_other_foot(meant_s)
    if len(times_s) < FEWEST_STEPS:
        raise IolaError(f"The signal in {walk.path} shows no steps where its marks are.")
    return GroundTruth(placement, times_s, own, spans_s)


def truth_from_count(
    steps: int, accel_g: Curve, placement: Placement, found: Sequence[Footfall]
) -> GroundTruth | None:
    """The signal's own cycles at the pace that the count implies, if there are that many."""
    lively_g = smooth(np.linalg.norm(accel_g - smooth(accel_g, 1.0), axis=1), 2.0)
    moving = lively_g > 0.4 * np.quantile(lively_g, 0.9)
    moving_s = max(moving.sum(), 1) / RATE_HZ
    pace = 60 * steps / moving_s
    doubled = abs(count_footfalls(found, one_shoe=True).steps / (2 * steps) - 1) < COUNT_SLACK
    if doubled and pace < 75:
        raise IolaError(f"The walk seems to hold twice {steps} steps. Count both feet.")
    if steps < FEWEST_STEPS or not SLOWEST_PACE < pace < FASTEST_PACE:
        raise IolaError(
            f"--steps {steps} in {moving_s:.0f} s of movement is {pace:.0f} a minute. Calibration "
            f"needs {FEWEST_STEPS} steps or more, at {SLOWEST_PACE:g} to {FASTEST_PACE:g} a minute."
        )
    times_s, _ = steps_by_bounce(accel_g, (2 if placement == "shoe" else 1) * 60 / pace)
    times_s = times_s[moving[(times_s * RATE_HZ).astype(int)]]
    own = np.zeros(len(times_s), bool)
    if placement == "shoe" and len(times_s):
        # The foot is liveliest in mid-swing, so it lands a third of a stride after these times.
        times_s, own = with_other_foot(_in_phase(snap(accel_g, times_s + 60 / pace), found))
    if abs(len(times_s) / steps - 1) > COUNT_SLACK:
        return None
    return GroundTruth(placement, times_s, own, np.array([[0, len(accel_g) / RATE_HZ]]))


def _own_s(found: Sequence[Footfall]) -> Times:
    return np.array([step.time_s for step in found if step.foot != "other"])


def _own_foot(times_s: Times, found: Sequence[Footfall]) -> np.ndarray:
    """Of marks for both feet, those that closely follow a landing of the sensor's own."""
    padded_s = np.concatenate([[-np.inf], _own_s(found)])
    since_s = times_s - padded_s[np.searchsorted(padded_s, times_s + 0.1) - 1]
    own: np.ndarray = since_s < np.median(np.diff(times_s)) - 0.1
    if own.sum() < FEWEST_STEPS / 2:
        raise IolaError("Cannot tell whose foot each mark is. Mark only the foot with the sensor.")
    return own


def _in_phase(contacts_s: Times, found: Sequence[Footfall]) -> Times:
    """Snapping finds each step well, but the model knows better where in a landing contact is."""
    misses_s = score(_own_s(found), contacts_s, OFFSET_REACH_S).errors_s
    return contacts_s + (np.median(misses_s) if len(misses_s) > len(contacts_s) / 2 else 0.0)


def _unbroken(marks_s: Times, by_hand: bool) -> Times:
    """From the first mark to the last. Where presses skip, one may have been forgotten."""
    gaps_s = np.diff(marks_s)
    breaks = np.flatnonzero((gaps_s > 1.6 * np.median(gaps_s)) & by_hand)
    firsts, lasts = np.r_[0, breaks + 1], np.r_[breaks, len(marks_s) - 1]
    return np.stack([marks_s[firsts] - OFFSET_REACH_S, marks_s[lasts] + 0.1], 1)
