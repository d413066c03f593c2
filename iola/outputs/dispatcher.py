"""Sends messages at their moments on the walk's clock."""

import heapq
import threading
from collections.abc import Callable, Iterable
from itertools import count
from typing import Self

from iola.host.clock import WalkClock, wait_at_most
from iola.host.scheduling import raise_priority

MAX_WAITING = 20_000
"""Minutes of messages. Only a port that has hung lets so many gather."""
LONGEST_WAIT_S = 0.5
CLOSE_S = 1.0


class Dispatcher:
    """A context manager with a thread of its own, so that a slow port delays nothing else.

    `send` is given each message and how late it is. What is not yet due at the end is dropped.
    """

    def __init__(
        self, clock: WalkClock, offset_s: float, send: Callable[[bytes, float], None]
    ) -> None:
        self._clock, self._offset_s, self._send = clock, offset_s, send
        self._waiting: list[tuple[float, int, bytes]] = []
        self._order = count()
        self._changed = threading.Condition(threading.Lock())
        self._closed = False
        self._thread = threading.Thread(target=self._run, name="dispatcher", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify()
        self._thread.join(CLOSE_S)

    def schedule(self, messages: Iterable[tuple[float, bytes]]) -> None:
        for time_s, message in messages:
            entry = (time_s + self._offset_s, next(self._order), message)
            with self._changed:
                if len(self._waiting) < MAX_WAITING:
                    heapq.heappush(self._waiting, entry)
                    if self._waiting[0] is entry:
                        self._changed.notify()

    def _run(self) -> None:
        raise_priority()
        while due := self._next():
            self._send(*due)

    def _next(self) -> tuple[bytes, float] | None:
        with self._changed:
            while True:
                wait_s = self._waiting[0][0] - self._clock.now_s() if self._waiting else None
                if wait_s is not None and wait_s <= 0:
                    return heapq.heappop(self._waiting)[2], -wait_s
                if self._closed:
                    return None
                if wait_s is None:
                    self._changed.wait()
                else:
                    wait_at_most(self._changed, min(wait_s, LONGEST_WAIT_S))
