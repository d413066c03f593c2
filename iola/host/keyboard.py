"""Single key presses from a terminal, or characters from a pipe.

An arrow or function key arrives as a prefix and a letter. It is left out whole, or its letter would
be taken for a command.
"""

import os
import re
import select
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from importlib import import_module
from typing import Any

from iola.host import system
from iola.host.clock import host_s

ReadKeys = Callable[[float], str]
"""Waits up to so many seconds, and returns as soon as there is a key."""

WINDOWS_PREFIXES = (b"\x00", b"\xe0")
WINDOWS_POLL_S = 0.002
REST_OF_KEY_S = 0.1
"""A slow line may deliver a sequence in pieces. If nothing follows, it was the Escape key."""
MAX_READ = 1024
# After the escape: Linux's console has `[[A`, others `[15~` or `OP`, and Alt adds a bare letter.
_OPENING = rb"\x1b+(?:\[\[|[\[O][0-?]*)?"
_UNFINISHED = re.compile(_OPENING + rb"\Z")
_SEQUENCE = re.compile(_OPENING + rb".?", re.DOTALL)


@contextmanager
def keyboard() -> Iterator[ReadKeys]:
    if system.WINDOWS:
        yield partial(_read_console, import_module("msvcrt"))
    else:
        with _terminal() as read:
            yield read


def _read_console(console: Any, timeout_s: float) -> str:
    deadline_s = host_s() + timeout_s
    while not console.kbhit():
        if host_s() > deadline_s:
            return ""
        time.sleep(WINDOWS_POLL_S)
    # Not `getwch`: `kbhit` cannot see the second half of a key that it has begun.
    key: bytes = console.getch()
    if key in WINDOWS_PREFIXES and console.kbhit():
        console.getch()
        return ""
    return key.decode("ascii", "ignore")


@contextmanager
def _terminal() -> Iterator[ReadKeys]:
    import termios
    import tty

    source = _standard_input()

    def read(timeout_s: float) -> str:
        nonlocal source
        if source is None:
            time.sleep(timeout_s)
            return ""
        typed = b""
        try:
            while len(typed) < MAX_READ and select.select([source], [], [], timeout_s)[0]:
                if not (more := os.read(source, MAX_READ)):
                    raise EOFError
                typed, timeout_s = typed + more, REST_OF_KEY_S
                if not _UNFINISHED.search(typed):
                    break
        except (OSError, EOFError):
            source = None
        return _SEQUENCE.sub(b"", typed).decode(errors="ignore")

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
