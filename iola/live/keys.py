"""Single key presses from a terminal, or characters from a pipe."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

ReadKeys = Callable[[float], str]
"""Waits up to so many seconds, and returns as soon as there is a key."""


def _no_keys(timeout_s: float) -> str:
    time.sleep(timeout_s)
    return ""


if sys.platform == "win32":
    import msvcrt

    @contextmanager
    def keyboard() -> Iterator[ReadKeys]:
        def read(timeout_s: float) -> str:
            deadline_s = time.perf_counter() + timeout_s
            while not msvcrt.kbhit():
                if time.perf_counter() > deadline_s:
                    return ""
                time.sleep(0.002)
            return msvcrt.getwch()

        yield read

else:
    import select
    import termios
    import tty
    from contextlib import ExitStack, suppress

    @contextmanager
    def keyboard() -> Iterator[ReadKeys]:
        source = _standard_input()

        def read(timeout_s: float) -> str:
            nonlocal source
            if source is None:
                return _no_keys(timeout_s)
            with suppress(OSError):
                if not select.select([source], [], [], timeout_s)[0]:
                    return ""
                if typed := os.read(source, 64):
                    return typed.decode(errors="ignore")
            source = None
            return ""

        def restore(terminal: int, modes: list[Any]) -> None:
            with suppress(termios.error):
                termios.tcsetattr(terminal, termios.TCSAFLUSH, modes)

        with ExitStack() as stack:
            if source is not None and os.isatty(source):
                stack.callback(restore, source, termios.tcgetattr(source))
                tty.setcbreak(source)
            yield read

    def _standard_input() -> int | None:
        try:
            source = sys.stdin.fileno()
        except (AttributeError, OSError, ValueError):
            return None
        with suppress(OSError):
            # A job in the background would be stopped for touching its terminal.
            if os.tcgetpgrp(source) != os.getpgrp():
                return None
        return source
