"""The walk's clock, kept by the computer."""

import threading
import time
from collections.abc import Callable

from iola.host import system

host_s = time.perf_counter
"""The computer's own clock. `time.monotonic` moves in steps of 16 ms on Windows."""
WINDOWS_WAIT_ERROR_S = 0.02
"""Windows ends a timed wait on a tick of 15.6 ms. Only `time.sleep` has a finer timer."""
NAP_S = 0.002


def wait_at_most(changed: threading.Condition, timeout_s: float) -> None:
    """As `changed.wait`, but never late. It may return early, so call it in a loop."""
    if not system.WINDOWS:
        changed.wait(timeout_s)
    elif timeout_s > WINDOWS_WAIT_ERROR_S:
        changed.wait(timeout_s - WINDOWS_WAIT_ERROR_S)
    else:
        changed.release()
        try:
            time.sleep(min(timeout_s, NAP_S))
        finally:
            changed.acquire()


class WalkClock:
    """Never jumps and never runs backward, so that readings can be stamped with it.

    It follows the sound card only by running a little fast or slow. Any thread may read it, and
    one thread at a time may change it: the line is replaced whole, so there is no lock.
    """

    def __init__(self, host: Callable[[], float] = host_s) -> None:
        self.host = host
        self.started = False
        self._line = (0.0, 0.0, 0.0)

    def start(self, time_s: float = 0.0) -> None:
        self._line = (self.host(), time_s, 1.0)
        self.started = True

    def now_s(self) -> float:
        host_origin_s, origin_s, speed = self._line
        return origin_s + (self.host() - host_origin_s) * speed

    def steer(self, speed: float) -> None:
        host_origin_s, origin_s, old_speed = self._line
        now_s = self.host()
        self._line = (now_s, origin_s + (now_s - host_origin_s) * old_speed, speed)
