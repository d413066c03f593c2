"""The Conv-LSTM as TorchScript, with its scaler. Iola writes these files and never loads them."""

import json
import warnings
from pathlib import Path

import torch
from torch import Tensor, nn

from iola.atomic import writing
from iola.detection.gate import Scaler
from iola.training.papers.networks import DESIGNS, ConvLSTM

HELD_SAMPLES = 40
"""Four of the app's looks, of which it needs three."""


class Held(nn.Module):
    """The app reads only the last sample, so a footfall is held there until it is believed."""

    def __init__(self, network: ConvLSTM) -> None:
        super().__init__()
        self.network = network

    def forward(self, windows: Tensor) -> tuple[Tensor, Tensor]:
        at_sample, in_window = self.network(windows)
        held = at_sample[:, -HELD_SAMPLES:].amax(dim=1, keepdim=True)
        return torch.cat([at_sample[:, :-1], held], dim=1), in_window


def export_torchscript(network: ConvLSTM, scaler: Scaler, threshold: float, folder: Path) -> None:
    """As the paper's trainer does, and again for its app, which feeds the gaps in seconds."""
    design = DESIGNS["conv-lstm"]
    for module, script_name, metadata_name, units in (
        (network, "model.pt", "metadata.json", 1),
        (Held(network), "refined_v2_ts.pt", "metadata_refined_v2.json", (1, 1, 1, 1, 1000)),
    ):
        mean, scale = ((part / units).tolist() for part in (scaler.mean, scaler.scale))
        metadata = {"window": design.window, "stride": design.stride, "threshold": threshold}
        with (
            writing(folder / script_name) as script,
            writing(folder / metadata_name) as text,
            script.open("wb") as file,
            warnings.catch_warnings(),
        ):
            # torch would rather TorchScript were not used, but it is what the app loads.
            warnings.filterwarnings("ignore", message=".*torch.jit.*")
            # The tracer also warns of the LSTM's checks of its sizes, which hold for any window.
            warnings.filterwarnings("ignore", "Converting a tensor to a Python boolean")
            blank = torch.zeros(1, design.window, design.features)
            torch.jit.save(torch.jit.trace(module, blank), file)
            scaled = {**metadata, "scaler": {"mean": mean, "scale": scale}}
            text.write_text(json.dumps(scaled, indent=2) + "\n")
