"""Cross-validation: every walk is counted by a network that never met it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import torch
from numpy.typing import NDArray

from iola.detection.counter import Counter
from iola.detection.weights import load_weights
from iola.training.counting.tallies import Tally
from iola.training.counting.task import recipe
from iola.training.loop import fit
from iola.training.run import Run


def deal_folds(tallies: Sequence[Tally], folds: int, seed: int) -> NDArray[np.intp]:
    """The fold of each walk. A person's walks stay together."""
    people, whose = np.unique([tally.recording.person for tally in tallies], return_inverse=True)
    return np.random.default_rng(seed).permutation(len(people))[whose] % folds


def cross_validate(
    tallies: Sequence[Tally], run: Run, folds: int
) -> Iterator[tuple[Tally, Counter]]:
    """Each walk, with its fold's counter. Folds in `run.folder` are taken up where they stopped."""
    dealt = deal_folds(tallies, folds, run.seed)
    for fold in np.unique(dealt):
        part = replace(run, folder=run.folder / f"fold-{fold + 1}")
        training = [tallies[index] for index in np.flatnonzero(dealt != fold).tolist()]
        torch.manual_seed(run.seed)
        fit(recipe(run)(training, [], run.model), replace(part, resume=part.checkpoint.exists()))
        counter = Counter(load_weights(part.weights))
        yield from ((tallies[index], counter) for index in np.flatnonzero(dealt == fold).tolist())
