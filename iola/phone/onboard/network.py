"""The core's network, on a phone: it hands frames to static/engine/network.js."""

import struct
from collections.abc import Callable, Sequence
from typing import Any

from iola.core.sensing.decoder import OUTPUTS


class ScriptNetwork:
    def __init__(self, forward: Callable[[bytes], Any]) -> None:
        """`forward` gives a Float32Array, as Pyodide wraps it."""
        self._forward = forward

    def __call__(self, frames: Sequence[Sequence[float]]) -> list[tuple[float, ...]]:
        packed = b"".join(struct.pack(f"{len(frame)}f", *frame) for frame in frames)
        return list(struct.iter_unpack(f"{OUTPUTS}f", self._forward(packed).to_bytes()))
