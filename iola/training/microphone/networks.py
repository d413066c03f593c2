"""The networks in torch. Their twins in iola.detection run them in numpy."""

from typing import TypeAlias

import torch
from torch import Tensor, nn
from torch.nn import functional

from iola.analysis.quality import INPUTS
from iola.analysis.windows import FEATURES
from iola.detection.microphone_network import HOP_FRAMES, KERNEL_BANDS, OUTPUTS, STEP, VIEWS
from iola.detection.spectrum import BANDS

Memory: TypeAlias = tuple[Tensor, Tensor]


class StepNetwork(nn.Module):
    """Twin of `iola.detection.microphone_network.Hearing`."""

    def __init__(self, edges: int = 16, textures: int = 32, size: int = 128) -> None:
        super().__init__()
        self.edges = nn.Conv2d(VIEWS, edges, (4, KERNEL_BANDS), (HOP_FRAMES, 2), (0, 1))
        self.textures = nn.Conv2d(edges, textures, (3, KERNEL_BANDS), (1, 2), (0, 1))
        self.gather = nn.Linear(BANDS // 4 * textures, size)
        self.lstm = nn.LSTM(size, size, batch_first=True)
        self.hidden = nn.Linear(2 * size, 64)
        self.head = nn.Linear(64, OUTPUTS)
        with torch.no_grad():
            for layer in (self.edges, self.textures, self.gather, self.hidden):
                nn.init.kaiming_normal_(layer.weight)
            # Memories that last from one hop to several strides, from the first batch on.
            spans = torch.logspace(0, 2, size).log()
            self.get_parameter("lstm.bias_ih_l0")[: 2 * size] = torch.cat([-spans, spans])
            self.head.bias[STEP] = -2.5

    def forward(self, views: Tensor, memory: Memory | None = None) -> tuple[Tensor, Memory]:
        """(batch, frames, BANDS, VIEWS) to (batch, hops, OUTPUTS)."""
        image = functional.pad(views, (0, 0, 0, 0, 2, 0)).permute(0, 3, 1, 2)
        edges = functional.pad(self.edges(image).relu_(), (0, 0, 2, 0))
        textures = self.textures(edges).relu_().permute(0, 2, 3, 1).flatten(2)
        gathered = self.gather(textures).relu_()
        states, after = self.lstm(gathered, memory)
        hidden = self.hidden(torch.cat([gathered, states], dim=2)).relu_()
        return self.head(hidden).float(), after


class ContactNetwork(nn.Module):
    """Twin of `iola.analysis.canrun.Canrun`."""

    def __init__(self, size: int = 64) -> None:
        super().__init__()
        self.gather = nn.Linear(FEATURES, size)
        self.lstm = nn.LSTM(size, size, batch_first=True, bidirectional=True)
        self.head = nn.Linear(2 * size, 1)

    def states(self, rows: Tensor) -> Tensor:
        states: Tensor = self.lstm(self.gather(rows).relu())[0]
        return states

    def forward(self, rows: Tensor) -> Tensor:
        """(batch, rows, FEATURES) to a logit for each row."""
        logits: Tensor = self.head(self.states(rows))[..., 0].float()
        return logits


class GaitNetwork(ContactNetwork):
    """Twin of `iola.analysis.gait.GaitDetector`."""

    def __init__(self, size: int = 48) -> None:
        super().__init__(size)
        self.attention = nn.Linear(2 * size, 1)

    def forward(self, rows: Tensor) -> Tensor:
        """(batch, rows, FEATURES) to a logit for each window."""
        states = self.states(rows)
        context = (self.attention(states).softmax(dim=1) * states).sum(dim=1)
        logits: Tensor = self.head(context)[:, 0].float()
        return logits


class QualityNetwork(nn.Module):
    """Twin of `iola.analysis.quality.QualityJudge`."""

    def __init__(self, size: int = 16) -> None:
        super().__init__()
        self.hidden = nn.Linear(INPUTS, size)
        self.head = nn.Linear(size, 1)

    def forward(self, features: Tensor) -> Tensor:
        logits: Tensor = self.head(self.hidden(features).tanh())[:, 0].float()
        return logits
