"""The detector for accelerometers: sample clock, features, a small causal network, decoder."""

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from iola.detection.decoder import OUTPUTS, Decoder
from iola.detection.detector import Setting, TracePoint
from iola.detection.features import (
    ACROSS,
    FEATURES,
    HINTS,
    INPUTS,
    RATE_HZ,
    SAMPLES_A_FRAME,
    UP,
    Senses,
    compress,
)
from iola.detection.recurrent import Frames, Linear, Recurrent
from iola.detection.weights import Weights
from iola.events import Footfall, Observation, Placement, Samples
from iola.walks.clock import Resampler, SampleClock

KIND = "footfall"
USUAL_SHOE_G, USUAL_BODY_G = 3.5, 0.55
"""The landing of an ordinary walk, which is given a force of a half."""
LANDING_FRAMES = 8
"""The foot's braking and its knock both lie in this much of the past when a step is reported."""


class Network:
    def __init__(self, weights: Weights) -> None:
        self._embed = Linear(weights, "embed", INPUTS)
        self._memory = Recurrent(weights, "memory", self._embed.outputs)
        self._mix = Linear(weights, "mix", self._memory.outputs)
        self._head = Linear(weights, "head", self._mix.outputs)
        if self._head.outputs != OUTPUTS:
            raise weights.damaged(f"it has {self._head.outputs} outputs, not {OUTPUTS}")

    def remember(self, inputs: Frames) -> Frames:
        return self._memory(np.maximum(self._embed(inputs), 0))

    def conclude(self, memories: Frames) -> Frames:
        return self._head(np.maximum(self._mix(memories), 0))


class Framer:
    """Samples as they arrive, to frames: their features, when each ends and when it was known."""

    def __init__(self, placement: Placement) -> None:
        self._clock, self._grid, self._senses = SampleClock(), Resampler(RATE_HZ), Senses()
        self._hint = HINTS[placement]
        self._begun: tuple[float, ...] = ()

    def feed(self, samples: Samples) -> list[tuple[tuple[float, ...], float, float]]:
        frames = []
        for middle_s, x, y, z, known_s in self._grid.rows(self._clock.rows(samples)):
            self._begun += self._senses.feel(x, y, z)
            if len(self._begun) == SAMPLES_A_FRAME * FEATURES:
                frames.append((self._begun + self._hint, middle_s + 0.5 / RATE_HZ, known_s))
                self._begun = ()
        return frames


class MotionDetector:
    """On a shoe it tells of both feet, `same` and `other`. On the body every step is `unknown`."""

    def __init__(self, weights: Weights, placement: Placement = "auto") -> None:
        self.trace: list[TracePoint] | None = None
        self._framer = Framer(placement)
        self._network = Network(weights)
        self._decoder = Decoder(placement, weights.number("threshold", 0, 1))
        self._recent: deque[tuple[float, ...]] = deque(maxlen=LANDING_FRAMES)
        self._force = 0.5

    @property
    def settings(self) -> Mapping[str, Setting]:
        return {"threshold": Setting("Step threshold", self._decoder.threshold, 0.05, 0.95, 0.05)}

    def tune(self, name: str, value: float) -> None:
        if name != "threshold":
            raise KeyError(name)
        self._decoder.threshold = value

    def feed(self, reading: Samples) -> list[Observation]:
        frames = self._framer.feed(reading)
        if not frames:
            return []
        inputs = compress(np.array([frame[0] for frame in frames], np.float32))
        outputs = self._network.conclude(self._network.remember(inputs))
        found: list[Observation] = []
        for (features, end_s, known_s), output in zip(frames, outputs.tolist(), strict=True):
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
