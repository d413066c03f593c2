"""Keeping the threads that make sound on time."""

import gc
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

SWITCH_INTERVAL_S = 0.0005
"""How long a busy thread may keep the interpreter from a waiting one. Python's 5 ms is a block."""
URGENT, HELPING, ORDINARY = 5, 1, 0
"""The first two are real-time priorities: above ordinary programs, and below a sound server."""


@contextmanager
def responsive() -> Iterator[Callable[[], None]]:
    """Short turns for threads, and no collector passes over all that was loaded before.

    Call what it yields now and then, to lift new threads above other programs. Any thread may be
    holding the interpreter when the system sets it aside, and the engine would wait with it.
    """
    interval_s, lifted = sys.getswitchinterval(), set[threading.Thread]()
    cores = os.cpu_count() or 1

    def lift_threads() -> None:
        # On a single core, a busy thread would shut out the Bluetooth service.
        if cores > 1:
            threads = {thread for thread in threading.enumerate() if thread.native_id}
            for thread in threads - lifted:
                _change_priority(thread.native_id, (ORDINARY,), HELPING)
            lifted.clear()
            lifted.update(threads)

    sys.setswitchinterval(SWITCH_INTERVAL_S)
    gc.freeze()
    try:
        yield lift_threads
    finally:
        for thread in filter(threading.Thread.is_alive, lifted):
            _change_priority(thread.native_id, (HELPING,), ORDINARY)
        gc.unfreeze()
        sys.setswitchinterval(interval_s)


def raise_priority() -> None:
    """Put the calling thread ahead of the others."""
    _change_priority(threading.get_native_id(), (ORDINARY, HELPING), URGENT)


def _change_priority(thread_id: int | None, before: tuple[int, ...], after: int) -> None:
    """Does nothing where the system does not let this user."""
    if sys.platform == "linux" and thread_id:
        with suppress(OSError):
            if os.sched_getparam(thread_id).sched_priority in before:
                policy = (os.SCHED_RR if after else os.SCHED_OTHER) | os.SCHED_RESET_ON_FORK
                os.sched_setscheduler(thread_id, policy, os.sched_param(after))
