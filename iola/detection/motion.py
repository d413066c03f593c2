"""The footfall network in numpy, and the core's detector around it."""

from collections.abc import Sequence

import numpy as np

from iola.core.observations import Observation, Placement
from iola.core.sensing.decoder import OUTPUTS
from iola.core.sensing.features import DIVISORS, INPUTS
from iola.core.sensing.footfalls import FootfallDetector
from iola.detection.recurrent import Frames, Linear, Recurrent
from iola.detection.weights import Weights
from iola.readings import Samples, plain

KIND = "footfall"
_DIVISORS = np.array(DIVISORS, np.float32)


def compress(frames: Frames) -> Frames:
    """From (..., INPUTS), each a frame's features and then the hint, to the network's input."""
    compressed: Frames = np.arcsinh(frames / _DIVISORS)
    return compressed


class NumpyNetwork:
    def __init__(self, weights: Weights) -> None:
        self._embed = Linear(weights, "embed", INPUTS)
        self._memory = Recurrent(weights, "memory", self._embed.outputs)
        self._mix = Linear(weights, "mix", self._memory.outputs)
        self._head = Linear(weights, "head", self._mix.outputs)
        if self._head.outputs != OUTPUTS:
            raise weights.damaged(f"it has {self._head.outputs} outputs, not {OUTPUTS}")

    def __call__(self, frames: Sequence[Sequence[float]]) -> list[list[float]]:
        inputs = compress(np.array(frames, np.float32))
        outputs: list[list[float]] = self.conclude(self.remember(inputs)).tolist()
        return outputs

    def remember(self, inputs: Frames) -> Frames:
        return self._memory(np.maximum(self._embed(inputs), 0))

    def conclude(self, memories: Frames) -> Frames:
        return self._head(np.maximum(self._mix(memories), 0))


class MotionDetector(FootfallDetector):
    def __init__(self, weights: Weights, placement: Placement = "auto") -> None:
        super().__init__(NumpyNetwork(weights), weights.number("threshold", 0, 1), placement)

    def feed(self, reading: Samples) -> list[Observation]:
        return self.detect(plain(reading))
