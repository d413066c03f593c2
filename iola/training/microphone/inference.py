"""Running a microphone model over a whole recording, and the measures of what it heard."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from iola.arrays import Audio, Times
from iola.core.observations import Footfall
from iola.core.pace.tracker import PaceTracker
from iola.detection.microphone import MicrophoneDetector
from iola.detection.weights import Weights
from iola.readings import Sound
from iola.training.scoring import Score, score

TOLERANCE_S = 0.05
CADENCE_WINDOW_S = 10
"""The paper's, and a sports watch's."""
FIRST_READOUT_S = 12
"""The baseline has its ten windows by then."""


@dataclass(frozen=True, slots=True, eq=False)
class Heard:
    steps_s: Times
    reported_s: Times
    contacts_s: Times
    """Ground contact time as it stood at each step, or nan."""
    confidences: Audio
    """In a step, hop by hop."""
    paces: Times
    """The tracker's pace over time, as rows of time and pace. 0 is not walking."""

    def score(self, true_s: Times, spans_s: Times | None = None) -> Score:
        return score(self.steps_s, true_s, TOLERANCE_S, spans_s=spans_s, reported_s=self.reported_s)

    def tracked(self, times_s: Times) -> Times:
        """The mean pace that the music would have followed, in the window up to each time."""
        at_s, paces = self.paces.T
        return np.array([paces[_in_window(at_s, time_s)].mean() for time_s in times_s])


def listen(weights: Weights, readings: Iterable[Sound]) -> Heard:
    detector, tracker = MicrophoneDetector(weights), PaceTracker()
    detector.trace = []
    steps, paces = [], []
    for reading in readings:
        # In pieces that hold one step at most, so that each has its own contact time.
        size = reading.rate_hz // 5
        for first in range(0, len(reading.frames), size):
            start_s = reading.start_s + first / reading.rate_hz
            piece = Sound(start_s, reading.rate_hz, reading.frames[first : first + size])
            for seen in detector.feed(piece):
                tracker.observe(seen)
                tracker.advance(seen.reported_s)
                if isinstance(seen, Footfall):
                    steps.append((seen.time_s, seen.reported_s, detector.contact_s or np.nan))
                else:
                    paces.append((seen.reported_s, tracker.pace.per_minute * tracker.pace.walking))
    steps_s, reported_s, contacts_s = np.reshape(steps, (-1, 3)).T
    confidences = np.array([point.confidence for point in detector.trace], np.float32)
    return Heard(steps_s, reported_s, contacts_s, confidences, np.reshape(paces, (-1, 2)))


def readout_times_s(true_s: Times, spans_s: Times) -> Times:
    """Each second at which a whole window of labelled walking has gone by."""
    times_s = np.arange(FIRST_READOUT_S, spans_s.max(initial=0) + 1e-6)
    edges_s = np.concatenate([[-np.inf], true_s, [np.inf]])
    pauses = np.flatnonzero(np.diff(edges_s) > 2)
    keep = np.zeros(len(times_s), bool)
    for from_s, to_s in spans_s:
        keep |= (times_s - CADENCE_WINDOW_S >= from_s) & (times_s <= to_s)
    for from_s, to_s in zip(edges_s[pauses], edges_s[pauses + 1], strict=True):
        keep &= (times_s <= from_s + 1) | (times_s - CADENCE_WINDOW_S >= to_s)
    return times_s[keep]


def counted(steps_s: Times, times_s: Times) -> Times:
    """Steps a minute in the window up to each time, from the first step in it to the last."""
    windows = (steps_s[_in_window(steps_s, time_s)] for time_s in times_s)
    return np.array(
        [60 * (len(each) - 1) / np.ptp(each) if len(each) > 1 else 0 for each in windows]
    )


def accuracies(paces: Times, true_s: Times, times_s: Times) -> Times:
    """One minus the relative error of each readout, and never under 0."""
    each: Times = np.maximum(1 - np.abs(paces / counted(true_s, times_s) - 1), 0)
    return each


def contact_errors_s(heard: Heard, true_s: Times, ends_s: Times) -> Times:
    """Each step's reported contact time, less that of the last contact to have ended by then."""
    ended = np.isfinite(ends_s)
    order = np.argsort(ends_s[ended])
    last = np.searchsorted(ends_s[ended][order], heard.steps_s) - 1
    errors_s = heard.contacts_s[last >= 0] - (ends_s - true_s)[ended][order][last[last >= 0]]
    finite_s: Times = errors_s[np.isfinite(errors_s)]
    return finite_s


def _in_window(times_s: Times, end_s: float) -> NDArray[np.bool_]:
    return (times_s > end_s - CADENCE_WINDOW_S) & (times_s <= end_s)
