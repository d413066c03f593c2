"""Fitting the footfall model to one walker, from presses, labels or only a count."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from iola.analysis.step_count import count_motion
from iola.arrays import Times
from iola.core.errors import IolaError
from iola.core.observations import Footfall, Placement
from iola.core.sensing.decoder import ON_SHOE, WALKING, Decoder
from iola.core.sensing.footfalls import FeatureFrames
from iola.detection.choose import motion_weights
from iola.detection.motion import KIND, NumpyNetwork, compress
from iola.detection.weights import Weights, save_weights
from iola.profile import Profile
from iola.readings import plain
from iola.training.calibration import Verdict
from iola.training.footfall.calibration_labels import (
    FEWEST_STEPS,
    truth_from_count,
    truth_from_labels,
)
from iola.training.footfall.episode import GroundTruth, targets
from iola.training.footfall.recorded import evenly
from iola.training.footfall.refit import refit
from iola.training.footfall.validation import TOLERANCES_S, f1_score, footfalls_in
from iola.walks.labels import load_labels
from iola.walks.walk import MotionWalk

FITTING_SHARE = 0.7
LONGEST_S = 1800.0
"""More would teach nothing new, and would not be done in two minutes."""
THRESHOLDS = (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8)
"""Of those that do equally well, the first is taken."""
TRUSTED_COUNT = 0.95
"""A count that no fit comes this near is taken to be a mistake."""


class _Replay:
    """One walk as far as the network's recurrent layers, which calibration leaves alone."""

    def __init__(self, walk: MotionWalk, weights: Weights, placement: Placement) -> None:
        frames = FeatureFrames(placement).feed(plain(walk.sensors[0]))
        if len(frames) < FEWEST_STEPS:
            raise IolaError(f"{walk.path} is too short. Record a minute or more of walking.")
        self.walk, self._placement = walk, placement
        self.times_s: Times = np.array([frame[1:] for frame in frames])
        inputs = compress(np.array([frame[0] for frame in frames], np.float32))
        self.memories = NumpyNetwork(weights).remember(inputs)

    def footfalls(self, weights: Weights) -> list[Footfall]:
        decoder = Decoder(self._placement, weights.number("threshold", 0, 1))
        return footfalls_in(NumpyNetwork(weights).conclude(self.memories), self.times_s, decoder)

    def placement(self, weights: Weights) -> Placement:
        if self._placement != "auto":
            return self._placement
        outputs = NumpyNetwork(weights).conclude(self.memories)
        votes = np.tanh(outputs[:, ON_SHOE]) * (1 + np.tanh(outputs[:, WALKING] / 2))
        return "shoe" if votes.sum() > 0 else "body"


def calibrate_motion(
    walk: MotionWalk, profile: Profile, output: Path, *, steps: int | None = None, seed: int = 0
) -> Verdict:
    """Writes weights to `output` only if they do better than the profile's."""
    start = motion_weights(profile)
    if start.kind != KIND:
        raise IolaError(f"{start.source} is a {start.kind} model, which only `iola train` can fit.")
    if walk.duration_s > LONGEST_S:
        raise IolaError(
            f"{walk.path} lasts over {LONGEST_S / 60:.0f} minutes. Give a shorter walk."
        )
    if "threshold" in profile.detector:
        start = _with_threshold(start, float(np.clip(profile.detector["threshold"], 0.05, 0.95)))
    replay = _Replay(walk, start, profile.placement)
    accel_g, found = evenly(walk.sensors[0]), replay.footfalls(start)
    if steps is None:
        truth = truth_from_labels(walk, load_labels(walk), accel_g, replay.placement(start), found)
        fitted, verdict = _by_labels(replay, start, truth, seed)
    else:
        guess = truth_from_count(steps, accel_g, replay.placement(start), found)
        fitted, verdict = _by_count(replay, start, guess, steps, seed)
    if verdict.kept:
        save_weights(output, KIND, fitted.arrays, fitted.meta)
    return verdict


def _by_labels(
    replay: _Replay, start: Weights, truth: GroundTruth, seed: int
) -> tuple[Weights, Verdict]:
    fitting, held_out = _divided(truth)
    fitted = max(
        _candidates(replay, start, fitting, seed),
        key=lambda weights: f1_score(replay.footfalls(weights), fitting).f1,
    )
    before, after = (f1_score(replay.footfalls(each), held_out).f1 for each in (start, fitted))
    measure = f"F1 at {1000 * TOLERANCES_S[truth.placement]:.0f} ms on the part held out"
    return fitted, Verdict(before, after, measure, after > before)


def _by_count(
    replay: _Replay, start: Weights, guess: GroundTruth | None, steps: int, seed: int
) -> tuple[Weights, Verdict]:
    """The count is of the whole walk, so the part held out is judged by the steps that fit it."""

    def accuracy(weights: Weights) -> float:
        counted = count_motion(replay.walk, replay.footfalls(weights)).steps
        return max(1 - abs(counted / steps - 1), 0)

    if guess is None:
        fitted, sound = (
            max((_with_threshold(start, each) for each in THRESHOLDS), key=accuracy),
            True,
        )
    else:
        fitting, held_out = _divided(guess)
        fitted = max(_candidates(replay, start, fitting, seed), key=accuracy)
        was, now = (f1_score(replay.footfalls(each), held_out).f1 for each in (start, fitted))
        sound = now >= was
    before, after = accuracy(start), accuracy(fitted)
    # People lose count of a step or two themselves.
    kept = sound and after >= TRUSTED_COUNT and (after - before) * steps > 1.5
    return fitted, Verdict(before, after, "Count accuracy", kept)


def _divided(truth: GroundTruth) -> tuple[GroundTruth, GroundTruth]:
    cut_s = np.quantile(truth.times_s, FITTING_SHARE)
    first, last = truth.spans_s.clip(max=cut_s), truth.spans_s.clip(min=cut_s)
    return replace(truth, spans_s=first), replace(truth, spans_s=last)


def _candidates(replay: _Replay, start: Weights, truth: GroundTruth, seed: int) -> list[Weights]:
    wanted = targets(truth, replay.times_s[:, 0])
    taught = ~np.isnan(wanted[:, WALKING])
    if not taught.any():
        raise IolaError("No stretch of the walk is labelled for long enough to learn from.")
    fitted = refit(start, replay.memories[taught], wanted[taught], seed)
    return [_with_threshold(fitted, threshold) for threshold in THRESHOLDS]


def _with_threshold(weights: Weights, threshold: float) -> Weights:
    return replace(weights, meta={**weights.meta, "threshold": threshold})
