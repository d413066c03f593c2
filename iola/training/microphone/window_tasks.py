"""Training the models that judge a window or a clip whole: the baseline, gait and triage."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from iola.analysis import canrun, gait, quality
from iola.analysis.windows import ROW_HZ, WINDOW_FRAMES, WINDOW_S, window_rows
from iola.detection.recurrent import Frames
from iola.detection.spectrum import Spectra
from iola.detection.weights import save_weights
from iola.training.loop import Task, arrays_of
from iola.training.microphone.networks import ContactNetwork, GaitNetwork, QualityNetwork
from iola.training.microphone.scenes import Sources, Stage
from iola.training.microphone.signals import Random
from iola.training.microphone.tracks import Track
from iola.training.microphone.trials import f1
from iola.training.run import Run
from iola.training.scoring import within

Batch: TypeAlias = tuple[Tensor, Tensor]
"""Inputs, and answers from 0 to 1. nan stands for not known."""
Graded: TypeAlias = Iterable[tuple[Spectra, bool]]

BATCH_WINDOWS = 32
EPOCH_BATCHES = 120
CONTACT_S = 0.16
"""How long a foot counts as down where the labels have no ends."""
FEWEST_STEPS = 3
"""In a window that counts as gait. One with fewer, but some, counts as neither."""


class _YesOrNo(Task):
    kind: str
    threshold = 0.5
    peak_rate = 4e-3

    def __init__(self, validation: Batch) -> None:
        self._validation = validation

    def losses(self, batch: Batch) -> Mapping[str, Tensor]:
        inputs, answers = batch
        known = ~answers.isnan()
        surprise = functional.binary_cross_entropy_with_logits(
            self.network(inputs), answers.nan_to_num(), known.float(), reduction="sum"
        )
        return {self.kind: surprise / known.sum().clamp(min=1)}

    def validate(self) -> Mapping[str, float]:
        inputs, answers = self._validation
        known = ~answers.isnan()
        said = self.network(inputs).sigmoid() >= self.threshold
        loss = float(self.losses(self._validation)[self.kind])
        return {"score": -loss, "f1": f1(said[known].numpy(), answers[known].numpy())}

    def export(self, run: Run, validation: Mapping[str, float]) -> None:
        arrays = {name: each.astype(np.float16) for name, each in arrays_of(self.network).items()}
        save_weights(run.weights, self.kind, arrays, {"threshold": self.threshold})


class _SceneTask(_YesOrNo):
    def __init__(self, sources: Sources, validation: Sequence[Track]) -> None:
        self._sources = sources
        cuts = [
            track.cut(first, WINDOW_FRAMES)
            for track in validation
            for first in range(0, max(len(track.power) - WINDOW_FRAMES, 0) + 1, WINDOW_FRAMES)
        ]
        super().__init__(self._batch(cuts))

    @abstractmethod
    def _answer(self, window: Track) -> Frames | float: ...

    def batches(self, rng: Random) -> Iterator[Batch]:
        # A track holds several windows.
        stage = Stage(rng, self._sources, EPOCH_BATCHES * BATCH_WINDOWS // 5)
        for _ in range(EPOCH_BATCHES):
            yield self._batch([stage.scene(WINDOW_FRAMES) for _ in range(BATCH_WINDOWS)])

    def _batch(self, cuts: Sequence[Track]) -> Batch:
        return _tensors([(window_rows(cut.power), self._answer(cut)) for cut in cuts])


class ContactTask(_SceneTask):
    kind, threshold, epochs = canrun.KIND, canrun.THRESHOLD, 20

    def __init__(self, sources: Sources, validation: Sequence[Track]) -> None:
        super().__init__(sources, validation)
        self.network = ContactNetwork()

    def _answer(self, window: Track) -> Frames:
        now_s = (np.arange(WINDOW_S * ROW_HZ)[:, None] + 0.5) / ROW_HZ
        steps_s = window.steps_s
        ends_s = steps_s + CONTACT_S
        if window.ends_s is not None:
            # Walkers' contacts overlap, and peaks that merge could not be counted.
            latest_s = steps_s + 0.75 * np.diff(steps_s, append=np.inf)
            ends_s = np.where(np.isnan(window.ends_s), ends_s, np.minimum(window.ends_s, latest_s))
        down = ((now_s >= steps_s) & (now_s < ends_s)).any(axis=1)
        return np.where(within(now_s[:, 0], window.spans_s), down, np.nan).astype(np.float32)


class GaitTask(_SceneTask):
    kind, epochs = gait.KIND, 28

    def __init__(self, sources: Sources, validation: Sequence[Track]) -> None:
        super().__init__(sources, validation)
        self.network = GaitNetwork()

    def _answer(self, window: Track) -> float:
        steps = int(((window.steps_s > -0.2) & (window.steps_s < WINDOW_S)).sum())
        if steps >= FEWEST_STEPS:
            return 1.0
        known = within(np.linspace(0, WINDOW_S, 7), window.spans_s).all()
        return 0.0 if known and not steps else math.nan


class FixedTask(_YesOrNo):
    """Learns from one set of clips, over and over, each turned into inputs by `read`."""

    def __init__(self, training: Graded, held: Graded, read: Callable[[Spectra], Frames]) -> None:
        self._training = _tensors([(read(clip), answer) for clip, answer in training])
        super().__init__(_tensors([(read(clip), answer) for clip, answer in held]))

    def batches(self, rng: Random) -> Iterator[Batch]:
        inputs, answers = self._training
        for chosen in torch.from_numpy(rng.permutation(len(inputs))).split(BATCH_WINDOWS):
            yield inputs[chosen], answers[chosen]


class QualityTask(FixedTask):
    kind, epochs, peak_rate = quality.KIND, 20, 1e-2

    def __init__(self, training: Graded, validation: Graded) -> None:
        super().__init__(training, validation, quality.inputs)
        self.network = QualityNetwork()


def _tensors(pairs: Sequence[tuple[Frames, Frames | float]]) -> Batch:
    inputs, answers = (np.array(each, np.float32) for each in zip(*pairs, strict=True))
    return torch.from_numpy(inputs), torch.from_numpy(answers)
