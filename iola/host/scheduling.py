"""Keeping the threads that make sound on time."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

SWITCH_INTERVAL_S = 0.0005
"""How long a busy thread may keep the interpreter from a waiting one. Python's 5 ms is a block."""
REAL_TIME_PRIORITY = 5
"""Above every ordinary program, and below a sound server."""


@contextmanager
def responsive() -> Iterator[None]:
    """Short turns for threads, and no collector passes over all that was loaded before."""
    interval_s = sys.getswitchinterval()
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()
        sys.setswitchinterval(interval_s)


def raise_priority() -> None:
    """Put the calling thread ahead of other programs, on systems that let this user do so."""
    if sys.platform == "linux" and os.sched_getscheduler(0) == os.SCHED_OTHER:
        with suppress(OSError):
            policy = os.SCHED_RR | os.SCHED_RESET_ON_FORK
            os.sched_setscheduler(0, policy, os.sched_param(REAL_TIME_PRIORITY))
