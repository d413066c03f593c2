"""Network layers in numpy, read from the arrays of a torch `state_dict`.

Each takes frames as rows. A frame's result is the same to the last bit however the frames are
divided into calls, which a plain matrix product does not promise.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from iola.detection.weights import Weights

Frames: TypeAlias = NDArray[np.float32]

_HALF = np.array(0.5, np.float32)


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
    def _arrange(self, gates: Frames) -> Frames:
        admit, keep, fresh, show = np.split(gates, 4, axis=-1)
        return np.concatenate([admit * _HALF, keep * _HALF, show * _HALF, fresh], axis=-1)

    def run(self, frames: Frames) -> Frames:
        drives = rowwise(frames, self._in) + (self._bias_in + self._bias_back)
        outputs = np.empty((len(frames), self.size), np.float32)
        gates = np.empty((4, self.size), np.float32)
        (admit, keep, show, fresh), squashed, flat = gates, gates[:3], gates.reshape(-1)
        hidden, memory = self.state
        for drive, output in zip(drives, outputs, strict=True):
            np.dot(hidden, self._back, flat)
            flat += drive
            np.tanh(flat, flat)
            squashed *= _HALF
            squashed += _HALF
            memory *= keep
            fresh *= admit
            memory += fresh
            np.tanh(memory, output)
            output *= show
            hidden = output
        self.state[0] = hidden
        return outputs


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
