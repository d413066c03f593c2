"""The songs that the page offers, and reloading the one that plays when its files change."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from iola.core.errors import IolaError
from iola.core.song import Song
from iola.live.page.loader import Loading
from iola.shipped import COMPOSITIONS, composition_names

if TYPE_CHECKING:
    from iola.audio.clips import Clips

POLL_S = 0.4
"""A change is loaded once it has stood for this long, so a file being written is left alone."""
GIVEN = "."
"""The name of the song from the command line. No shipped song's folder can be called this."""
MAX_NEIGHBOURS = 500
"""A song may lie in a home folder, so only this many files around it are looked at."""
_SONG_SUFFIXES = {".wav", ".flac", ".ogg", ".opus", ".mp3", ".aif", ".aiff", ".mid", ".midi"}

Stamps: TypeAlias = dict[Path, tuple[int, int, int] | None]


@dataclass(frozen=True, slots=True)
class Shelf:
    """What the page shows of the songs."""

    titles: dict[str, str]
    playing: str | None
    loading: str | None
    error: str | None
    loads: int


class Songs:
    def __init__(
        self, song: Song | None, rate_hz: int, hand_over: Callable[[Song, "Clips"], None]
    ) -> None:
        self._rate_hz, self._hand_over = rate_hz, hand_over
        self._paths = {name: COMPOSITIONS / name / "song.yaml" for name in composition_names()}
        self._titles = {name: name.replace("-", " ").capitalize() for name in self._paths}
        self._song, self._playing = song, None
        if song:
            own = song.path.resolve()
            self._playing = next((n for n, p in self._paths.items() if p.resolve() == own), GIVEN)
            self._paths[self._playing], self._titles[self._playing] = song.path, song.title
        self._watched = self._playing
        """The song last asked for. If it was broken, it is not the one that plays."""
        self._asked: str | None = None
        self._loading: tuple[str, Loading] | None = None
        self._error: str | None = None
        self._loads = 0
        self._seen = self._stamps()
        self._lock, self._wake, self._closed = threading.Lock(), threading.Event(), False

    def shelf(self) -> Shelf:
        with self._lock:
            loading = self._asked or (self._loading[0] if self._loading else None)
            return Shelf(dict(self._titles), self._playing, loading, self._error, self._loads)

    def choose(self, name: str) -> None:
        if name not in self._paths:
            raise IolaError("There is no such song.")
        with self._lock:
            self._asked = name
        self._wake.set()

    def watch(self) -> None:
        """Runs until `close`, on a thread of its own."""
        last = self._seen
        while not self._closed:
            self._wake.wait(POLL_S)
            self._wake.clear()
            before, last = last, self._stamps()
            if self._asked or (last != self._seen and last == before):
                self._load()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            if self._loading:
                self._loading[1].cancel()
        self._wake.set()

    def _load(self) -> None:
        name = self._watched = self._asked or self._watched
        assert name
        # Stamped before it is read, so that an edit made during the load is loaded next.
        before = self._stamps()
        try:
            with self._lock:
                if self._closed:
                    return
                if self._asked == name:
                    self._asked = None
                self._loading = name, Loading(self._paths[name], self._rate_hz)
            song, clips = self._loading[1].result()
            self._hand_over(song, clips)
        except (IolaError, OSError) as error:
            with self._lock:
                self._loading, self._error = None, str(error)
        else:
            with self._lock:
                self._song, self._playing, self._titles[name] = song, name, song.title
                self._loading, self._error, self._loads = None, None, self._loads + 1
        self._seen = {path: before.get(path, stamp) for path, stamp in self._stamps().items()}

    def _stamps(self) -> Stamps:
        if self._watched is None:
            return {}
        path = self._paths[self._watched]
        files = [path, *(self._song.files if self._song else ())]
        if self._error:
            # The mend may be a file that the last good song never named.
            files += _sounds_near(path)
        return {file: _stamp(file) for file in files}


def _stamp(path: Path) -> tuple[int, int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


def _sounds_near(song: Path) -> Iterable[Path]:
    def entries() -> Iterator[Path]:
        for folder, folders, names in os.walk(song.parent):
            folders[:] = sorted(name for name in folders if not name.startswith("."))
            yield from (Path(folder, name) for name in (".", *sorted(names)))

    nearby = islice(entries(), MAX_NEIGHBOURS)
    return [path for path in nearby if path.suffix.lower() in _SONG_SUFFIXES]
