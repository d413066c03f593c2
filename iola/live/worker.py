"""Loads songs and decodes sound in another process, so that the music plays on meanwhile."""

import mmap
import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from iola.audio.clip import Clip
from iola.audio.decode import decode_clip
from iola.audio.long_clip import MOST_HELD_BYTES, mapped
from iola.core.errors import IolaError
from iola.host import child

NICENESS = 5
PIECE_BYTES = 2**20


class Worker:
    """Its process starts when it is needed, and again if it dies. Any thread may `close` it."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lock, self._closed = threading.Lock(), False

    def call(self, function: Callable[..., Any], *arguments: object) -> Any:
        """Waits for the result. The first argument names the work if the process dies."""
        try:
            process = self._running()
            assert process.stdin and process.stdout
            pickle.dump((function, arguments), process.stdin)
            process.stdin.flush()
            outcome = _receive(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError) as error:
            self.rest()
            what = arguments[0] if isinstance(arguments[0], Path) else "the songs"
            cause = getattr(error, "strerror", None) or "it may need too much memory"
            raise IolaError(f"Loading {what} was cut short: {cause}.") from error
        if isinstance(outcome, IolaError):
            raise outcome
        return outcome

    def decode(self, path: Path, rate_hz: int) -> Clip:
        clip: Clip = self.call(decode_clip, path, rate_hz)
        return clip

    def start(self) -> None:
        """Sooner than the first call would."""
        self._running()

    def give_way(self) -> None:
        """For when no one is waiting in silence."""
        child.give_way(self._running(), NICENESS)

    def rest(self) -> None:
        """End the process, and so free its memory."""
        process, self._process = self._process, None
        if process:
            with suppress(OSError), process:
                process.kill()

    def close(self) -> None:
        """Cuts short any call, whose thread should then `rest`."""
        with self._lock:
            self._closed = True
            if process := self._process:
                process.kill()

    def _running(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._closed:
                raise WorkerClosed
            self._process = self._process or child.start(__name__)
            return self._process


class WorkerClosed(Exception):
    """The performance is ending."""


def _send(value: object, pipe: IO[bytes]) -> None:
    buffers: list[pickle.PickleBuffer] = []
    outline = pickle.dumps(value, protocol=5, buffer_callback=buffers.append)
    pickle.dump((outline, [buffer.raw().nbytes for buffer in buffers]), pipe)
    for buffer in buffers:
        pipe.write(buffer.raw())
    pipe.flush()


def _receive(pipe: Any) -> Any:
    """What is unpickled here was pickled by `main`, and never comes from a song's files."""
    outline, sizes = pickle.load(pipe)
    return pickle.loads(outline, buffers=[_read_mapped(pipe, size) for size in sizes])


def _read_mapped(pipe: Any, size: int) -> mmap.mmap:
    """A mapping is filled and freed without the interpreter's lock, which an array would hold."""
    if size <= MOST_HELD_BYTES:
        mapping = mmap.mmap(-1, size, access=mmap.ACCESS_COPY)
        if pipe.readinto(mapping) != size:
            raise EOFError
        return mapping
    with tempfile.TemporaryFile() as file:
        while file.tell() < size:
            if not file.write(pipe.read(min(PIECE_BYTES, size - file.tell()))):
                raise EOFError
        return mapped(file)


def _answer(function: Callable[..., Any], arguments: tuple[object, ...]) -> object:
    try:
        return function(*arguments)
    except IolaError as error:
        return IolaError(str(error))


def main() -> None:
    with suppress(EOFError, OSError):  # The player has gone.
        while True:
            _send(_answer(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
    os._exit(0)  # An ordinary exit would try the pipe again, and complain.


if __name__ == "__main__":
    main()
