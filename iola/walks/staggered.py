"""Tables that give each axis a row of its own, as they were when the axes were read in turn."""

import numpy as np
from numpy.typing import NDArray

from iola.arrays import Times
from iola.walks.cells import is_value
from iola.walks.columns import Axes
from iola.walks.table import Table


def is_staggered(table: Table, axes: Axes) -> bool:
    filled = [[is_value(row[column]) for column in axes.columns] for row in table.sample]
    partial = [row for row in filled if any(row) and not all(row)]
    in_turn = 2 * len(partial) > sum(map(any, filled)) and all(map(any, zip(*partial, strict=True)))
    return axes.named_in is not None or in_turn


class AxisGatherer:
    """Makes a sample each time all three axes are new, stamped as the first of them was."""

    def __init__(self) -> None:
        self._values: dict[int, float] = {}
        self._stamp = 0.0

    def gather(self, stamps: Times, values: Times) -> NDArray[np.bool_]:
        """Writes each sample over the row that completes it, and says which rows those are."""
        whole = np.zeros(len(values), bool)
        for row, (stamp, cells) in enumerate(zip(stamps.tolist(), values.tolist(), strict=True)):
            new = {axis: value for axis, value in enumerate(cells) if value == value}
            if not self._values or new.keys() & self._values:
                self._stamp = stamp
            self._values |= new
            if len(self._values) == 3:
                stamps[row], values[row] = self._stamp, [self._values[axis] for axis in range(3)]
                whole[row], self._values = True, {}
        return whole
