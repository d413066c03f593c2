"""Scoring a network in training on held-out recordings, and choosing its threshold."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from iola.arrays import Times
from iola.core.observations import Footfall
from iola.core.sensing.decoder import Decoder
from iola.core.sensing.features import FRAME_S, INPUTS
from iola.core.sensing.footfalls import FeatureFrames
from iola.detection.motion import compress
from iola.detection.recurrent import Frames
from iola.readings import plain
from iola.training.footfall.episode import GroundTruth
from iola.training.footfall.recorded import RecordedWalk
from iola.training.scoring import Score, score, total
from iola.walks.walk import MotionWalk

THRESHOLDS = (0.5, 0.35, 0.65)
CLEAR_GAIN = 0.01
"""In F1. Less is chance, and no reason to leave even odds."""
TOLERANCES_S = {"shoe": 0.05, "body": 0.1, "auto": 0.1}
LONGEST_S = 25.0
"""Of each recording, from just before its labels start."""


def footfalls_in(outputs: Frames, times_s: Times, decoder: Decoder) -> list[Footfall]:
    """`times_s` (frames, 2) has when each frame ended and when it was known."""
    frames = zip(outputs.tolist(), times_s.tolist(), strict=False)
    seen = (
        each for output, (end_s, known_s) in frames for each in decoder.read(output, end_s, known_s)
    )
    return [each for each in seen if isinstance(each, Footfall)]


def f1_score(found: Sequence[Footfall], truth: GroundTruth) -> Score:
    """A shoe answers only for its own foot."""
    shoe = truth.placement == "shoe"
    return score(
        [step.time_s for step in found if not (shoe and step.foot == "other")],
        truth.times_s[truth.own] if shoe else truth.times_s,
        TOLERANCES_S[truth.placement],
        spans_s=truth.spans_s,
    )


class Validation:
    def __init__(self, sources: Sequence[RecordedWalk]) -> None:
        count = round(LONGEST_S / FRAME_S)
        self.inputs = np.zeros((count, len(sources), INPUTS), np.float32)
        self._ground_truths = [source.truth for source in sources]
        self._times_s = []
        for index, source in enumerate(sources):
            assert isinstance(source.example.walk, MotionWalk)
            samples, from_s = source.example.walk.sensors[0], max(source.truth.spans_s[0, 0] - 3, 0)
            part = slice(*np.searchsorted(samples.arrival_s, [from_s, from_s + LONGEST_S]))
            frames = FeatureFrames("auto").feed(plain(samples.part(part)))[:count]
            self.inputs[: len(frames), index] = compress(
                np.array([frame[0] for frame in frames], np.float32)
            )
            self._times_s.append(np.array([frame[1:] for frame in frames]))

    def figures(self, outputs: Frames) -> dict[str, float]:
        """Those of the best threshold, for the outputs (frames, recordings, width) of `inputs`."""
        usual, *others = (self._figures(outputs, threshold) for threshold in THRESHOLDS)
        best = max(others, key=lambda figures: figures["score"])
        return best if best["score"] > usual["score"] + CLEAR_GAIN else usual

    def _figures(self, outputs: Frames, threshold: float) -> dict[str, float]:
        scores: dict[str, list[Score]] = {"shoe": [], "body": []}
        for index, (truth, times_s) in enumerate(
            zip(self._ground_truths, self._times_s, strict=True)
        ):
            found = footfalls_in(outputs[:, index], times_s, Decoder("auto", threshold))
            heard = replace(truth, spans_s=truth.spans_s.clip(times_s[0, 0], times_s[-1, 0] - 0.2))
            scores["shoe" if truth.placement == "shoe" else "body"].append(f1_score(found, heard))
        totals = {place: total(parts) for place, parts in scores.items() if parts}
        return {
            "score": float(np.mean([each.f1 for each in totals.values()])),
            "threshold": threshold,
            **{f"{place}_f1": each.f1 for place, each in totals.items()},
            **{f"{place}_error_ms": 1000 * each.median_error_s for place, each in totals.items()},
        }
