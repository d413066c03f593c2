"""Loads a song and its sound in another process, so that the music plays on meanwhile."""

import os
import pickle
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from iola.core.errors import IolaError
from iola.live.page import child

if TYPE_CHECKING:
    from iola.audio.clips import Clips
    from iola.core.song import Song

NICENESS = 10


class Loading:
    """One load under way. `cancel` may be called from any thread."""

    def __init__(self, path: Path, rate_hz: int) -> None:
        self._request = pickle.dumps((path, rate_hz))
        self._path = path
        self._process: subprocess.Popen[bytes] = child.start("iola.live.page.loader")
        child.give_way(self._process, NICENESS)

    def result(self) -> "tuple[Song, Clips]":
        """Waits for the song. Raises IolaError if it is broken."""
        try:
            with self._process as process:
                assert process.stdin and process.stdout
                process.stdin.write(self._request)
                process.stdin.close()
                outcome: tuple[Song, Clips] | str = _receive(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError) as error:
            raise IolaError(f"Loading {self._path} was cut short. Try `iola check`.") from error
        if isinstance(outcome, str):
            raise IolaError(outcome)
        return outcome

    def cancel(self) -> None:
        self._process.kill()


def _send(value: object, pipe: IO[bytes]) -> None:
    buffers: list[pickle.PickleBuffer] = []
    outline = pickle.dumps(value, protocol=5, buffer_callback=buffers.append)
    pickle.dump((outline, [buffer.raw().nbytes for buffer in buffers]), pipe)
    for buffer in buffers:
        pipe.write(buffer.raw())
    pipe.flush()


def _receive(pipe: Any) -> Any:
    """Sound is read straight into its arrays: a copy would hold the interpreter's lock.

    What is unpickled here was pickled by `main`, and never comes from a song's files.
    """
    outline, sizes = pickle.load(pipe)
    buffers = [np.empty(size, np.uint8) for size in sizes]
    for buffer in buffers:
        if pipe.readinto(buffer) != buffer.size:
            raise EOFError
    return pickle.loads(outline, buffers=buffers)


def main() -> None:
    from iola.audio.clips import load_clips
    from iola.song.load import load_song

    path, rate_hz = pickle.load(sys.stdin.buffer)
    outcome: object
    try:
        song = load_song(path)
        outcome = song, load_clips(song, rate_hz)
    except IolaError as error:
        outcome = str(error)
    with suppress(OSError):  # The player has gone.
        _send(outcome, sys.stdout.buffer)
    os._exit(0)  # An ordinary exit would try that pipe again, and complain.


if __name__ == "__main__":
    main()
