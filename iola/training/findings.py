"""What a detector found in a labelled walk, and how that scores."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from iola.analysis.step_count import count_footfalls
from iola.arrays import Times
from iola.core.observations import Footfall, Observation
from iola.core.sensing.tuning import TracePoint
from iola.detection.choose import Detectors
from iola.profile import Profile
from iola.readings import Samples, Sound
from iola.training.corpus import Example
from iola.training.scoring import OFFSET_REACH_S, Score, median_offset_s, nearest, score, within
from iola.walks.walk import SoundWalk

USUAL_THRESHOLD = 0.5


@dataclass(frozen=True, slots=True, eq=False)
class Findings:
    times_s: Times
    reported_s: Times
    trace: NDArray[np.float64]
    """Rows of time, signal and confidence."""
    threshold: float
    steps: float
    """Of both feet."""
    windows: Sequence[tuple[float, float, bool]] = ()
    """From, to, and whether it holds a footfall, if the model was asked that."""


class Trial:
    """Findings against labels. Labels that trail by their nature are moved by the median offset."""

    def __init__(self, example: Example, findings: Findings) -> None:
        self.example, self.findings = example, findings
        self.offset_s = (
            median_offset_s(findings.times_s, example.own_s) if example.trailing else 0.0
        )
        self.true_s = example.own_s + self.offset_s
        self._spans_s = example.spans_s + self.offset_s

    @property
    def steps(self) -> float:
        """The count of both feet. A count made from labels holds only for their spans."""
        found = self.findings
        if not self.example.labelled or not len(found.times_s):
            return found.steps
        inside = self.events(OFFSET_REACH_S)
        return found.steps * (inside.hits + inside.false) / len(found.times_s)

    def events(self, tolerance_s: float) -> Score:
        found = self.findings
        return score(
            found.times_s,
            self.true_s,
            tolerance_s,
            spans_s=self._spans_s,
            reported_s=found.reported_s,
        )

    def samples(self, tolerance_s: float) -> Score:
        """The paper's scoring, in which every sample over the threshold is a detection."""
        times_s, _, confidence = self.findings.trace.T
        true_s = times_s[nearest(times_s, self.true_s)] if len(times_s) else self.true_s
        over_s = times_s[confidence > self.findings.threshold]
        return score(over_s, true_s, tolerance_s, spans_s=self._spans_s)

    def windows(self) -> Score:
        """As the paper's baselines are scored: one answer for each window. No offset is removed."""
        from_s, to_s, said = np.reshape(self.findings.windows, (-1, 3)).T
        own_s, spans_s = self.example.own_s, self.example.spans_s
        holds = np.searchsorted(own_s, to_s, "right") > np.searchsorted(own_s, from_s)
        known = within(from_s, spans_s) & within(to_s, spans_s)
        return score(np.flatnonzero(known & (said > 0)), np.flatnonzero(known & holds), 0)


def stream(example: Example, profile: Profile) -> Findings:
    """Run the detector as the engine does. Labels speak of the first sensor, so only it is fed."""
    trace: list[TracePoint] = []
    walk, detectors = example.walk, Detectors(profile)
    readings: Iterable[Samples | Sound] = (
        walk.readings() if isinstance(walk, SoundWalk) else walk.sensors[:1]
    )
    seen: list[Observation] = []
    for reading in readings:
        detector = detectors.of(reading)
        detector.trace, settings = trace, detector.settings
        seen += detector.feed(reading)
    footfalls = [step for step in seen if isinstance(step, Footfall)]
    scored = [step for step in footfalls if not (example.on_shoe and step.foot == "other")]
    named = (settings[name] for name in ("threshold", "sample_threshold") if name in settings)
    return Findings(
        np.array([step.time_s for step in scored]),
        np.array([step.reported_s for step in scored]),
        np.array([(at.time_s, at.signal, at.confidence) for at in trace]).reshape(-1, 3),
        next((setting.value for setting in named), USUAL_THRESHOLD),
        count_footfalls(footfalls, one_shoe=True).steps,
    )
