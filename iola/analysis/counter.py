"""Counting the steps of a whole walk at once, with a many-to-one LSTM (Khan and Abedi, 2022)."""

from dataclasses import replace

import numpy as np

from iola.core.errors import IolaError
from iola.detection.recurrent import Frames, Linear, Recurrent
from iola.detection.timed import clocked
from iola.detection.weights import Weights
from iola.readings import Samples
from iola.walks.walk import MotionWalk, Walk

KIND = "counter"
RATE_HZ = 25
"""The paper's rate."""
PIECE_FRAMES = 4096
"""The LSTM takes a long walk in pieces, which bounds its working memory."""


class Counter:
    def __init__(self, weights: Weights) -> None:
        if weights.kind != KIND:
            raise IolaError(f"{weights.source} is a {weights.kind} model, not a {KIND}.")
        self._lstm = Recurrent(weights, "lstm", 1)
        size = self._lstm.outputs
        self._attention = None
        if "attention.weight" in weights.arrays:
            self._attention = weights.array("attention.weight", size, size)
        self._hidden = Linear(weights, "hidden", 2 * size)
        self._steps = Linear(weights, "steps", self._hidden.outputs)
        if self._steps.outputs != 1:
            raise weights.damaged("it does not give one number")

    def __call__(self, signal: Frames) -> float:
        """The steps in a signal (n,) at `RATE_HZ`."""
        frames = normalised(signal)[:, None]
        self._lstm.reset()
        starts = range(0, len(frames), PIECE_FRAMES)
        states = np.vstack([self._lstm(frames[start : start + PIECE_FRAMES]) for start in starts])
        summed = (states.sum(axis=0, dtype=np.float64) / RATE_HZ).astype(np.float32)
        context = states[-1]
        if self._attention is not None:
            scores = states @ (summed @ self._attention)
            shares = np.exp(scores - scores.max())
            context = shares @ states / shares.sum()
        steps = self._steps(self._hidden(np.concatenate([context, summed])[None]))
        return max(0.0, float(steps[0, 0]))


def count_steps(weights: Weights, walk: Walk) -> float:
    """Of both feet."""
    return Counter(weights)(walk_signal(walk))


def walk_signal(walk: Walk) -> Frames:
    if not isinstance(walk, MotionWalk):
        raise IolaError(f"A counter needs an accelerometer recording, which {walk.path} is not.")
    return _magnitude(walk.sensors[0])


def normalised(signal: Frames) -> Frames:
    """Into the range 0 to 1. A flat signal becomes 0."""
    result: Frames = (signal - signal.min()) / (np.ptp(signal) or np.float32(1))
    return result


def _magnitude(samples: Samples) -> Frames:
    """The size is taken before the mean of each frame, so that a quick jolt does not cancel out."""
    timed = clocked(samples)
    sizes_g = np.zeros_like(timed.accel_g)
    sizes_g[:, 0] = np.linalg.norm(timed.accel_g, axis=1)
    signal = replace(timed, accel_g=sizes_g).resampled(RATE_HZ).accel_g[:, 0]
    return signal if len(signal) else np.zeros(1, np.float32)
