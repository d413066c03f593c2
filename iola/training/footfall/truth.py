"""What each recording is to teach: its own labels where they are exact, or else better ones."""

from collections.abc import Mapping

import numpy as np

from iola.arrays import Times
from iola.core.observations import Footfall
from iola.detection.motion import MotionDetector
from iola.detection.weights import Weights
from iola.simulation.gait.shapes import RATE_HZ, Curve
from iola.training.corpus import Example
from iola.training.footfall.episode import GroundTruth
from iola.training.footfall.labels import (
    IMPACT_AFTER_S,
    RUNNING_STEP_S,
    by_impact,
    snap,
    steps_by_bounce,
    with_other_foot,
)
from iola.training.scoring import BIAS_REACH_S, match
from iola.walks.walk import MotionWalk

FEWEST_STEPS = 4
LOOSE = ("bag", "pouch")
AGREEING_S = 0.04
"""A teacher's step that is this near a label is believed."""


def ground_truths(
    signals: Mapping[Example, Curve], teacher: Weights | None
) -> dict[Example, GroundTruth]:
    """Sensors that were worn together without labels all take the steps of the one on the trunk."""
    truths: dict[Example, GroundTruth] = {}
    of_trunk: dict[tuple[str, str, int], GroundTruth] = {}
    for example in sorted(signals, key=lambda each: each.recording.limb != "trunk"):
        recording, accel_g = example.recording, signals[example]
        outing = (recording.person, recording.activity, len(accel_g))
        if not example.labelled and recording.placement == "body" and outing in of_trunk:
            truths[example] = of_trunk[outing]
        elif (truth := _truth(example, accel_g, teacher)) and len(truth.spans_s):
            truths[example] = truth
            if recording.limb == "trunk":
                of_trunk[outing] = truth
    return truths


def _truth(example: Example, accel_g: Curve, teacher: Weights | None) -> GroundTruth | None:
    assert isinstance(example.walk, MotionWalk)
    times_s, spans_s = example.times_s, example.spans_s
    if example.labelled and not len(times_s):
        return GroundTruth("auto", times_s, times_s > 0, spans_s)
    if not example.labelled:
        if example.recording.placement != "body":
            return None
        times_s, spans_s = steps_by_bounce(accel_g)
        if example.recording.limb == "trunk":
            teacher = None  # The bounce was measured there, and needs no second opinion.
    elif len(example.own_s) < FEWEST_STEPS:
        return None
    elif example.on_shoe:
        own = example.feet == "same"
        if np.array_equal(times_s, example.walk.presses_s):
            times_s, own = with_other_foot(snap(accel_g, times_s))
        elif own.all():
            times_s, own = with_other_foot(times_s)
        return GroundTruth("shoe", times_s, own, spans_s)
    elif example.trailing:
        # Such labels give the pace, and say that nobody walked before or after. Not the phase.
        first_s, last_s = times_s[0] - 0.35, times_s[-1] + 0.15
        times_s, clear_s = steps_by_bounce(accel_g, float(np.median(np.diff(times_s))))
        times_s = times_s[(times_s > first_s) & (times_s < last_s)]
        spans_s = _joined(np.vstack([[0, first_s], clear_s, [last_s, len(accel_g) / RATE_HZ]]))
    by_bounce = example.trailing or not example.labelled
    recording = example.recording
    # An insole needs weight on it, and so answers a steady while after contact.
    inexact = by_bounce or recording.label_kind.startswith("insole")
    if teacher and inexact:
        found = MotionDetector(teacher, "body").feed(example.walk.sensors[0])
        taught_s = np.array([each.time_s for each in found if isinstance(each, Footfall)])
        times_s = retimed(times_s, taught_s, each_step=by_bounce)
    firm = recording.limb in IMPACT_AFTER_S and not any(word in recording.site for word in LOOSE)
    if inexact and firm and len(times_s) > 1 and np.median(np.diff(times_s)) > RUNNING_STEP_S:
        times_s = by_impact(accel_g, times_s, recording.limb)
    return GroundTruth("body", times_s, np.zeros(len(times_s), bool), spans_s)


def retimed(times_s: Times, taught_s: Times, *, each_step: bool) -> Times:
    """Moved by their median distance from a teacher's steps, if it found most of them.

    With `each_step`, one that the teacher then nearly agrees with takes the teacher's time.
    """
    found, hit = match(taught_s, times_s, BIAS_REACH_S)
    if 2 * len(hit) <= len(times_s):
        return times_s
    moved_s: Times = times_s + np.median(taught_s[found] - times_s[hit])
    if each_step:
        agreed = np.abs(taught_s[found] - moved_s[hit]) < AGREEING_S
        moved_s[hit[agreed]] = taught_s[found[agreed]]
    return moved_s


def _joined(spans_s: Times) -> Times:
    """Spans that touch, or nearly do, become one."""
    spans_s = spans_s[np.argsort(spans_s[:, 0])]
    ends_s = np.maximum.accumulate(spans_s[:, 1])
    apart = spans_s[1:, 0] > ends_s[:-1] + 0.4
    return np.stack([spans_s[np.r_[True, apart], 0], ends_s[np.r_[apart, True]]], 1)
