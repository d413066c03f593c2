"""Measures of what a motion detector made of a recording."""

from dataclasses import dataclass, replace

import numpy as np

from iola.analysis.step_count import count_motion
from iola.arrays import Times
from iola.core.observations import Footfall, Forecast, Placement
from iola.core.pace.limits import LONGEST_STRIDE_S
from iola.detection.choose import observe
from iola.profile import Profile
from iola.readings import Samples
from iola.simulation.gait.shapes import G
from iola.training.corpus import Example
from iola.training.index import Recording
from iola.training.scoring import Score, score, within
from iola.walks.walk import MotionWalk

TOLERANCE_S = 0.05
AHEAD_S = 0.3
WINDOW_S = 10.0
RUNNING_STRIDES_S = (0.6, 0.9)
RUNNING_G = 0.5
PERIODIC = 0.6
"""The autocorrelation above which a window is taken to hold steady running."""


@dataclass(frozen=True, eq=False)
class Heard:
    example: Example
    footfalls: list[Footfall]
    forecasts: list[Forecast]

    @classmethod
    def of(cls, example: Example, profile: Profile) -> "Heard":
        seen = [observation for _, observation in observe(example.walk, profile)]
        footfalls = [each for each in seen if isinstance(each, Footfall)]
        return cls(example, footfalls, [each for each in seen if isinstance(each, Forecast)])

    @property
    def recording(self) -> Recording:
        return self.example.recording

    @property
    def placement(self) -> Placement:
        """What most of its footfalls say."""
        return "body" if 2 * len(self.times_s("unknown")) > len(self.footfalls) else "shoe"

    @property
    def count(self) -> int:
        assert isinstance(self.example.walk, MotionWalk)
        return count_motion(self.example.walk, self.footfalls).steps

    def times_s(self, foot: str) -> Times:
        return np.array([step.time_s for step in self.footfalls if step.foot == foot])

    def steps(self, tolerance_s: float = TOLERANCE_S) -> Score:
        """As `evaluate` scores: a shoe or shin answers for its own foot, and the body for both."""
        example = self.example
        found_s = [s.time_s for s in self.footfalls if not (example.on_shoe and s.foot == "other")]
        return score(found_s, example.own_s, tolerance_s, spans_s=example.spans_s)

    def score(self, foot: str) -> Score:
        """A footfall of no known foot counts against a shoe's own."""
        found = [step for step in self.footfalls if (step.foot == "other") == (foot == "other")]
        return score(
            [step.time_s for step in found],
            self.example.times_s[self.example.feet == foot],
            TOLERANCE_S,
            spans_s=self.example.spans_s,
            reported_s=[step.reported_s for step in found],
        )


def forecast_errors_s(heard: Heard, foot: str) -> Times:
    """For each contact with two strides before it: the forecast's error and sigma, then the errors
    of adding the last true stride, and the mean of up to four, to the last true contact.

    A contact with no fresh forecast has an infinite error.
    """
    true_s = heard.example.times_s[(heard.example.feet == foot) | (foot == "unknown")]
    forecasts = [each for each in heard.forecasts if each.foot == foot]
    reported_s, rows = np.array([each.reported_s for each in forecasts]), []
    for index in np.flatnonzero(within(true_s, heard.example.spans_s)):
        contact_s, strides_s = true_s[index], np.diff(true_s[max(index - 5, 0) : index + 1])
        if len(strides_s) < 3 or strides_s.max() > LONGEST_STRIDE_S:
            continue
        latest = int(np.searchsorted(reported_s, contact_s - AHEAD_S, "right")) - 1
        ours = (np.inf, 0.0)
        if latest >= 0 and reported_s[latest] > contact_s - 2 * AHEAD_S:
            ours = (forecasts[latest].time_s - contact_s, forecasts[latest].sigma_s)
        rows.append((*ours, strides_s[-2] - strides_s[-1], strides_s[:-1].mean() - strides_s[-1]))
    return np.array(rows).reshape(-1, 4)


def stride_ratios(heard: Heard) -> Times:
    """For each window of steady running: the strides found, over those that its period implies."""
    assert isinstance(heard.example.walk, MotionWalk)
    samples = heard.example.walk.sensors[0]
    period_s = float(np.median(np.diff(samples.arrival_s)))
    size, lags = round(WINDOW_S / period_s), np.rint(np.array(RUNNING_STRIDES_S) / period_s)
    own_s, each_s = heard.times_s("same"), heard.times_s("unknown")
    times_s = np.concatenate([own_s, each_s])
    order = np.argsort(times_s)
    strides = np.cumsum(np.where(order < len(own_s), 1, 0.5))
    ratios = []
    for start in range(0, len(samples.accel_g) - size, size):
        window = samples.accel_g[start : start + size]
        power = np.abs(np.fft.rfft(window - window.mean(axis=0), 2 * size, axis=0)) ** 2
        likeness = np.fft.irfft(power.sum(axis=1))
        lag = int(lags[0] + np.argmax(likeness[int(lags[0]) : int(lags[1])]))
        before, peak, after = likeness[lag - 1 : lag + 2]
        seconds_g = [second.std(axis=0).sum() for second in np.array_split(window, int(WINDOW_S))]
        unbroken = min(seconds_g) > max(0.6 * max(seconds_g), RUNNING_G)
        if unbroken and peak > max(PERIODIC * likeness[0], before, after):
            stride_s = (lag + (after - before) / (2 * (2 * peak - before - after))) * period_s
            edges_s = samples.arrival_s[[start, start + size]]
            found = np.diff(np.interp(edges_s, times_s[order], strides))[0]
            ratios.append(found * stride_s / WINDOW_S)
    return np.array(ratios)


def count_accuracy(heard: Heard) -> float:
    """Over the whole recording, with the phone being put away and taken out."""
    return 1 - abs(heard.count / len(heard.example.times_s) - 1)


def in_a_browser(example: Example) -> Example:
    """As a web page is given it: 60 Hz, unevenly stamped, and rounded to 0.1 m/s²."""
    assert isinstance(example.walk, MotionWalk)
    samples = example.walk.sensors[0]
    taken_s = np.arange(0, samples.arrival_s[-1], 1 / 60)
    read_g = np.stack(
        [np.interp(taken_s, samples.arrival_s, axis) for axis in samples.accel_g.T], 1
    )
    stamps_s = taken_s + np.random.default_rng(0).uniform(-0.004, 0.004, len(taken_s))
    rounded = Samples(stamps_s.clip(0), (np.round(read_g * G, 1) / G).astype(np.float32))
    return replace(example, walk=replace(example.walk, sensors=(rounded,)))


def without_gravity(example: Example, memory_s: float = 0.5) -> Example:
    """As an app without a gyroscope saves it: less a running mean of itself."""
    from scipy.signal import lfilter

    assert isinstance(example.walk, MotionWalk)
    samples = example.walk.sensors[0]
    share = example.walk.duration_s / len(samples.arrival_s) / memory_s
    moved_g = samples.accel_g - samples.accel_g[0]
    moved_g = (moved_g - lfilter([share], [1, share - 1], moved_g, axis=0)).astype(np.float32)
    return replace(
        example, walk=replace(example.walk, sensors=(replace(samples, accel_g=moved_g),))
    )
