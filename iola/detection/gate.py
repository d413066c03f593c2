"""The Iola Walker paper's Conv-LSTM as a detector, behind Iola's version of the paper's gate."""

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from iola.arrays import Times
from iola.core.observations import Footfall, Observation
from iola.core.sensing.resampler import Resampler
from iola.core.sensing.sample_clock import MAX_G, SampleClock
from iola.core.sensing.tuning import Setting, TracePoint
from iola.detection.recurrent import Frames, Linear, Recurrent, sigmoid
from iola.detection.timed import Timed
from iola.detection.weights import Weights
from iola.readings import Samples, plain

KIND = "conv-lstm"
RATE_HZ = 200
FEATURES = 5
"""x, y, z and their size in g, and the milliseconds since the sample before."""
WINDOW = 100
"""Half a second, as in the paper's app."""
FULL_FORCE_G = 6.0
MUTED = 1e6
"""The scale of a feature that never varied: it taught nothing, so it must not count later."""
PEAK_REACH_S = 0.15
"""Half the usual least gap: what lies farther from a peak's top is another footfall."""

SETTINGS = {
    "sample_threshold": Setting("Sample threshold", 0.85, 0, 1, 0.01),
    "window_threshold": Setting("Window threshold", 0.45, 0, 1, 0.01),
    "stride": Setting("Samples between looks", 10, 5, WINDOW, 1),
    "hit_window": Setting("Looks remembered", 3, 1, 10, 1),
    "required_hits": Setting("Hits required", 2, 1, 10, 1),
    "min_interval_ms": Setting("Least gap between footfalls (ms)", 300, 50, 1500, 10),
}
"""The thresholds and the gap are the paper's. Its app has 3 of 5 and 500 ms."""


class GateInputs:
    """The network's inputs, unscaled: from samples as they come, or else at an even `RATE_HZ`."""

    def __init__(self, resample: bool) -> None:
        self._grid = (SampleClock(), Resampler(RATE_HZ)) if resample else None
        self._last_s: float | None = None

    def feed(self, samples: Samples) -> tuple[Times, Frames, Times]:
        """Each frame's time, its features, and the arrival by which it was known."""
        if self._grid:
            clock, resampler = self._grid
            even = Timed.of(resampler.feed(clock.feed(plain(samples))))
            times_s, accel_g, known_s = even.taken_s, even.accel_g, even.known_s
            gaps_ms = np.full(len(times_s), 1000 / RATE_HZ)
        else:
            sound = (np.abs(samples.accel_g) < MAX_G).all(axis=1)
            times_s = known_s = samples.arrival_s[sound]
            accel_g = samples.accel_g[sound]
            before_s = times_s[:1] if self._last_s is None else self._last_s
            gaps_ms = 1000 * np.diff(times_s, prepend=before_s)
            self._last_s = times_s[-1] if len(times_s) else self._last_s
        columns = [accel_g, np.linalg.norm(accel_g, axis=1), gaps_ms]
        return times_s, np.column_stack(columns).astype(np.float32), known_s


@dataclass(frozen=True, slots=True, eq=False)
class Scaler:
    mean: Frames
    scale: Frames

    @classmethod
    def fitted(cls, features: Frames, turned: bool) -> "Scaler":
        """Axes that are to be `turned` every way are all scaled alike, about zero."""
        mean, scale = features.mean(axis=0, dtype=float), features.std(axis=0, dtype=float)
        if turned:
            mean[:3], scale[:3] = 0, np.sqrt(np.square(features[:, :3]).mean(dtype=float))
        return cls(mean.astype(np.float32), np.where(scale > 1e-6, scale, MUTED).astype(np.float32))

    @classmethod
    def stored(cls, weights: Weights, features: int) -> "Scaler":
        mean, scale = (weights.array(f"scaler.{part}", features) for part in ("mean", "scale"))
        if not (scale > 0).all():
            raise weights.damaged("scaler.scale must be above 0")
        return cls(mean, scale)

    def __call__(self, features: Frames) -> Frames:
        return (features - self.mean) / self.scale


class ConvLSTM:
    """The twin in numpy of `iola.training.papers.networks.ConvLSTM`, with its scaler."""

    def __init__(self, weights: Weights) -> None:
        self._scaler = Scaler.stored(weights, FEATURES)
        self._convolutions = []
        channels = FEATURES
        for name in ("convolutions.0", "convolutions.2"):
            kernel = weights.array(f"{name}.weight", None, channels, 3)
            channels = len(kernel)
            self._convolutions.append((kernel, weights.array(f"{name}.bias", channels)))
        self._lstm = Recurrent(weights, "lstm", channels)
        self._heads = [
            Linear(weights, f"{p}_head", self._lstm.outputs) for p in ("sample", "window")
        ]
        if any(head.outputs != 1 for head in self._heads):
            raise weights.damaged("a head does not give one number")

    def __call__(self, features: Frames) -> tuple[Frames, float]:
        """The probability of a footfall at each sample, and of one anywhere in the window."""
        frames = self._scaler(features)
        for kernel, bias in self._convolutions:
            padded = np.pad(frames, ((1, 1), (0, 0)))
            taps = (padded[tap : tap + len(frames)] @ kernel[:, :, tap].T for tap in range(3))
            frames = np.maximum(sum(taps, bias), 0)
        states = self._lstm(frames)
        sample_head, window_head = self._heads
        return sigmoid(sample_head(states))[:, 0], float(sigmoid(window_head(states[-1:]))[0, 0])


class Gate:
    """Turns looks at overlapping windows into footfalls: two thresholds, N of M, a least gap.

    The paper's app reads only a window's last sample. This reads all, and so can time the footfall.
    """

    def __init__(self) -> None:
        self.settings = dict(SETTINGS)
        self._hits: deque[float | None] = deque(maxlen=int(SETTINGS["hit_window"].high))
        self._last_s = -math.inf

    def whole(self, name: str) -> int:
        return max(1, round(self.settings[name].value))

    def look(self, times_s: Times, at_sample: Frames, in_window: float) -> float | None:
        """The time of the footfall that this look confirms, if it does."""
        # A footfall stays in the window for longer than the gap, so the gap runs from its own time.
        free = times_s >= self._last_s + self.settings["min_interval_ms"].value / 1000
        likely = np.where(free, at_sample, 0)
        hit = (
            likely.max() > self.settings["sample_threshold"].value
            and in_window > self.settings["window_threshold"].value
        )
        self._hits.append(_middle_s(times_s, likely) if hit else None)
        remembered = self.whole("hit_window")
        hits_s = [time_s for time_s in list(self._hits)[-remembered:] if time_s is not None]
        if len(hits_s) < min(self.whole("required_hits"), remembered):
            return None
        self._hits.clear()
        self._last_s = hits_s[-1]
        return self._last_s


def _middle_s(times_s: Times, likely: Frames) -> float:
    """The highest peak's mean time, by the odds. Its top may lie anywhere in a radio's burst."""
    near = np.abs(times_s - times_s[likely.argmax()]) < PEAK_REACH_S
    return float(np.average(times_s[near], weights=likely[near] / (1.001 - likely[near])))


class GateDetector:
    """Reports the foot that wears the sensor, after it has landed. It makes no forecasts."""

    def __init__(self, weights: Weights) -> None:
        self.trace: list[TracePoint] | None = None
        self._network = ConvLSTM(weights)
        self._features = GateInputs(bool(weights.number("resample", 0, 1)))
        self._gate = Gate()
        if weights.number("portable", 0, 1, default=0):
            # Its peaks last long enough for the app's 3 of 5, which fewer stray jolts get through.
            self.tune("required_hits", 3)
            self.tune("hit_window", 5)
        self._times_s: deque[float] = deque(maxlen=WINDOW)
        self._frames: deque[Frames] = deque(maxlen=WINDOW)
        self._fresh = 0

    @property
    def settings(self) -> Mapping[str, Setting]:
        return self._gate.settings

    def tune(self, name: str, value: float) -> None:
        self._gate.settings[name] = replace(self._gate.settings[name], value=value)

    def feed(self, reading: Samples) -> list[Observation]:
        footfalls: list[Observation] = []
        for time_s, frame, known_s in zip(*self._features.feed(reading), strict=True):
            self._times_s.append(time_s)
            self._frames.append(frame)
            self._fresh += 1
            due = len(self._frames) == WINDOW and self._fresh >= self._gate.whole("stride")
            if due and (footfall := self._look(float(known_s))):
                footfalls.append(footfall)
        return footfalls

    def _look(self, known_s: float) -> Footfall | None:
        times_s, frames = np.array(self._times_s), np.array(self._frames)
        at_sample, in_window = self._network(frames)
        sizes_g = frames[:, 3]
        if self.trace is not None:
            points = np.column_stack([times_s, sizes_g, at_sample])[-self._fresh :]
            self.trace.extend(TracePoint(*point) for point in points.tolist())
        self._fresh = 0
        time_s = self._gate.look(times_s, at_sample, in_window)
        if time_s is None:
            return None
        return Footfall(time_s, known_s, "same", min(1.0, float(sizes_g.max()) / FULL_FORCE_G))
