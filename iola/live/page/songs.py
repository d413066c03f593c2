"""The songs that the page offers, and reloading the one that plays when its files change."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from iola.core.errors import IolaError
from iola.core.song import Song
from iola.live.preload import Preloader
from iola.live.worker import Worker, WorkerClosed
from iola.shipped import COMPOSITIONS, composition_names
from iola.song.load import load_song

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
        self,
        playing: Callable[[], Song | None],
        rate_hz: int,
        hand_over: Callable[[Song, "Clips"], None],
    ) -> None:
        self._now_playing, self._hand_over, self._worker = playing, hand_over, Worker()
        self._loader = Preloader(self._worker, rate_hz, lambda: None)
        self._paths = {name: COMPOSITIONS / name / "song.yaml" for name in composition_names()}
        self._titles = {name: name.replace("-", " ").capitalize() for name in self._paths}
        self._song: Song | None = None
        self._heard: Song | None = None
        self._playing: str | None = None
        self._watched: str | None = None
        """The song last asked for. If it was broken, it is not the one that plays."""
        self._asked: str | None = None
        self._loading: str | None = None
        self._error: str | None = None
        self._loads = 0
        self._seen: Stamps = {}
        self._lock, self._wake, self._closed = threading.Lock(), threading.Event(), False
        self._follow()

    def shelf(self) -> Shelf:
        with self._lock:
            loading = self._asked or self._loading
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
        with suppress(WorkerClosed):
            while not self._closed:
                self._wake.wait(POLL_S)
                self._wake.clear()
                self._follow()
                before, last = last, self._stamps()
                if self._asked or (last != self._seen and last == before):
                    self._load()
                    self._worker.rest()
                self._loader.free_the_unused()
        self._worker.rest()

    def close(self) -> None:
        self._closed = True
        self._worker.close()
        self._wake.set()

    def _follow(self) -> None:
        """A playlist changes the song too."""
        song, heard = self._now_playing(), self._heard
        self._heard = song
        if song is heard or not song or (self._song and self._song.path == song.path):
            return
        own = song.path.resolve()
        name = next((name for name, path in self._paths.items() if path.resolve() == own), GIVEN)
        with self._lock:
            self._paths[name], self._titles[name] = song.path, song.title
            self._song, self._playing, self._watched, self._error = song, name, name, None
        self._seen = self._stamps()

    def _load(self) -> None:
        name = self._watched = self._asked or self._watched
        assert name
        # Stamped before it is read, so that an edit made during the load is loaded next.
        before = self._stamps()
        with self._lock:
            self._asked, self._loading = None if self._asked == name else self._asked, name
        try:
            self._worker.give_way()
            song = self._worker.call(load_song, self._paths[name])
            clips = self._loader.clips(song)
            while self._loader.decode_more(_refuse):
                pass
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


def _refuse(_: Song, fault: IolaError) -> None:
    raise fault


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
