"""The detector for accelerometers: sample clock, features, a small causal network, decoder."""

import math
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Protocol

from iola.core.observations import Footfall, Observation, Placement
from iola.core.sensing.decoder import Decoder
from iola.core.sensing.features import (
    ACROSS,
    FEATURES,
    HINTS,
    RATE_HZ,
    SAMPLES_A_FRAME,
    UP,
    FeatureExtractor,
)
from iola.core.sensing.resampler import Resampler
from iola.core.sensing.sample_clock import SampleClock
from iola.core.sensing.samples import PlainSamples
from iola.core.sensing.tuning import Setting, TracePoint

USUAL_SHOE_G, USUAL_BODY_G = 3.5, 0.55
"""The landing of an ordinary walk, which is given a force of a half."""
LANDING_FRAMES = 8
"""The foot's braking and its knock both lie in this much of the past when a step is reported."""


class Network(Protocol):
    def __call__(self, frames: Sequence[Sequence[float]]) -> Sequence[Sequence[float]]:
        """The decoder's `OUTPUTS` for each frame of `INPUTS`. State carries on between calls."""


class FeatureFrames:
    """Samples as they arrive, to frames: their features, when each ends and when it was known."""

    def __init__(self, placement: Placement) -> None:
        self._clock, self._grid, self._features = (
            SampleClock(),
            Resampler(RATE_HZ),
            FeatureExtractor(),
        )
        self._hint = HINTS[placement]
        self._begun: tuple[float, ...] = ()

    def feed(self, samples: PlainSamples) -> list[tuple[tuple[float, ...], float, float]]:
        frames = []
        for middle_s, x, y, z, known_s in self._grid.feed(self._clock.feed(samples)):
            self._begun += self._features.extract(x, y, z)
            if len(self._begun) == SAMPLES_A_FRAME * FEATURES:
                frames.append((self._begun + self._hint, middle_s + 0.5 / RATE_HZ, known_s))
                self._begun = ()
        return frames


class FootfallDetector:
    """On a shoe it tells of both feet, `same` and `other`. On the body every step is `unknown`."""

    def __init__(self, network: Network, threshold: float, placement: Placement = "auto") -> None:
        self.trace: list[TracePoint] | None = None
        self._framer = FeatureFrames(placement)
        self._network = network
        self._decoder = Decoder(placement, threshold)
        self._recent: deque[tuple[float, ...]] = deque(maxlen=LANDING_FRAMES)
        self._force = 0.5

    @property
    def settings(self) -> Mapping[str, Setting]:
        return {"threshold": Setting("Step threshold", self._decoder.threshold, 0.05, 0.95, 0.05)}

    def tune(self, name: str, value: float) -> None:
        if name != "threshold":
            raise KeyError(name)
        self._decoder.threshold = value

    def detect(self, samples: PlainSamples) -> list[Observation]:
        frames = self._framer.feed(samples)
        if not frames:
            return []
        outputs = self._network([frame[0] for frame in frames])
        found: list[Observation] = []
        for (features, end_s, known_s), output in zip(frames, outputs, strict=True):
            self._recent.append(features)
            for seen in self._decoder.read(output, end_s, known_s):
                found.append(self._weighed(seen) if isinstance(seen, Footfall) else seen)
            if self.trace is not None:
                confidence = self._decoder.confidence(output)
                self.trace.append(TracePoint(end_s, _movement_g(features), confidence))
        return found

    def _weighed(self, footfall: Footfall) -> Footfall:
        """A shoe cannot feel how hard the other foot lands, so that is taken to match its own."""
        if footfall.foot != "other":
            usual_g = USUAL_SHOE_G if footfall.foot == "same" else USUAL_BODY_G
            ratio = (max(map(_movement_g, self._recent)) / usual_g) ** 1.5
            self._force = ratio / (1 + ratio)
        return replace(footfall, force=self._force)


def _movement_g(frame: tuple[float, ...]) -> float:
    starts = range(0, SAMPLES_A_FRAME * FEATURES, FEATURES)
    return max(math.hypot(frame[start + UP], frame[start + ACROSS]) for start in starts)
