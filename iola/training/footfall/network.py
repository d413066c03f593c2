"""The footfall network in torch, its losses and its optimizer."""

from collections.abc import Iterable
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

from iola.core.sensing import decoder
from iola.core.sensing.features import INPUTS
from iola.detection.weights import Weights

EMBEDDING, MEMORY, LAYERS, MIXED = 64, 96, 2, 96


class FootfallNetwork(nn.Module):
    threshold: Tensor

    def __init__(self) -> None:
        super().__init__()
        self.embed = nn.Linear(INPUTS, EMBEDDING)
        self.memory = nn.LSTM(EMBEDDING, MEMORY, LAYERS)
        self.mix = nn.Linear(MEMORY, MIXED)
        self.head = nn.Linear(MIXED, decoder.OUTPUTS)
        self.register_buffer("threshold", torch.tensor(0.5))
        for layer in range(LAYERS):
            # Cells start out remembering for anything from a frame to a stride or two.
            forget = getattr(self.memory, f"bias_hh_l{layer}").data[MEMORY : 2 * MEMORY]
            forget.copy_(torch.linspace(0, 3, MEMORY))

    def take(self, weights: Weights) -> None:
        """Go on from a saved model."""
        state = {name: torch.tensor(array).float() for name, array in weights.arrays.items()}
        try:
            self.load_state_dict(state | {"threshold": self.threshold})
        except RuntimeError as error:
            raise weights.damaged("its layers are not those that Iola trains") from error

    def forward(self, inputs: Tensor, state: Tensor | None = None) -> tuple[Tensor, Tensor]:
        """From (frames, walks, inputs) and (2, layers, walks, memory), to outputs and state."""
        carried = None if state is None else (state[0], state[1])
        remembered, carried = self.memory(self.embed(inputs).relu(), carried)
        mixed = self.mix(remembered).relu()
        # Half precision would round a time to several milliseconds.
        with torch.autocast("cpu", enabled=False):
            outputs = self.head(mixed.float())
        return outputs, torch.stack(carried).detach().float()


def losses(outputs: Tensor, wanted: Tensor) -> dict[str, Tensor]:
    """`wanted` is NaN wherever nothing is to be learnt."""
    # With each output's values side by side in memory, every operation below is vectorised.
    outputs, wanted = (each.flatten(0, 1).T.contiguous() for each in (outputs, wanted))
    known, wanted = (~wanted.isnan()).float(), wanted.nan_to_num()
    got, aim, mask = (each.split([decoder.WALKING, 2]) for each in (outputs, wanted, known))
    feet, truth, taught = (
        each[0].unflatten(0, (-1, decoder.GROUP)).unbind(1) for each in (got, aim, mask)
    )

    def odds(output: int) -> Tensor:
        return functional.binary_cross_entropy_with_logits(
            feet[output], truth[output], taught[output]
        )

    def timing(output: int, unit_s: float) -> Tensor:
        growth = feet[output + 1].clamp(max=5).exp()
        spread = decoder.LEAST_SPREAD_S / decoder.SPREAD_UNIT_S + growth
        error = (feet[output] * unit_s - truth[output]).abs() / decoder.SPREAD_UNIT_S
        # Laplace's likelihood alone would neglect the hard steps, so they are weighted back up.
        weight = spread.detach().sqrt().clamp(max=1.5)
        return torch.mean((error / spread + spread.log()) * weight * taught[output])

    return {
        "landed": 4 * odds(decoder.LANDED),
        "since": 1.2 * timing(decoder.SINCE, decoder.SINCE_UNIT_S),
        "coming": odds(decoder.COMING),
        "until": 0.5 * timing(decoder.UNTIL, decoder.UNTIL_UNIT_S),
        "state": functional.binary_cross_entropy_with_logits(got[1], aim[1], mask[1]),
    }


class Muon(torch.optim.Optimizer):
    """Orthogonalised momentum for the inner matrices (Jordan et al., 2024), and Adam for the rest.

    torch has had one only since 2.9, and it takes nothing but matrices.
    """

    MOMENTUM, MEMORY, DECAY = 0.92, 0.99, 0.03

    def __init__(self, parameters: Iterable[Tensor], bf16: bool) -> None:
        super().__init__(parameters, {"lr": 0.0})
        self._precision = torch.bfloat16 if bf16 else torch.float32

    @torch.no_grad()
    def step(self, closure: Any = None) -> Any:
        (group,) = self.param_groups
        for weight in group["params"]:
            state, gradient = self.state[weight], weight.grad
            if not state:
                state.update(mean=torch.zeros_like(weight), square=gradient.square())
            ahead = gradient.lerp(state["mean"].lerp_(gradient, 1 - self.MOMENTUM), self.MOMENTUM)
            if weight.ndim == 2 and min(weight.shape) >= EMBEDDING:
                weight.mul_(1 - group["lr"] * self.DECAY)
                change = _orthogonal(ahead.to(self._precision)) * (0.2 * max(weight.shape) ** 0.5)
            else:
                change = ahead / (state["square"].lerp_(gradient**2, 1 - self.MEMORY).sqrt() + 1e-8)
            weight.sub_(change, alpha=group["lr"])


def _orthogonal(matrix: Tensor) -> Tensor:
    """Newton-Schulz steps, for a matrix that is no wider than it is tall."""
    matrix = matrix / (matrix.norm() + 1e-9)
    for _ in range(4):
        gram = matrix.T @ matrix
        polynomial = torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315)
        matrix = torch.addmm(matrix, matrix, polynomial, beta=3.4445)
    return matrix
