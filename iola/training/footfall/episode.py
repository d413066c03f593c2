"""A stretch of movement with its true steps, and what the network should say of it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from iola.arrays import Times
from iola.core.observations import Placement
from iola.core.sensing import decoder
from iola.detection.recurrent import Frames
from iola.simulation.gait.shapes import RATE_HZ, Curve
from iola.simulation.gait.steps import LONGEST_STEP_S

EPISODE_S = 20.0
TIME_S = np.arange(int(EPISODE_S * RATE_HZ)) / RATE_HZ
STILL_WALKING_S = 0.45
"""Nobody can know that a step was the last until the next one fails to start."""
ALWAYS = np.array([[-np.inf, np.inf]])
NO_STEPS: Times = np.empty(0)


@dataclass(frozen=True, slots=True, eq=False)
class GroundTruth:
    """Every step inside `spans_s` (n, 2) is listed. With no steps, the placement is `auto`."""

    placement: Placement
    times_s: Times
    own: NDArray[np.bool_]
    spans_s: Times

    @classmethod
    def stepless(cls) -> "GroundTruth":
        return cls("auto", NO_STEPS, np.empty(0, bool), ALWAYS)


@dataclass(frozen=True, slots=True, eq=False)
class Episode:
    """Readings (n, 3) in g, at the simulator's rate, and gravity's part in them if it is known."""

    accel_g: Curve
    truth: GroundTruth
    gravity_g: Curve | None = None


def targets(truth: GroundTruth, ends_s: Times) -> Frames:
    """(frames, outputs) for frames that end at these times. NaN where nothing is to be learnt."""
    wanted = np.full((len(ends_s), decoder.OUTPUTS), np.nan, np.float32)
    known = _covered(truth.spans_s, ends_s, decoder.LANDED_UNTIL_S, 0)
    foreseen = _covered(truth.spans_s, ends_s, 0, decoder.HORIZON_S)
    times_s = truth.times_s
    for index, contacts_s in enumerate((times_s[truth.own], times_s[~truth.own], times_s)):
        if truth.placement == "body" and decoder.FEET[index] != "unknown":
            continue
        group = wanted[:, index * decoder.GROUP :]
        since_s, until_s = _around(contacts_s, ends_s, -decoder.LANDED_FROM_S)
        landed, coming = since_s < decoder.LANDED_UNTIL_S, until_s < decoder.HORIZON_S
        group[:, decoder.LANDED] = np.where(known, landed, np.nan)
        group[:, decoder.SINCE] = np.where(known & landed, since_s, np.nan)
        group[:, decoder.COMING] = np.where(foreseen, coming, np.nan)
        # Times are taught a little past the horizon, where COMING may err towards yes.
        near = until_s < 1.2 * decoder.HORIZON_S
        group[:, decoder.UNTIL] = np.where(foreseen & near, until_s, np.nan)
    since_s, until_s = _around(times_s, ends_s, 0)
    walking = (since_s + until_s < LONGEST_STEP_S) | (since_s < STILL_WALKING_S)
    wanted[:, decoder.WALKING] = np.where(known & foreseen, walking, np.nan)
    if truth.placement != "auto":
        shown = (since_s < 2 * LONGEST_STEP_S) | (until_s < 0.1)
        wanted[shown, decoder.ON_SHOE] = truth.placement == "shoe"
    return wanted


def _around(contacts_s: Times, ends_s: Times, early_s: float) -> tuple[Times, Times]:
    """The time since the last contact and until the next. They change places `early_s` early."""
    padded_s = np.concatenate([[-np.inf], contacts_s, [np.inf]])
    after = np.searchsorted(padded_s, ends_s + early_s)
    return ends_s - padded_s[after - 1], padded_s[after] - ends_s


def _covered(spans_s: Times, ends_s: Times, before_s: float, after_s: float) -> NDArray[np.bool_]:
    covered = np.zeros(len(ends_s), bool)
    for from_s, to_s in spans_s:
        covered |= (ends_s - before_s >= from_s) & (ends_s + after_s <= to_s)
    return covered
