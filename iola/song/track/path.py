"""The best path through a table of scores (Viterbi)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from iola.arrays import Times


def best_path(scores: Times, costs: Callable[[int], Times]) -> NDArray[np.intp]:
    """A state for each row of (row, state). `costs(row)[to, from]` is paid on entering that row."""
    states = np.arange(scores.shape[1])
    came_from = np.zeros(scores.shape, np.intp)
    totals = scores[0]
    for row in range(1, len(scores)):
        offers = totals - costs(row)
        came_from[row] = offers.argmax(axis=1)
        totals = offers[states, came_from[row]] + scores[row]
    path = np.full(len(scores), totals.argmax())
    for row in range(len(scores) - 1, 0, -1):
        path[row - 1] = came_from[row, path[row]]
    return path
