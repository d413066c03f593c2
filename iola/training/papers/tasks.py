"""How the paper trains each of its models: sampling, losses, schedule and threshold."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits as cross_entropy

from iola.core.errors import IolaError
from iola.detection.weights import save_weights
from iola.training.corpus import Example, load_examples, split
from iola.training.index import find_recordings
from iola.training.loop import Task, arrays_of, fit
from iola.training.papers.export import export_torchscript
from iola.training.papers.networks import DESIGNS
from iola.training.papers.windows import Windows, comes_in_bursts, first_sensor
from iola.training.run import Run

BATCH = 64
LEARNING_RATE = 1e-3
OVERSAMPLING = 10.0
THRESHOLDS = np.arange(1, 91) / 100


class CNNTask(Task):
    """One logit for each window: does it hold a footfall? The other two build on this."""

    max_gradient_norm = float("inf")

    def __init__(
        self, training: Sequence[Example], validation: Sequence[Example], run: Run
    ) -> None:
        self._design = design = DESIGNS[run.model]
        self._bf16 = run.bf16
        self._resample = not all(comes_in_bursts(first_sensor(each)) for each in training)
        self.training = Windows(training, design, self._resample, None)
        self._validation = Windows(validation, design, self._resample, self.training.scaler)
        if not (self.training.footfalls.any() and self._validation.footfalls.any()):
            raise IolaError(
                "Both training and validation need footfalls. Give more labelled walks."
            )
        self.network, self.epochs = design.network(), design.epochs

    def optimizer(self) -> torch.optim.Optimizer:
        return torch.optim.AdamW(self.network.parameters(), LEARNING_RATE, weight_decay=1e-2)

    def learning_rate(self, scores: Sequence[float], epochs: int) -> float:
        """The schedule is replayed from the log, so a checkpoint need not hold its state."""
        optimizer = self.optimizer()
        schedule = torch.optim.lr_scheduler.ReduceLROnPlateau(
            optimizer, "max", factor=0.5, patience=5, min_lr=1e-6
        )
        for score in scores:
            schedule.step(score)
        return float(optimizer.param_groups[0]["lr"])

    def batches(self, rng: np.random.Generator) -> Iterator[tuple[Tensor, Tensor]]:
        return _in_batches(self.training, self.draw(rng))

    def draw(self, rng: np.random.Generator) -> NDArray[np.int64]:
        """The windows of one epoch."""
        return rng.permutation(len(self.training))

    def losses(self, batch: tuple[Tensor, Tensor]) -> Mapping[str, Tensor]:
        return {"window": cross_entropy(*self._logits_and_truth(*batch))}

    def validate(self) -> Mapping[str, float]:
        with torch.autocast("cpu", torch.bfloat16, enabled=self._bf16):
            batches = _in_batches(self._validation, np.arange(len(self._validation)))
            pairs = [self._logits_and_truth(*batch) for batch in batches]
        logits, truth = (torch.cat(part).float().ravel() for part in zip(*pairs, strict=True))
        f1, threshold = best_threshold(logits.sigmoid().numpy(), truth.numpy() > 0)
        return {"score": f1, "threshold": threshold}

    def export(self, run: Run, validation: Mapping[str, float]) -> None:
        scaler = self.training.scaler
        arrays = {
            **arrays_of(self.network),
            "scaler.mean": scaler.mean,
            "scaler.scale": scaler.scale,
        }
        meta = {"threshold": validation["threshold"], "resample": int(self._resample)}
        save_weights(run.weights, run.model, arrays, meta)

    def _logits_and_truth(self, windows: Tensor, targets: Tensor) -> tuple[Tensor, Tensor]:
        return self.network(windows), targets.amax(dim=1)

    def _weighted_draw(self, rng: np.random.Generator, weight: float) -> NDArray[np.int64]:
        """With replacement, a window that holds a footfall being `weight` times as likely."""
        weights = np.where(self.training.footfalls > 0, weight, 1.0)
        return rng.choice(len(weights), len(weights), p=weights / weights.sum())


class LogisticTask(CNNTask):
    def draw(self, rng: np.random.Generator) -> NDArray[np.int64]:
        return self._weighted_draw(
            rng, _odds(np.count_nonzero(self.training.footfalls), len(self.training))
        )


class ConvLSTMTask(CNNTask):
    max_gradient_norm = 5.0

    def draw(self, rng: np.random.Generator) -> NDArray[np.int64]:
        return self._weighted_draw(rng, OVERSAMPLING)

    def losses(self, batch: tuple[Tensor, Tensor]) -> Mapping[str, Tensor]:
        windows, targets = batch
        at_sample, in_window = self.network(windows)
        footfalls = self.training.footfalls
        sample_odds = torch.tensor(_odds(footfalls.sum(), len(footfalls) * self._design.window))
        window_odds = torch.tensor(_odds(np.count_nonzero(footfalls), len(footfalls)))
        return {
            "sample": cross_entropy(at_sample, targets, pos_weight=sample_odds),
            "window": cross_entropy(in_window, targets.amax(dim=1), pos_weight=window_odds),
        }

    def export(self, run: Run, validation: Mapping[str, float]) -> None:
        super().export(run, validation)
        threshold = validation["threshold"]
        export_torchscript(self.network, self._design, self.training.scaler, threshold, run.folder)

    def _logits_and_truth(self, windows: Tensor, targets: Tensor) -> tuple[Tensor, Tensor]:
        return self.network(windows)[0], targets


TASKS = {"logistic": LogisticTask, "cnn": CNNTask, "conv-lstm": ConvLSTMTask}


def train(run: Run) -> None:
    recordings = find_recordings(run.sources, "train")
    examples = load_examples([each for each in recordings if each.limb in ("", "foot")])
    fit(TASKS[run.model](*split(examples, run.seed), run), run)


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


def _in_batches(windows: Windows, order: NDArray[np.int64]) -> Iterator[tuple[Tensor, Tensor]]:
    return (windows.take(order[start : start + BATCH]) for start in range(0, len(order), BATCH))
