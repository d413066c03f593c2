"""What a page is told, as plain JSON values."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from iola.core.sensing.tuning import TracePoint
from iola.live.page.songs import Shelf
from iola.live.view import News, Snapshot

SHOWN_EVENTS = frozenset(
    {"beat", "footfall", "forecast", "mark", "section", "take", "fill", "stinger", "wait"}
    | {"song", "no_crash"}
)
MAX_TRACE_POINTS = 200
"""In one state. The paper's gate may give half a second of a 200 Hz sensor at once."""


def encode_state(
    snapshot: Snapshot, news: News, shelf: Shelf, notice: dict[str, Any] | None, ahead_s: float
) -> bytes:
    """One line. `ahead_s` is the walk's clock less the host's, to which pages set their own."""
    state = {
        **_plain(snapshot),
        "ahead_s": ahead_s,
        "songs": shelf,
        "notice": notice,
        "events": [
            {**event.details, "type": event.type, "time_s": event.time_s}
            for event in news.events
            if event.type in SHOWN_EVENTS
        ],
        "trace": _rows(news.trace[-MAX_TRACE_POINTS:]),
    }
    text = json.dumps(state, separators=(",", ":"), default=_plain)
    if "NaN" in text or "Infinity" in text:
        # Python writes these, and a browser cannot read them.
        text = json.dumps(json.loads(text, parse_constant=lambda _: None))
    return text.encode() + b"\n"


def _rows(trace: Iterable[TracePoint]) -> list[list[float]]:
    rows = ([point.time_s, point.signal, point.confidence] for point in trace)
    return [[round(float(x), 3) for x in row] for row in rows if math.isfinite(sum(row))]


def _plain(value: Any) -> Any:
    """One level of a dataclass, which costs far less than `asdict`; or a scalar of numpy's."""
    if is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, Mapping):
        return dict(value)
    return value.item() if hasattr(value, "item") else str(value)
