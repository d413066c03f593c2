"""The three networks. Each takes scaled windows (batch, samples, features) and gives logits."""

import math
from dataclasses import dataclass
from functools import partial

from torch import Tensor, nn

from iola.detection.gate import FEATURES, WINDOW

HIDDEN = 128
BASELINE_FEATURES = 4
"""The two baselines do without the time between samples."""
LOGISTIC_WINDOW = 50
HINDSIGHT = 15
"""A portable CNN answers for the sample this far from its end, having felt the impact."""


class Logistic(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.linear = nn.Linear(LOGISTIC_WINDOW * BASELINE_FEATURES, 1)

    def forward(self, windows: Tensor) -> Tensor:
        logits: Tensor = self.linear(windows.flatten(1))
        return logits[:, 0]


class CNN(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.layers = nn.Sequential(
            *self._block(BASELINE_FEATURES, 16),
            *self._block(16, 32),
            nn.Conv1d(32, 64, 3, padding=1),
            nn.ReLU(),
            nn.AdaptiveAvgPool1d(1),
            nn.Flatten(),
            nn.Linear(64, 64),
            nn.ReLU(),
            nn.Linear(64, 1),
        )

    @staticmethod
    def _block(inputs: int, outputs: int) -> list[nn.Module]:
        convolution = nn.Conv1d(inputs, outputs, 5, padding=2)
        return [convolution, nn.BatchNorm1d(outputs), nn.ReLU(), nn.MaxPool1d(2)]

    def forward(self, windows: Tensor) -> Tensor:
        logits: Tensor = self.layers(windows.transpose(1, 2))
        return logits[:, 0]


class ConvLSTM(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.convolutions = nn.Sequential(
            nn.Conv1d(FEATURES, 16, 3, padding=1),
            nn.ReLU(),
            nn.Conv1d(16, FEATURES, 3, padding=1),
            nn.ReLU(),
        )
        self.lstm = nn.LSTM(FEATURES, HIDDEN, 2, batch_first=True, bidirectional=True, dropout=0.3)
        self.sample_head = nn.Linear(2 * HIDDEN, 1)
        self.window_head = nn.Linear(2 * HIDDEN, 1)

    def quicken(self) -> None:
        """As torch starts it, little of the signal reaches the LSTM, which soon forgets that."""
        for name, values in self.state_dict().items():
            if name.startswith("convolutions") and name.endswith("weight"):
                nn.init.kaiming_normal_(values)
            elif name.startswith("lstm.weight_ih_l0"):
                values *= 4
            elif name.startswith("lstm.bias_ih"):
                values[HIDDEN : 2 * HIDDEN] += 1

    def forward(self, windows: Tensor) -> tuple[Tensor, Tensor]:
        """A logit for each sample (batch, samples), and one for each window (batch,)."""
        states, _ = self.lstm(self.convolutions(windows.transpose(1, 2)).transpose(1, 2))
        return self.sample_head(states).squeeze(2), self.window_head(states[:, -1]).squeeze(1)


@dataclass(frozen=True, slots=True)
class Design:
    network: type[nn.Module]
    features: int
    window: int
    stride: int
    epochs: int
    max_gradient_norm: float = math.inf
    batch: int = 64
    portable: bool = False
    """Whether it is trained by Iola's recipe, and not as published."""


DESIGNS = {
    # The paper gives no stride for this one, so it overlaps by three quarters as the others do.
    "logistic": Design(Logistic, BASELINE_FEATURES, LOGISTIC_WINDOW, stride=12, epochs=100),
    "cnn": Design(CNN, BASELINE_FEATURES, window=200, stride=50, epochs=50),
    "conv-lstm": Design(ConvLSTM, FEATURES, window=600, stride=150, epochs=50, max_gradient_norm=5),
}
_portable = partial(Design, epochs=30, max_gradient_norm=1, portable=True)
PORTABLE_DESIGNS = {
    # The logistic model has none: one linear layer cannot follow axes that turn.
    "cnn": _portable(CNN, BASELINE_FEATURES, window=200, stride=4, batch=128),
    # It learns from windows as short as the gate's, in many small steps.
    "conv-lstm": _portable(ConvLSTM, FEATURES, WINDOW, stride=25, batch=16),
}
