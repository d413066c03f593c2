"""Cross-validation: every walk is counted by a network that never met it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import torch
from numpy.typing import NDArray

from iola.analysis.counter import Counter
from iola.detection.weights import load_weights
from iola.training.loop import fit
from iola.training.papers.counting.signals import CountedSignal
from iola.training.papers.counting.task import recipe
from iola.training.run import Run


def deal_folds(counted_signals: Sequence[CountedSignal], folds: int, seed: int) -> NDArray[np.intp]:
    """The fold of each walk. A person's walks stay together."""
    people, whose = np.unique(
        [each.recording.person for each in counted_signals], return_inverse=True
    )
    return np.random.default_rng(seed).permutation(len(people))[whose] % folds


def cross_validate(
    counted_signals: Sequence[CountedSignal], run: Run, folds: int
) -> Iterator[tuple[CountedSignal, Counter]]:
    """Each walk, with its fold's counter. Folds in `run.folder` are taken up where they stopped."""
    dealt = deal_folds(counted_signals, folds, run.seed)
    for fold in np.unique(dealt):
        part = replace(run, folder=run.folder / f"fold-{fold + 1}")
        training = [counted_signals[index] for index in np.flatnonzero(dealt != fold).tolist()]
        torch.manual_seed(run.seed)
        fit(recipe(run)(training, [], run.model), replace(part, resume=part.checkpoint.exists()))
        counter = Counter(load_weights(part.weights))
        yield from (
            (counted_signals[index], counter) for index in np.flatnonzero(dealt == fold).tolist()
        )
