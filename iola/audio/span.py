"""Sound that is yet to be copied. One long copy costs far less than one for each tick."""

from dataclasses import dataclass

from iola.arrays import Audio
from iola.audio.clip import Clip


@dataclass(slots=True, eq=False)
class Span:
    """`frames` of `source` (channels, frames) from `start`, times `gain`, belong at frame `at`."""

    source: Clip | Audio
    start: int
    frames: int
    at: int
    gain: float


def add_spans(spans: list[Span], bus: Audio) -> None:
    for span in spans:
        if isinstance(span.source, Clip):
            piece = span.source.cut(span.start, span.frames)
            piece *= span.gain
        else:
            piece = span.source[:, span.start : span.start + span.frames] * span.gain
        place = bus[:, span.at : span.at + span.frames]
        place += piece
