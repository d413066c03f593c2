"""The two files that the paper's phone app reads. Iola writes them and never loads them."""

import json
import warnings
from pathlib import Path

import torch
from torch import nn

from iola.atomic import writing
from iola.training.papers.networks import Design
from iola.training.papers.windows import Scaler

SCRIPT_NAME = "model.pt"
METADATA_NAME = "metadata.json"


def export_torchscript(
    network: nn.Module, design: Design, scaler: Scaler, threshold: float, folder: Path
) -> None:
    metadata = {
        "window": design.window,
        "stride": design.stride,
        "threshold": threshold,
        "scaler": {"mean": scaler.mean.tolist(), "scale": scaler.scale.tolist()},
    }
    with (
        writing(folder / SCRIPT_NAME) as script,
        writing(folder / METADATA_NAME) as text,
        script.open("wb") as file,
        warnings.catch_warnings(),
    ):
        # torch would rather TorchScript were not used, but it is what the app loads.
        warnings.filterwarnings("ignore", message=".*torch.jit.*")
        # The tracer also warns of the LSTM's checks of its own sizes, which hold for any window.
        warnings.filterwarnings("ignore", "Converting a tensor to a Python boolean")
        torch.jit.save(
            torch.jit.trace(network, torch.zeros(1, design.window, design.features)), file
        )
        text.write_text(json.dumps(metadata, indent=2) + "\n")
