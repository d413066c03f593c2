"""Sound that is yet to be copied. One long copy costs far less than one for each tick."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from iola.arrays import Audio

Source: TypeAlias = NDArray[np.float32] | NDArray[np.int16]


@dataclass(slots=True, eq=False)
class Span:
    """`frames` of `source` (channels, frames) from `start`, times `gain`, belong at frame `at`."""

    source: Source
    start: int
    frames: int
    at: int
    gain: float


def add_spans(spans: list[Span], bus: Audio) -> None:
    """Whatever lies outside a source is silence."""
    for span in spans:
        first = max(span.start, 0)
        piece = span.source[:, first : max(span.start + span.frames, 0)]
        at = span.at + first - span.start
        place = bus[:, at : at + piece.shape[1]]
        place += np.multiply(piece, span.gain, dtype=np.float32)
