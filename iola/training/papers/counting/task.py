"""Training the counter by the paper's recipe, or by a quicker one."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

import numpy as np
import torch
from torch import Tensor

from iola.analysis.counter import KIND, normalised
from iola.detection.recurrent import Frames
from iola.detection.weights import save_weights
from iola.training.corpus import split_by_person
from iola.training.loop import Task, arrays_of, fit
from iola.training.papers.counting.network import CounterNetwork
from iola.training.papers.counting.signals import CountedSignal, load_signals
from iola.training.run import Run

Counted: TypeAlias = tuple[Frames, float]
"""A normalised signal and its steps."""

PAD_TO_FRAMES = 32
"""torch prepares its LSTM anew for each length that it has not met."""


class PaperRecipe(Task):
    SIZE = 128
    BATCH = 16
    epochs = 250
    max_gradient_norm = math.inf

    def __init__(
        self, training: Sequence[CountedSignal], validation: Sequence[CountedSignal], model: str
    ) -> None:
        """With no validation walks, the last epoch is the one exported."""
        self.network: CounterNetwork = CounterNetwork(self.SIZE, attention=model == "counter")
        self._training, self._validation = (
            [(normalised(each.signal), each.steps) for each in part]
            for part in (training, validation)
        )

    def optimizer(self) -> torch.optim.Optimizer:
        return torch.optim.Adam(self.network.parameters())

    def learning_rate(self, scores: Sequence[float], epochs: int) -> float:
        return 1e-3 * 0.1 ** (len(scores) // 75)

    def batches(self, rng: np.random.Generator) -> list[list[Counted]]:
        return _shuffled_batches(self._training, self.BATCH, rng)

    def losses(self, batch: Sequence[Counted]) -> Mapping[str, Tensor]:
        return {"mae": self._errors(batch).mean()}

    def validate(self) -> Mapping[str, float]:
        if not self._validation:
            return {"score": 0.0}
        errors = [self._errors(batch) for batch in _by_length(self._validation, self.BATCH)]
        mae = float(torch.cat(errors).mean())
        return {"score": -mae, "validation_mae": mae}

    def export(self, run: Run, validation: Mapping[str, float]) -> None:
        save_weights(run.weights, KIND, arrays_of(self.network))

    def _errors(self, batch: Sequence[Counted]) -> Tensor:
        lengths = [len(signal) for signal, _ in batch]
        padded = torch.zeros(len(batch), math.ceil(max(lengths) / PAD_TO_FRAMES) * PAD_TO_FRAMES)
        for row, (signal, _) in zip(padded, batch, strict=True):
            row[: len(signal)] = torch.from_numpy(signal)
        counted: Tensor = self.network(padded, torch.tensor(lengths))
        return (counted - torch.tensor([steps for _, steps in batch])).abs()


class QuickRecipe(PaperRecipe):
    """Learns first from stretched crops, each given its share of the count, then from whole walks.

    Walks at one pace can be counted from their length alone. Stretching rules that out, and crops
    give many more lessons than whole walks do for the same arithmetic.
    """

    SIZE = 64
    epochs = 100
    max_gradient_norm = 1.0
    RATE = 4e-3
    WARM_UP_EPOCHS = 5
    """Large first steps can leave the network guessing from the length for most of a run."""
    CROP_SHARE = 0.7
    """Of the epochs."""
    CROP_FRAMES = 96
    """About seven steps."""
    CROP_BATCH = 32
    CROP_STRETCH = 0.25
    WHOLE_STRETCH = 0.03
    INPUT_GAIN = 20.0
    """A normalised signal hardly moves an LSTM as torch starts it."""
    TYPICAL_INPUT = 0.3

    def __init__(
        self, training: Sequence[CountedSignal], validation: Sequence[CountedSignal], model: str
    ) -> None:
        super().__init__(training, validation, model)
        start = self.network.lstm.state_dict()
        start["weight_ih_l0"] *= self.INPUT_GAIN
        start["bias_ih_l0"] -= self.TYPICAL_INPUT * start["weight_ih_l0"][:, 0]
        start["weight_ih_l1"] *= math.cbrt(self.INPUT_GAIN)

    def learning_rate(self, scores: Sequence[float], epochs: int) -> float:
        peak = self.RATE if self.progress < self.CROP_SHARE else self.RATE / 2
        peak *= min(1, (len(scores) + 1) / self.WARM_UP_EPOCHS)
        return peak * (1 + math.cos(math.pi * self.progress)) / 2

    def batches(self, rng: np.random.Generator) -> list[list[Counted]]:
        if self.progress < self.CROP_SHARE and (crops := list(self._crops(rng))):
            return _shuffled_batches(crops, self.CROP_BATCH, rng)
        # Stretching moves the peaks that set a signal's range, so half are left as they really are.
        walks = [
            (stretched(signal, self.WHOLE_STRETCH, rng) if rng.random() < 0.5 else signal, steps)
            for signal, steps in self._training
        ]
        batches = list(_by_length(walks, self.BATCH))
        return [batches[index] for index in rng.permutation(len(batches))]

    def _crops(self, rng: np.random.Generator) -> Iterator[Counted]:
        size = self.CROP_FRAMES
        for whole, steps in self._training:
            signal = stretched(whole, self.CROP_STRETCH, rng)
            # Setting off takes up too much of a short walk for its steps to be evenly spread.
            if len(signal) > 3 * size:
                for start in range(rng.integers(size), len(signal) - size, size):
                    yield signal[start : start + size], steps * size / len(signal)


def recipe(run: Run) -> type[PaperRecipe]:
    return QuickRecipe if run.quick else PaperRecipe


def train(run: Run) -> None:
    counted_signals = load_signals(run.sources, "train")
    parts = split_by_person(counted_signals, [each.recording for each in counted_signals], run.seed)
    fit(recipe(run)(*parts, run.model), run)


def stretched(signal: Frames, reach: float, rng: np.random.Generator) -> Frames:
    """Longer or shorter by a ratio of up to exp(`reach`), and normalised.

    Straight lines between frames would blur the signal, and the network would come to expect that.
    """
    frames = max(1, round(len(signal) * math.exp(rng.uniform(-reach, reach))))
    spectrum = np.fft.rfft(np.concatenate([signal, signal[::-1]]))
    return normalised(np.fft.irfft(spectrum, 2 * frames)[:frames].astype(np.float32))


def _shuffled_batches(
    items: Sequence[Counted], size: int, rng: np.random.Generator
) -> list[list[Counted]]:
    shuffled = [items[index] for index in rng.permutation(len(items))]
    return [shuffled[start : start + size] for start in range(0, len(shuffled), size)]


def _by_length(items: Sequence[Counted], size: int) -> Iterator[list[Counted]]:
    """Batches of like lengths, which waste little on padding."""
    ordered = sorted(items, key=lambda item: len(item[0]))
    return (ordered[start : start + size] for start in range(0, len(ordered), size))
