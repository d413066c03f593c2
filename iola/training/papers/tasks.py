"""Training the paper's models, as it does or so that they carry to another shoe."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits as cross_entropy

from iola.core.errors import IolaError
from iola.detection.weights import load_weights, save_weights
from iola.training.corpus import Example, load_examples, split
from iola.training.index import find_recordings
from iola.training.loop import Task, arrays_of, fit
from iola.training.papers.export import export_torchscript
from iola.training.papers.networks import CNN, DESIGNS, HINDSIGHT, PORTABLE_DESIGNS, ConvLSTM
from iola.training.papers.windows import BUMP, Batch, Windows, bursty, simulated_like
from iola.training.run import Run

BATCH = 64
OVERSAMPLING = 10.0
THRESHOLDS = np.arange(1, 91) / 100


class PublishedTask(Task):
    designs = DESIGNS

    def __init__(
        self, training: Sequence[Example], validation: Sequence[Example], run: Run
    ) -> None:
        self._design = design = self.designs[run.model]
        self._bf16 = run.bf16
        self._resample = not all(map(bursty, training))
        self.training = Windows(training, design, self._resample, None)
        self._validation = Windows(validation, design, self._resample, self.training.scaler)
        if not (self.training.footfalls.any() and self._validation.footfalls.any()):
            raise IolaError("Both training and validation need footfalls. Give more walks.")
        self.network, self.epochs = design.network(), design.epochs
        self.max_gradient_norm = design.max_gradient_norm
        self._sampled, footfalls = np.arange(len(self._validation)), self.training.footfalls
        self._sample_odds = _odds(footfalls.sum(), len(footfalls) * design.window)
        self._window_odds = _odds(np.count_nonzero(footfalls), len(footfalls))

    def optimizer(self) -> torch.optim.Optimizer:
        return torch.optim.AdamW(self.network.parameters(), 1e-3, weight_decay=1e-2)

    def learning_rate(self, scores: Sequence[float], epochs: int) -> float:
        """The schedule is replayed from the log, so a checkpoint need not hold its state."""
        optimizer = self.optimizer()
        schedule = torch.optim.lr_scheduler.ReduceLROnPlateau(
            optimizer, "max", factor=0.5, patience=5, min_lr=1e-6
        )
        for score in scores:
            schedule.step(score)
        return float(optimizer.param_groups[0]["lr"])

    def batches(self, rng: np.random.Generator) -> Iterator[Batch]:
        holds = self.training.footfalls > 0
        if isinstance(self.network, CNN):
            return _in_batches(self.training, rng.permutation(len(holds)))
        weight = OVERSAMPLING if isinstance(self.network, ConvLSTM) else self._window_odds
        weights = np.where(holds, weight, 1.0)
        drawn = rng.choice(len(holds), len(holds), p=weights / weights.sum())
        return _in_batches(self.training, drawn)

    def losses(self, batch: Batch) -> Mapping[str, Tensor]:
        windows, targets = batch
        sample_odds, window_odds = torch.tensor(self._sample_odds), torch.tensor(self._window_odds)
        if not isinstance(self.network, ConvLSTM):
            odds = sample_odds if self._design.portable else None
            return {"window": cross_entropy(*self._logits_and_truth(*batch), pos_weight=odds)}
        at_sample, in_window = self.network(windows)
        return {
            "sample": cross_entropy(at_sample, targets, pos_weight=sample_odds),
            "window": cross_entropy(in_window, targets.amax(dim=1), pos_weight=window_odds),
        }

    def validate(self) -> Mapping[str, float]:
        with torch.autocast("cpu", torch.bfloat16, enabled=self._bf16):
            batches = _in_batches(self._validation, self._sampled)
            pairs = [self._logits_and_truth(*batch) for batch in batches]
        logits, truth = (torch.cat(part).float().ravel() for part in zip(*pairs, strict=True))
        f1, threshold = best_threshold(logits.sigmoid().numpy(), truth.numpy() > 0.5)
        return {"score": f1, "threshold": threshold}

    def export(self, run: Run, validation: Mapping[str, float]) -> None:
        scaler, arrays = self.training.scaler, arrays_of(self.network)
        arrays |= {"scaler.mean": scaler.mean, "scaler.scale": scaler.scale}
        meta = {"resample": int(self._resample), "portable": int(self._design.portable)}
        save_weights(run.weights, run.model, arrays, meta | {"threshold": validation["threshold"]})
        if isinstance(self.network, ConvLSTM):
            export_torchscript(self.network, scaler, validation["threshold"], run.folder)

    def _logits_and_truth(self, windows: Tensor, targets: Tensor) -> Batch:
        logits = self.network(windows)
        if isinstance(logits, tuple):
            return logits[0], targets
        return logits, targets[:, -1 - HINDSIGHT] if self._design.portable else targets.amax(dim=1)


class PortableTask(PublishedTask):
    """Iola's recipe: the same networks, taught to place a footfall however the sensor is worn."""

    designs = PORTABLE_DESIGNS
    peak_rate = 3e-3
    learning_rate = Task.learning_rate
    MOST_BATCHES = 120
    """In an epoch, so that a run takes minutes with any amount of data."""

    def __init__(
        self, training: Sequence[Example], validation: Sequence[Example], run: Run
    ) -> None:
        # Simulated labels are exact, and would contradict presses, which run late.
        if not any(each.trailing or bursty(each) for each in training):
            training = [*training, *simulated_like(training)]
        super().__init__(training, validation, run)
        self._sample_odds = _odds(self.training.footfalls.mean() * BUMP.sum(), self._design.window)
        self._window_odds, batch = 1.0, self._design.batch
        apart = math.ceil(2 * len(self._sampled) / (self.MOST_BATCHES * batch))
        self._sampled = self._sampled[::apart]
        if isinstance(self.network, ConvLSTM):
            self.network.quicken()

    def batches(self, rng: np.random.Generator) -> Iterator[Batch]:
        """Each person as often as any other, however long they walked."""
        _, whose, counts = np.unique(self.training.people, return_inverse=True, return_counts=True)
        batch = self._design.batch
        shape = min(math.ceil(len(whose) / batch), self.MOST_BATCHES), batch
        drawn = rng.choice(len(whose), shape, p=1 / counts[whose] / len(counts))
        return (self.training.varied(chosen, rng) for chosen in drawn)


def train(run: Run) -> None:
    recordings = find_recordings(run.sources, "train")
    examples = load_examples([each for each in recordings if each.limb in ("", "foot")])
    portable = run.model in PORTABLE_DESIGNS and not run.as_published
    if run.resume and run.weights.is_file():
        portable = bool(load_weights(run.weights).number("portable", 0, 1, default=0))
    task = PortableTask if portable else PublishedTask
    fit(task(*split(examples, run.seed), run), run)


def best_threshold(likely: NDArray[np.float32], truth: NDArray[np.bool_]) -> tuple[float, float]:
    """The highest F1 over `THRESHOLDS`, and the threshold that gives it."""
    hits, claimed = (
        len(part) - np.searchsorted(np.sort(part), THRESHOLDS, "right")
        for part in (likely[truth], likely)
    )
    f1 = 2 * hits / (claimed + truth.sum())
    return float(f1.max()), float(THRESHOLDS[f1.argmax()])


def _odds(positives: float | np.integer, total: float) -> float:
    """Negatives for each positive. An unbroken walk has no empty window, so one is supposed."""
    return float(max(total - positives, 1) / positives)


def _in_batches(windows: Windows, order: NDArray[np.int64]) -> Iterator[Batch]:
    return (windows.take(order[start : start + BATCH]) for start in range(0, len(order), BATCH))
