"""Writes a performance's events as JSON Lines, in order of time."""

import heapq
import json
import math
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any, Self

import numpy as np

from iola.audio.block import Block
from iola.core.events import Event

HOLD_BACK_S = 120.0
"""A footfall is known only after it happens; after a stalled link, long after."""
DECIMALS = 6
"""A microsecond, which is less than a frame."""


def as_record(event: Event) -> dict[str, Any]:
    """The event in plain JSON values."""
    record: dict[str, Any] = _plain({"time_s": event.time_s, "type": event.type, **event.details})
    return record


class EventLog:
    def __init__(self, path: Path) -> None:
        self._file = path.open("w", encoding="utf-8", newline="\n")
        self._held: list[tuple[float, int, Event]] = []
        self._arrivals = count()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        with self._file:
            if error_type is None:
                self._release(math.inf)

    def write(self, block: Block) -> None:
        for event in block.events:
            if event.type != "midi":
                heapq.heappush(self._held, (event.time_s, next(self._arrivals), event))
        self._release(block.time_s - HOLD_BACK_S)

    def _release(self, until_s: float) -> None:
        while self._held and self._held[0][0] <= until_s:
            self._file.write(json.dumps(as_record(heapq.heappop(self._held)[2])) + "\n")


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return round(value, DECIMALS) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value
