"""The many-to-one LSTM in torch. `iola.analysis.counter` is its twin in numpy."""

import torch
from torch import Tensor, nn

from iola.analysis.counter import RATE_HZ


class CounterNetwork(nn.Module):
    """Without attention, the last state stands in for the context, and all else is the same."""

    def __init__(self, size: int, attention: bool) -> None:
        super().__init__()
        self.lstm = nn.LSTM(1, size, num_layers=2, batch_first=True)
        # A bias would add the same to every score, which the softmax takes out again.
        self.attention = nn.Linear(size, size, bias=False) if attention else None
        self.hidden = nn.Linear(2 * size, size)
        self.steps = nn.Linear(size, 1)

    def forward(self, signals: Tensor, lengths: Tensor) -> Tensor:
        """Signals (batch, frames), padded at their ends, to counts (batch,)."""
        states = self.lstm(signals[..., None])[0].float()
        # Sixteen bits cannot hold a count to the nearest step.
        with torch.autocast("cpu", enabled=False):
            real = torch.arange(signals.shape[1]) < lengths[:, None]
            # Summed over seconds, not frames, so that it starts out the size of a count.
            summed = (real[:, None].float() @ states)[:, 0] / RATE_HZ
            if self.attention is None:
                context = states[torch.arange(len(states)), lengths - 1]
            else:
                # (W h) . s for every state h, as h . (s W): one product in place of many.
                scores = (summed @ self.attention.weight)[:, None] @ states.transpose(1, 2)
                shares = scores.masked_fill(~real[:, None], -torch.inf).softmax(dim=2)
                context = (shares @ states)[:, 0]
            steps: Tensor = self.steps(self.hidden(torch.cat([context, summed], dim=1)))
        return steps[:, 0]
