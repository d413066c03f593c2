"""The state of a run between epochs, as plain arrays: loading one can run no code."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import torch
from torch import Tensor, nn

from iola.core.errors import IolaError
from iola.detection.weights import load_weights, save_weights
from iola.training.run import Run

KIND = "checkpoint"
Epoch: TypeAlias = dict[str, float]
"""One row of the log."""


def save_checkpoint(
    run: Run, network: nn.Module, optimizer: torch.optim.Optimizer, history: Sequence[Epoch]
) -> None:
    arrays = {f"network.{name}": value.numpy() for name, value in network.state_dict().items()}
    for index, state in optimizer.state_dict()["state"].items():
        arrays |= {f"optimizer.{index}.{name}": value.numpy() for name, value in state.items()}
    # JSON has no word for a figure that could not be measured.
    log = [{name: value for name, value in row.items() if math.isfinite(value)} for row in history]
    save_weights(run.checkpoint, KIND, arrays, {"model": run.model, "seed": run.seed, "log": log})


def load_checkpoint(run: Run, network: nn.Module, optimizer: torch.optim.Optimizer) -> list[Epoch]:
    """Put the network and optimizer back as they were, and return the log so far."""
    if not run.checkpoint.is_file():
        raise IolaError(f"There is nothing to resume in {run.folder}. Leave out --resume.")
    stored = load_weights(run.checkpoint)
    model, seed = stored.meta.get("model"), stored.meta.get("seed")
    if stored.kind == KIND and (model, seed) != (run.model, run.seed):
        raise IolaError(
            f"{run.folder} was begun with --model {model} --seed {seed}. Resume it with the same."
        )
    weights: dict[str, Tensor] = {}
    moments: dict[int, dict[str, Tensor]] = defaultdict(dict)
    try:
        for name, array in stored.arrays.items():
            owner, rest = name.split(".", 1)
            tensor = torch.from_numpy(np.array(array))
            if owner == "network":
                weights[rest] = tensor
            else:
                index, moment = rest.split(".", 1)
                moments[int(index)][moment] = tensor
        network.load_state_dict(weights)
        optimizer.load_state_dict({**optimizer.state_dict(), "state": dict(moments)})
        return [
            {name: float(value) for name, value in row.items()}
            | {"score": float(row.get("score", -math.inf))}
            for row in stored.meta["log"]
        ]
    except (AttributeError, KeyError, RuntimeError, TypeError, ValueError) as error:
        raise IolaError(f"{run.checkpoint} is not a checkpoint of this model.") from error
