"""Labelled walks, cut into the paper's overlapping windows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from iola.core.errors import IolaError
from iola.core.sensing.link_timing import BUNCHED, BURSTY_SHARE
from iola.detection.gate import GateInputs
from iola.detection.recurrent import Frames
from iola.readings import Samples
from iola.training.corpus import Example
from iola.training.papers.networks import Design
from iola.training.scoring import nearest, within
from iola.walks.walk import MotionWalk

MUTED = 1e6
"""The scale of a feature that never varied: it taught nothing, so it must not count later."""


@dataclass(frozen=True, slots=True, eq=False)
class Scaler:
    mean: Frames
    scale: Frames

    @classmethod
    def fitted(cls, features: Frames) -> "Scaler":
        mean, scale = features.mean(axis=0, dtype=float), features.std(axis=0, dtype=float)
        return cls(mean.astype(np.float32), np.where(scale > 1e-6, scale, MUTED).astype(np.float32))

    def __call__(self, features: Frames) -> Frames:
        return (features - self.mean) / self.scale


class Windows:
    """Every window that lies wholly in a labelled span. With no scaler, it fits its own."""

    def __init__(
        self, examples: Sequence[Example], design: Design, resample: bool, scaler: Scaler | None
    ) -> None:
        features, targets, starts, done = [], [], [], 0
        for example in examples:
            times_s, frames, _ = GateInputs(resample).feed(first_sensor(example))
            for span_s in example.spans_s:
                inside = within(times_s, span_s)
                if (length := int(inside.sum())) < design.window:
                    continue
                target = np.zeros(length, np.float32)
                target[nearest(times_s[inside], example.own_s[within(example.own_s, span_s)])] = 1
                features.append(frames[inside, : design.features])
                targets.append(target)
                starts.append(done + np.arange(0, length - design.window + 1, design.stride))
                done += length
        if not starts:
            raise IolaError(
                f"{examples[0].recording.path} has too little labelled walking: both training and "
                f"validation need {design.window} samples in a row."
            )
        self.scaler = scaler or Scaler.fitted(np.vstack(features))
        self._features = torch.from_numpy(self.scaler(np.vstack(features)))
        self._targets = torch.from_numpy(np.concatenate(targets))
        self._starts = torch.from_numpy(np.concatenate(starts))
        self._offsets = torch.arange(design.window)
        before = np.append(0, np.cumsum(self._targets.numpy(), dtype=int))
        first = self._starts.numpy()
        self.footfalls: NDArray[np.int64] = before[first + design.window] - before[first]
        """How many each window holds."""

    def __len__(self) -> int:
        return len(self._starts)

    def take(self, chosen: NDArray[np.int64]) -> tuple[Tensor, Tensor]:
        """Features (n, samples, features) and targets (n, samples)."""
        rows = self._starts[torch.from_numpy(chosen)][:, None] + self._offsets
        return self._features[rows], self._targets[rows]


def first_sensor(example: Example) -> Samples:
    if not isinstance(example.walk, MotionWalk):
        raise IolaError(f"{example.recording.path} is sound. This model needs an accelerometer.")
    return example.walk.sensors[0]


def comes_in_bursts(samples: Samples) -> bool:
    """As in the paper's own files, whose stamps are a radio's arrival times."""
    gaps_s = np.diff(samples.arrival_s)
    return bool(len(gaps_s) and np.mean(gaps_s < BUNCHED * gaps_s.mean()) > BURSTY_SHARE)
