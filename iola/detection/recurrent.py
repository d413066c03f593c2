"""Network layers in numpy, read from the arrays of a torch `state_dict`.

Each takes frames as rows. A frame's result is the same to the last bit however the frames are
divided into calls, which a plain matrix product does not promise.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from iola.detection.weights import Weights

Frames: TypeAlias = NDArray[np.float32]

_HALF, _ONE = np.array(0.5, np.float32), np.array(1, np.float32)
_MEAN_OF_TWO = np.full(2, _HALF)


def rowwise(frames: Frames, matrix: Frames) -> Frames:
    """`frames @ matrix`, as one product for each row, so that rounding ignores the row count."""
    product: Frames = np.matmul(np.ascontiguousarray(frames, np.float32)[:, None, :], matrix)[:, 0]
    return product


def sigmoid(values: Frames) -> Frames:
    """By way of tanh, which cannot overflow."""
    result: Frames = np.tanh(values * _HALF) * _HALF + _HALF
    return result


class Linear:
    """torch's `Linear`, stored under `name`."""

    def __init__(self, weights: Weights, name: str, inputs: int | None = None) -> None:
        self._matrix = np.ascontiguousarray(weights.array(f"{name}.weight", None, inputs).T)
        self.inputs, self.outputs = self._matrix.shape
        self._bias = weights.array(f"{name}.bias", self.outputs)

    def __call__(self, frames: Frames) -> Frames:
        return rowwise(frames, self._matrix) + self._bias


class Recurrent:
    """torch's `LSTM` or `GRU`, stored under `name`, with any number of layers.

    State carries on from call to call. A bidirectional one has none: each call is a whole sequence.
    """

    def __init__(self, weights: Weights, name: str, inputs: int | None = None) -> None:
        self._layers: list[list[_Cell]] = []
        self.inputs = self.outputs = weights.array(f"{name}.weight_ih_l0", None, inputs).shape[1]
        self._bidirectional = f"{name}.weight_ih_l0_reverse" in weights.arrays
        ways = ("", "_reverse") if self._bidirectional else ("",)
        while f"{name}.weight_ih_l{len(self._layers)}" in weights.arrays:
            patterns = [f"{name}.%s_l{len(self._layers)}{way}" for way in ways]
            cells = [_cell(weights, pattern, self.outputs) for pattern in patterns]
            self._layers.append(cells)
            self.outputs = sum(cell.size for cell in cells)

    def __call__(self, frames: Frames) -> Frames:
        """(n, inputs) to the last layer's (n, outputs)."""
        if self._bidirectional:
            self.reset()
            for forward, backward in self._layers:
                frames = np.hstack([forward.run(frames), backward.run(frames[::-1])[::-1]])
        else:
            for (cell,) in self._layers:
                frames = cell.run(frames)
        return frames

    def reset(self) -> None:
        for cells in self._layers:
            for cell in cells:
                cell.state[:] = 0


class _Cell:
    """One layer in one direction. Gates are halved beforehand, so that tanh gives their sigmoid."""

    def __init__(self, arrays: list[Frames], size: int) -> None:
        self.size = size
        self.state = np.zeros((2, size), np.float32)
        self._in, self._back, self._bias_in, self._bias_back = (
            np.ascontiguousarray(self._arrange(array.T)) for array in arrays
        )

    def _arrange(self, gates: Frames) -> Frames:
        raise NotImplementedError

    def run(self, frames: Frames) -> Frames:
        raise NotImplementedError


class _LSTM(_Cell):
    """A frame's cost is mostly in the number of numpy calls, so each does as much as it can.

    Gates are left at twice their size, and so is the output until the end.
    """

    def __init__(self, arrays: list[Frames], size: int) -> None:
        super().__init__(arrays, size)
        self._matrix = np.vstack([self._back * _HALF, self._in, self._bias_in + self._bias_back])
        work = np.zeros((5, size), np.float32)
        self._views = work[:4].reshape(-1), work[:3], work[0], work[1:3], work[3:], work[4]

    def _arrange(self, gates: Frames) -> Frames:
        admit, keep, fresh, show = np.split(gates, 4, axis=-1)
        return np.concatenate([show * _HALF, admit * _HALF, keep * _HALF, fresh], axis=-1)

    def run(self, frames: Frames) -> Frames:
        gates, squashed, show, admit_and_keep, fresh_and_memory, memory = self._views
        size, matrix, tanh, multiply = self.size, self._matrix, np.tanh, np.multiply
        # Each row is the last output, the frame, and a 1 for the bias.
        rows = np.empty((len(frames) + 1, len(matrix)), np.float32)
        rows[0, :size], memory[:] = self.state
        rows[:-1, size:-1], rows[:, -1] = frames, 1
        outputs = rows[1:, :size]
        for row, output in zip(rows, outputs, strict=False):
            row.dot(matrix, gates)
            tanh(gates, gates)
            squashed += _ONE
            admit_and_keep *= fresh_and_memory
            _MEAN_OF_TWO.dot(admit_and_keep, memory)
            multiply(tanh(memory, output), show, output)
        self.state[0], self.state[1] = rows[-1, :size], memory
        return outputs * _HALF


class _GRU(_Cell):
    def _arrange(self, gates: Frames) -> Frames:
        recall, keep, fresh = np.split(gates, 3, axis=-1)
        return np.concatenate([recall * _HALF, keep * _HALF, fresh], axis=-1)

    def run(self, frames: Frames) -> Frames:
        drives = (rowwise(frames, self._in) + self._bias_in).reshape(len(frames), 3, self.size)
        outputs = np.empty((len(frames), self.size), np.float32)
        gates = np.empty((3, self.size), np.float32)
        (recall, keep, fresh), squashed, flat = gates, gates[:2], gates.reshape(-1)
        hidden = self.state[0]
        for drive, output in zip(drives, outputs, strict=True):
            np.dot(hidden, self._back, flat)
            flat += self._bias_back
            squashed += drive[:2]
            np.tanh(squashed, squashed)
            squashed *= _HALF
            squashed += _HALF
            fresh *= recall
            fresh += drive[2]
            np.tanh(fresh, fresh)
            np.subtract(hidden, fresh, output)
            output *= keep
            output += fresh
            hidden = output
        self.state[0] = hidden
        return outputs


def _cell(weights: Weights, pattern: str, inputs: int) -> _Cell:
    rows, size = weights.array(pattern % "weight_hh", None, None).shape
    if not size or rows not in (3 * size, 4 * size):
        raise weights.damaged(f"{pattern % 'weight_hh'} is neither an LSTM's nor a GRU's")
    shapes = {
        "weight_ih": (rows, inputs),
        "weight_hh": (rows, size),
        "bias_ih": (rows,),
        "bias_hh": (rows,),
    }
    arrays = [weights.array(pattern % part, *shape) for part, shape in shapes.items()]
    return (_LSTM if rows == 4 * size else _GRU)(arrays, size)
