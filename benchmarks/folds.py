"""Leaving one person out: every walk is counted by a network that never met its walker."""

from collections.abc import Sequence
from dataclasses import replace

import torch

from iola.analysis.counter import Counter
from iola.detection.weights import load_weights
from iola.training.loop import fit
from iola.training.papers.counting.signals import CountedSignal
from iola.training.papers.counting.task import recipe
from iola.training.run import Run


def counters_without(walks: Sequence[CountedSignal], run: Run) -> dict[str, Counter]:
    """For each person, one trained on the others. A run is taken up where it stopped."""
    counters = {}
    for person in sorted({walk.recording.person for walk in walks}):
        part = replace(run, folder=run.folder / f"without-{person}")
        others = [walk for walk in walks if walk.recording.person != person]
        torch.manual_seed(run.seed)
        fit(recipe(run)(others, [], run.model), replace(part, resume=part.checkpoint.exists()))
        counters[person] = Counter(load_weights(part.weights))
    return counters
