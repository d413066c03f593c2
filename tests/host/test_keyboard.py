import os
import sys
from types import SimpleNamespace

import pytest

from iola.host import keyboard

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX terminal")
KEYS = {
    "F1": b"\x1bOP",
    "F2": b"\x1bOQ",
    "Shift-F2": b"\x1b[1;2Q",
    "Shift-F3 in Konsole": b"\x1bO2R",
    "F1 on Linux's console": b"\x1b[[A",
    "PageDown": b"\x1b[6~",
    "the keypad's minus": b"\x1bOm",
    "Alt-Up in rxvt": b"\x1b\x1b[A",
    "Alt-q": b"\x1bq",
}


@pytest.fixture
def terminal(monkeypatch):
    ours, theirs = os.openpty()
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(fileno=lambda: theirs))
    with keyboard.keyboard() as read:
        yield SimpleNamespace(type=lambda data: os.write(ours, data), read=read)
    os.close(ours)
    os.close(theirs)


@pytest.mark.parametrize("key", KEYS)
@pytest.mark.parametrize("piece", [1, 64])
def test_a_key_that_is_a_sequence_is_no_command_however_it_is_cut(
    terminal, monkeypatch, key, piece
):
    read = os.read
    monkeypatch.setattr(os, "read", lambda source, _: read(source, piece))
    terminal.type(b"r" + KEYS[key] + b"+")
    heard = ""
    while not heard.endswith("+") and len(heard) < 9:
        heard += terminal.read(10) or "."
    assert heard.replace(".", "") == "r+"


def test_escape_alone_does_not_swallow_the_next_key(terminal):
    terminal.type(b"\x1b")
    assert terminal.read(10) == ""
    terminal.type(b"q")
    assert terminal.read(10) == "q"
