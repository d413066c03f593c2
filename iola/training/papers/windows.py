"""Labelled walks, cut into the paper's overlapping windows."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from iola.core.errors import IolaError
from iola.core.observations import Footfall
from iola.core.sensing.link_timing import BUNCHED, BURSTY_SHARE
from iola.detection.gate import RATE_HZ, GateInputs, Scaler
from iola.readings import Samples
from iola.simulation.gait import sensor_signal
from iola.training.corpus import Example
from iola.training.index import Recording
from iola.training.papers.networks import Design
from iola.training.scoring import nearest, within
from iola.walks.walk import MotionWalk

Batch: TypeAlias = tuple[Tensor, Tensor]
BUMP = np.exp(-0.5 * (np.arange(-12, 13, dtype=np.float32) / 3) ** 2)
"""A footfall as a portable model's target. No label is exact to one sample."""
SLOWEST, QUICKEST = 0.75, 1.45
"""Other paces, and a link that loses a third of the samples, as the paper's does."""
SHOES_A_PERSON, SHOE_S = 30, 10
KNOCK_G, KNOCK_SAMPLES, KNOCK_EVERY_SAMPLES = 2.5, (1, 5), 200
"""In some shoes the toe leaves the ground with a jolt as sharp as the heel's."""


class Windows:
    """Every window that lies wholly in a labelled span. With no scaler, it fits its own."""

    def __init__(
        self, examples: Sequence[Example], design: Design, resample: bool, scaler: Scaler | None
    ) -> None:
        features, targets, starts, done = [], [], [], 0
        self.people: list[str] = []
        for example in examples:
            times_s, frames, _ = GateInputs(resample).feed(first_sensor(example))
            for span_s in example.spans_s:
                inside = within(times_s, span_s)
                if (length := int(inside.sum())) < design.window:
                    continue
                target = np.zeros(length, np.float32)
                target[nearest(times_s[inside], example.own_s[within(example.own_s, span_s)])] = 1
                features.append(frames[inside, : design.features])
                targets.append(np.convolve(target, BUMP, "same") if design.portable else target)
                starts.append(done + np.arange(0, length - design.window + 1, design.stride))
                self.people += [example.recording.person] * len(starts[-1])
                done += length
        if not starts:
            raise IolaError(
                f"{examples[0].recording.path} has too little labelled walking: both training and "
                f"validation need {design.window} samples in a row."
            )
        self.scaler = scaler or Scaler.fitted(np.vstack(features), design.portable)
        self._features, self._targets = np.vstack(features), np.concatenate(targets).clip(max=1)
        self._starts, self._offsets = np.concatenate(starts)[:, None], np.arange(design.window)
        before, first = np.append(0, np.cumsum(self._targets == 1)), self._starts[:, 0]
        self.footfalls: NDArray[np.int64] = before[first + design.window] - before[first]
        """How many each window holds."""

    def __len__(self) -> int:
        return len(self._starts)

    def take(self, chosen: NDArray[np.int64]) -> Batch:
        """Features (n, samples, features) and targets (n, samples)."""
        rows = self._starts[chosen] + self._offsets
        return torch.tensor(self.scaler(self._features[rows])), torch.tensor(self._targets[rows])

    def varied(self, chosen: NDArray[np.int64], rng: np.random.Generator) -> Batch:
        """Each at another speed, with a knock, from a sensor at any angle on either foot."""
        count = len(chosen)
        speeds = np.exp(rng.uniform(np.log(SLOWEST), np.log(QUICKEST), (count, 1)))
        # A quick window may run on into the next span, whose labels come with it.
        rows = (self._starts[chosen] + (speeds * self._offsets).astype(int)) % len(self._targets)
        features, (left, _, right) = (
            self._features[rows],
            np.linalg.svd(rng.normal(size=(count, 3, 3))),
        )
        apart = self._offsets - rng.uniform(0, KNOCK_EVERY_SAMPLES, (count, 1))
        knocks = np.exp(-np.square(apart / rng.uniform(*KNOCK_SAMPLES, (count, 1))))
        knocks_g = knocks[..., None] * rng.normal(0, KNOCK_G, (count, 1, 3))
        features[..., :3] = features[..., :3] @ left @ right + knocks_g
        features[..., 3] = np.linalg.norm(features[..., :3], axis=2)
        return torch.tensor(self.scaler(features)), torch.tensor(self._targets[rows])


def simulated_like(real: Sequence[Example]) -> Iterator[Example]:
    """Short walks, each in a shoe of its own, shared among as many people as the real ones."""
    people = len({each.recording.person for each in real})
    labelled_s = sum(np.diff(each.spans_s).sum() for each in real)
    for seed in range(min(SHOES_A_PERSON * people, int(labelled_s / SHOE_S))):
        rng = np.random.default_rng(seed)
        times_s = 1 + np.cumsum(rng.normal(1, 0.03, 14)) * rng.uniform(0.45, 0.7)
        steps = [Footfall(time_s, time_s) for time_s in times_s]
        walk = MotionWalk(None, (sensor_signal(steps, "shoe", rate_hz=RATE_HZ, seed=seed),))
        recording = Recording(Path(), f"simulated {seed % people}")
        feet = np.resize(["same", "other"], len(steps))
        yield Example(recording, walk, times_s, feet, np.array([[0, walk.duration_s]]))


def first_sensor(example: Example) -> Samples:
    if not isinstance(example.walk, MotionWalk):
        raise IolaError(f"{example.recording.path} is sound. This model needs an accelerometer.")
    return example.walk.sensors[0]


def bursty(example: Example) -> bool:
    """As in the paper's own files, whose stamps are a radio's arrival times."""
    gaps_s = np.diff(first_sensor(example).arrival_s)
    return bool(len(gaps_s) and np.mean(gaps_s < BUNCHED * gaps_s.mean()) > BURSTY_SHARE)
