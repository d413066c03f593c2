"""A small network that reads a grid and says where on it the beats and bars fall.

It steps from one division of the beat to the next, so it hears every tempo alike. See
models/beats.md.
"""

from functools import cache

import numpy as np

from iola import shipped
from iola.arrays import Times
from iola.song.track.grid import between
from iola.song.track.signs import Signs

OFF_BEAT, BEAT, DOWNBEAT, WRONG_GRID = range(4)
"""What a point may be. On a wrong grid, the tempo is a cross-rhythm such as two against three."""


def reaches(divisions: int) -> tuple[int, ...]:
    """How many points each layer looks to either side."""
    return (1, 2, *(beats * divisions for beats in (1, 2, 3, 4, 6, 8)))


def inputs(signs: Signs, grid_s: Times, shifts: Times) -> Times:
    """A row for each shift after each line of the grid, in order of time."""
    times_s = between(grid_s, (np.arange(len(grid_s))[:, None] + shifts).ravel())
    periods_s = np.gradient(grid_s).repeat(len(shifts))
    in_threes = np.full(len(times_s), len(shifts) == 3)
    return np.column_stack([np.log2(2 * periods_s), in_threes, signs.at(times_s, periods_s)])


def judge(signs: Signs, grid_s: Times, shifts: Times) -> Times:
    """(line, shift, kind of point): probabilities."""
    weights = _weights()
    rows = (inputs(signs, grid_s, shifts) - weights["mean"]) / weights["spread"]
    hidden = _elu(rows @ weights["first.weight"][..., 0].T + weights["first.bias"])
    for layer, reach in enumerate(reaches(len(shifts))):
        padded, taps = np.pad(hidden, ((reach, reach), (0, 0))), weights[f"layers.{layer}.weight"]
        sums = sum(padded[tap * reach :][: len(hidden)] @ taps[..., tap].T for tap in range(3))
        hidden = hidden + _elu(sums + weights[f"layers.{layer}.bias"])
    logits = hidden @ weights["last.weight"][..., 0].T + weights["last.bias"]
    odds = np.exp(logits - logits.max(axis=1, keepdims=True))
    return np.reshape(odds / odds.sum(axis=1, keepdims=True), (len(grid_s), len(shifts), -1))


def _elu(values: Times) -> Times:
    return np.maximum(values, np.expm1(np.minimum(values, 0)))


@cache
def _weights() -> dict[str, Times]:
    with np.load(shipped.MODELS / "beats.npz", allow_pickle=False) as arrays:
        return dict(arrays)
