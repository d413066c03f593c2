"""`python -m iola.training.beats.train FOLDER MODEL.npz`, on a folder that render.py has filled."""

import sys
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from iola.detection.weights import save_weights
from iola.song.track.network import WRONG_GRID, reaches
from iola.training.beats.examples import LEAST_BEATS, GridExample, examples_of

WIDTH = 24
STEPS, BATCH = 2500, 16
DROPOUT = 0.1
HELD_OUT = 5
"""Every fifth piece, in order of name, is kept for measuring."""


class BeatNetwork(nn.Module):
    def __init__(self, inputs: int) -> None:
        super().__init__()
        self.first = nn.Conv1d(inputs, WIDTH, 1)
        self.layers = nn.ModuleList(nn.Conv1d(WIDTH, WIDTH, 3) for _ in reaches(4))
        self.last = nn.Conv1d(WIDTH, WRONG_GRID + 1, 1)

    def forward(self, rows: Tensor, divisions: int) -> Tensor:
        """From (example, input, point) to (example, kind, point)."""
        hidden = functional.elu(self.first(functional.dropout1d(rows, DROPOUT, self.training)))
        for layer, reach in zip(self.layers, reaches(divisions), strict=True):
            weight, bias = layer.parameters()
            sums = functional.conv1d(hidden, weight, bias, padding=reach, dilation=reach)
            hidden = hidden + functional.dropout1d(functional.elu(sums), DROPOUT, self.training)
        logits: Tensor = self.last(hidden)
        return logits


def train(examples: list[GridExample], output: Path, steps: int = STEPS) -> BeatNetwork:
    torch.manual_seed(0)
    rng = np.random.default_rng(0)
    rows = np.concatenate([example.rows for example in examples], dtype=np.float64)
    mean, spread = np.float32(rows.mean(axis=0)), np.float32(rows.std(axis=0) + 1e-3)
    network = BeatNetwork(rows.shape[1])
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.1)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 8e-3, total_steps=steps)
    for _ in range(steps):
        divisions = examples[rng.integers(len(examples))].divisions
        alike = [example for example in examples if example.divisions == divisions]
        length, batch, kinds = LEAST_BEATS * divisions, [], []
        for example in (alike[at] for at in rng.integers(len(alike), size=BATCH)):
            start = rng.integers(len(example.kinds) - length + 1)
            batch.append(((example.rows[start:][:length] - mean) / spread).T)
            kinds.append(example.kinds[start:][:length])
        logits = network(torch.tensor(np.array(batch)), divisions)
        optimiser.zero_grad()
        functional.cross_entropy(logits, torch.tensor(np.array(kinds))).backward()
        optimiser.step()
        schedule.step()
    arrays = {name: values.numpy() for name, values in network.state_dict().items()}
    save_weights(output, "beats", {"mean": mean, "spread": spread, **arrays})
    return network.eval()


if __name__ == "__main__":
    folder, model = map(Path, sys.argv[1:])
    pieces = [path for at, path in enumerate(sorted(folder.glob("*.wav"))) if at % HELD_OUT]
    varied = np.random.default_rng(0)
    train([example for path in pieces for example in examples_of(path, varied)], model)
