"""`iola train --model iola`."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import torch
from torch import Tensor

from iola.core.errors import IolaError
from iola.detection.motion import KIND
from iola.detection.weights import Weights, load_weights, save_weights
from iola.simulation.gait.shapes import Dice
from iola.training.corpus import load_examples, split
from iola.training.footfall.batches import make_batch
from iola.training.footfall.network import LAYERS, MEMORY, FootfallNetwork, Muon, losses
from iola.training.footfall.recorded import RecordedWalk, sources_of
from iola.training.footfall.sensing import journeys
from iola.training.footfall.validation import Validation
from iola.training.index import find_recordings
from iola.training.loop import Task, arrays_of, fit
from iola.training.run import Run

EPISODES = 1280
"""In an epoch. Making an episode costs a quarter as much as learning from it."""
BATCH, FRAMES = 32, 125
"""Gradients reach back 2.5 s, two strides. The state is carried through the whole episode."""
CARRIED = 0.25
"""The share of episodes that start in another's last state, as a walk of hours would."""
PEAK_RATE, TUNING_RATE = 3e-3, 2e-3
"""From nothing, and from a model that was trained before."""
HELD_OUT_FOR = 0.3
"""Of the epochs. People are few, so once the threshold is chosen everyone is learnt from."""


class FootfallTask(Task):
    network: FootfallNetwork
    epochs = 100
    max_gradient_norm = 1.0

    def __init__(
        self,
        learning: list[RecordedWalk],
        held_out: list[RecordedWalk],
        run: Run,
        start: Weights | None,
    ) -> None:
        self.network = FootfallNetwork()
        if start:
            self.network.take(start)
        self._peak_rate = TUNING_RATE if start else PEAK_RATE
        self._learning, self._held_out = learning, held_out
        self._validation = Validation(held_out)
        self._links = journeys(Dice(np.random.default_rng(run.seed)))
        self._bf16 = run.bf16
        self._final_score: float | None = None

    def optimizer(self) -> torch.optim.Optimizer:
        return Muon(self.network.parameters(), self._bf16)

    def learning_rate(self, scores: Sequence[float], epochs: int) -> float:
        if len(scores) >= math.ceil(HELD_OUT_FOR * epochs):
            self._final_score = max(scores)
        return self._peak_rate * min(1, (epochs - len(scores) - 0.7) / (0.6 * epochs))

    def batches(self, rng: np.random.Generator) -> Iterator[tuple[Tensor, Tensor, Tensor, Tensor]]:
        sources = self._learning + (self._held_out if self._final_score is not None else [])
        inputs, wanted = map(
            torch.from_numpy, make_batch(sources, self._links, EPISODES, Dice(rng))
        )
        states = torch.zeros(2, LAYERS, EPISODES, MEMORY)
        # Episodes start at different turns, so that every batch holds some beginnings.
        parts = len(inputs) // FRAMES
        delays = torch.randint(parts, (EPISODES,))
        for turn in range(int(delays.max()) + parts):
            under_way = ((delays <= turn) & (turn < delays + parts)).nonzero()[:, 0]
            if not len(under_way):
                continue
            batches = max(1, round(len(under_way) / BATCH))
            for chosen in under_way[torch.randperm(len(under_way))].tensor_split(batches):
                first = (turn - delays[chosen]) * FRAMES
                fresh = chosen[first == 0]
                carried = torch.rand(len(fresh), 1) < CARRIED
                states[:, :, fresh] = states[:, :, fresh - 1] * carried
                frames = first + torch.arange(FRAMES)[:, None]
                yield inputs[frames, chosen], wanted[frames, chosen], states, chosen

    def losses(self, batch: tuple[Tensor, Tensor, Tensor, Tensor]) -> Mapping[str, Tensor]:
        inputs, wanted, states, chosen = batch
        outputs, states[:, :, chosen] = self.network(inputs, states[:, :, chosen])
        return losses(outputs, wanted)

    def validate(self) -> Mapping[str, float]:
        """With nobody held out the score stands still, and so the latest epoch is exported."""
        if self._final_score is not None:
            return {"score": self._final_score}
        outputs, _ = self.network(torch.from_numpy(self._validation.inputs))
        figures = self._validation.figures(outputs.numpy())
        self.network.threshold.fill_(figures["threshold"])
        return figures

    def export(self, run: Run, validation: Mapping[str, float]) -> None:
        arrays = {name: a.astype(np.float16) for name, a in arrays_of(self.network).items()}
        threshold = round(float(arrays.pop("threshold")), 2)
        save_weights(run.weights, KIND, arrays, {"threshold": threshold})


def train(run: Run) -> None:
    start = load_weights(run.start_from) if run.start_from else None
    if start and start.kind != KIND:
        raise IolaError(f"{start.source} is a {start.kind} model. --start-from needs a {KIND} one.")
    examples = load_examples(find_recordings(run.sources, "train"), unlabelled=True)
    if not any(example.labelled for example in examples):
        raise IolaError(
            "None of these recordings has labelled footfalls. Mark them while recording, or list "
            "them in NAME.steps.csv beside each recording."
        )
    useful = [each for each in examples if each.labelled or each.recording.placement == "body"]
    learning, held_out = (sources_of(part, start) for part in split(useful, run.seed))
    if not learning or not held_out:
        raise IolaError(
            "Training needs accelerometer recordings of some seconds, with enough labelled steps "
            "to hold a part out. For sound files, give --model microphone."
        )
    fit(FootfallTask(learning, held_out, run, start), run)
