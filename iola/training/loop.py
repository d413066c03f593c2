"""The training loop that every model shares: seeds, progress, a log, checkpoints and resume."""

import csv
import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from tqdm import tqdm

from iola.atomic import writing
from iola.core.errors import IolaError
from iola.training.checkpoint import Epoch, load_checkpoint, save_checkpoint
from iola.training.run import Run


class Task(ABC):
    """A model and its data. Only `network` and the optimizer may carry state between epochs."""

    network: nn.Module
    epochs: int
    """Unless the run asks for another number."""
    max_gradient_norm: float = 5.0
    peak_rate: float = 2e-3
    progress: float = 0.0
    """The share of the epochs that are done, which the loop keeps up to date."""

    @abstractmethod
    def batches(self, rng: np.random.Generator) -> Iterable[Any]:
        """One epoch. All randomness comes from `rng` or from torch."""

    @abstractmethod
    def losses(self, batch: Any) -> Mapping[str, Tensor]:
        """Terms by name: each is logged, and their sum is minimised."""

    @abstractmethod
    def validate(self) -> Mapping[str, float]:
        """Figures for the log, such as a chosen threshold. The highest `score` is exported."""

    @abstractmethod
    def export(self, run: Run, validation: Mapping[str, float]) -> None:
        """Write `run.weights`, from the network as it stands."""

    def optimizer(self) -> torch.optim.Optimizer:
        return torch.optim.AdamW(self.network.parameters())

    def learning_rate(self, scores: Sequence[float], epochs: int) -> float:
        """For the next epoch, given the score of each so far. By default half a cosine."""
        return self.peak_rate * (1 + math.cos(math.pi * len(scores) / epochs)) / 2


def fit(task: Task, run: Run) -> list[Epoch]:
    """Train, and return the log. A resumed run ends exactly as an unbroken one would."""
    optimizer = task.optimizer()
    epochs = run.epochs or task.epochs
    history = load_checkpoint(run, task.network, optimizer) if run.resume else []
    run.folder.mkdir(parents=True, exist_ok=True)
    with tqdm(
        desc=run.model, unit="epoch", initial=len(history), total=epochs, disable=None
    ) as bar:
        while len(history) < epochs:
            scores = [epoch["score"] for epoch in history]
            task.progress = len(history) / epochs
            rate = task.learning_rate(scores, epochs)
            for group in optimizer.param_groups:
                group["lr"] = rate
            with _without_denormals():
                losses = _train_epoch(task, optimizer, run, len(history) + 1)
            task.network.eval()
            with torch.no_grad():
                validation = {name: float(value) for name, value in task.validate().items()}
                if math.isnan(validation["score"]):
                    validation["score"] = -math.inf
                # A tie goes to the later epoch, which has learnt more.
                if validation["score"] >= max(scores, default=-math.inf):
                    task.export(run, validation)
            history.append(
                {"epoch": len(history) + 1, "learning_rate": rate, **losses, **validation}
            )
            save_checkpoint(run, task.network, optimizer, history)
            _write_log(run, history)
            bar.set_postfix(loss=losses["loss"], score=validation["score"], refresh=False)
            bar.update()
    return history


def arrays_of(network: nn.Module) -> dict[str, NDArray[Any]]:
    """A network's weights under torch's names, for `save_weights`."""
    return {name: tensor.numpy().copy() for name, tensor in network.state_dict().items()}


@contextmanager
def _without_denormals() -> Iterator[None]:
    """Fading gradients end up as denormal numbers, on which a CPU is many times slower."""
    torch.set_flush_denormal(True)
    try:
        yield
    finally:
        torch.set_flush_denormal(False)


def _train_epoch(task: Task, optimizer: torch.optim.Optimizer, run: Run, epoch: int) -> Epoch:
    # Seeding each epoch afresh means that a checkpoint need hold no generator's state.
    rng = np.random.default_rng([run.seed, epoch])
    torch.manual_seed(int(rng.integers(2**63)))
    task.network.train()
    logged = defaultdict(list)
    for batch in tqdm(task.batches(rng), unit="batch", leave=False, disable=None, delay=2):
        with torch.autocast("cpu", torch.bfloat16, enabled=run.bf16):
            terms = task.losses(batch)
        loss = torch.stack([term.float() for term in terms.values()]).sum()
        if not torch.isfinite(loss):
            raise IolaError(
                f"The loss stopped being a number in epoch {epoch}. Check the recordings for wild "
                f"values. Earlier epochs are kept in {run.folder}."
            )
        optimizer.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(task.network.parameters(), task.max_gradient_norm)
        optimizer.step()
        logged["loss"].append(loss.item())
        if len(terms) > 1:
            for name, term in terms.items():
                logged[f"{name}_loss"].append(term.item())
    if not logged:
        raise IolaError("The recordings are too short to make a single batch.")
    return {name: float(np.mean(values)) for name, values in logged.items()}


def _write_log(run: Run, history: Sequence[Epoch]) -> None:
    columns = list(dict.fromkeys(name for epoch in reversed(history) for name in epoch))
    with writing(run.log) as scratch, scratch.open("w", newline="") as file:
        writer = csv.DictWriter(file, columns)
        writer.writeheader()
        writer.writerows({name: f"{value:.6g}" for name, value in row.items()} for row in history)
