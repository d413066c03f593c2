"""What a status line or a page may see of a live performance."""

import threading
from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice

from iola.core.events import Event, Status
from iola.core.sensing.tuning import Setting, TracePoint
from iola.core.tap_along import Measurement
from iola.song.jukebox import PlaylistStatus

FEED_LENGTH = 2000
"""About 20 s of trace, which is more than a graph shows."""


@dataclass(frozen=True, slots=True)
class LinkStatus:
    """One sensor. `quality` is the share of its samples that arrived lately, from 0 to 1."""

    name: str
    connected: bool
    quality: float | None = None
    battery_percent: int | None = None


@dataclass(frozen=True, slots=True)
class Snapshot:
    time_s: float = 0.0
    """The moment being heard, on the clock of every event and trace point."""
    status: Status = field(default_factory=Status)
    links: tuple[LinkStatus, ...] = ()
    device: str | None = None
    dropouts: int = 0
    recording: str | None = None
    """The name of the file being written."""
    paused: bool = False
    volume: float = 1.0
    latency_ms: float = 0.0
    """The headphones' delay, which the listener sets."""
    total_latency_ms: float = 0.0
    """That, with the device's and Iola's own."""
    tightness: float = 0.5
    detector: Mapping[str, Setting] = field(default_factory=dict)
    can_tap: bool = False
    simulated_pace: float | None = None
    """None unless the sensor is the simulated walker."""
    measurement: Measurement | None = None
    ending: bool = False
    """The walk is over."""
    title: str | None = None
    """Of the song that plays."""
    playlist: PlaylistStatus | None = None


@dataclass(frozen=True, slots=True)
class News:
    """What came after some cursor, and the cursor to ask with next time."""

    cursor: int
    events: tuple[Event, ...]
    trace: tuple[TracePoint, ...]


class Feed:
    """The latest events and trace. A reader that falls behind misses some, and delays no one."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._items: deque[Event | TracePoint] = deque(maxlen=FEED_LENGTH)
        self._count = 0

    def add(self, items: Iterable[Event | TracePoint]) -> None:
        with self._lock:
            for item in items:
                self._items.append(item)
                self._count += 1

    def after(self, cursor: int) -> News:
        with self._lock:
            count = self._count
            items = list(islice(reversed(self._items), max(count - cursor, 0)))[::-1]
        return News(
            count,
            tuple(item for item in items if isinstance(item, Event)),
            tuple(item for item in items if isinstance(item, TracePoint)),
        )
