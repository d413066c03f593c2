"""What SONG arguments name: songs, finished tracks, M3U playlists and folders, as one list."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self, TypeAlias
from urllib.parse import unquote, urlsplit

from iola import shipped
from iola.core.errors import IolaError
from iola.core.song import Song
from iola.song.load import SONG_FILE, find_song, load_song
from iola.song.track.cache import analyse_track
from iola.song.track.loudness import song_loudness_lufs
from iola.song.track.song import is_track
from iola.text import quoted, read_text

M3U_SUFFIXES = (".m3u", ".m3u8")
YAML_SUFFIXES = (".yaml", ".yml")
MAX_M3U_BYTES = 8_000_000
"""Some 40,000 tracks, with their titles."""
MAX_NESTING = 8
MATCHED_LUFS = -16.0
"""Most masters are turned down to reach it, and a phone or laptop is still loud enough outdoors."""
MAX_BOOST = 4.0

Skip: TypeAlias = Callable[[str], object]
"""Is given one line for each file that is left out, which names it and says why."""


@dataclass(frozen=True, slots=True)
class Entry:
    path: Path
    """A song's YAML file, or a finished track."""
    title: str
    """The best that is known without loading it."""

    @property
    def is_track(self) -> bool:
        return is_track(self.path)


@dataclass(frozen=True, slots=True)
class Playlist:
    entries: tuple[Entry, ...]
    by_pace: bool = False
    """Only folders were named, so the order is nobody's choice."""
    m3u_files: tuple[Path, ...] = ()

    @classmethod
    def of(cls, song: Song) -> Self:
        return cls((Entry(song.path, song.title),))


def read_playlist(names: Sequence[str | os.PathLike[str]], skip: Skip) -> Playlist:
    """Opens no track, so an entry may yet fail to load. Raises IolaError if there is none."""
    reader, entries = _Reader(skip), list[Entry]()
    for name in names:
        try:
            entries += reader.entries(name)
        except IolaError as error:
            if len(names) == 1:
                raise
            skip(skipped(error))
    if not entries:
        raise nothing_to_play()
    return Playlist(tuple(entries), all(map(_is_collection, names)), tuple(reader.m3u_files))


def load_songs(playlist: Playlist, skip: Skip) -> Iterator[tuple[Entry, Song]]:
    """Those that load, in order. Raises IolaError if none does."""
    loaded = False
    for entry in playlist.entries:
        try:
            song = load_song(entry.path)
        except IolaError as error:
            if len(playlist.entries) == 1:
                raise
            skip(skipped(error))
        else:
            loaded = True
            yield entry, song
    if not loaded:
        raise nothing_to_play()


def matched(song: Song) -> Song:
    """At the loudness that the songs of a list share. A track is never raised into the limiter."""
    if (lufs := song_loudness_lufs(song)) is None:
        return song
    most = MAX_BOOST
    if is_track(song.path):
        most = max(1 / max(analyse_track(song.path).peak, 1 / MAX_BOOST), 1.0)
    return replace(song, gain=round(min(10 ** ((MATCHED_LUFS - lufs) / 20), most), 4))


def load_matched(path: Path) -> Song:
    return matched(load_song(path))


def skipped(fault: object) -> str:
    return f"Skipped: {fault}"


def nothing_to_play() -> IolaError:
    return IolaError("None of the songs can be played.")


class _Reader:
    def __init__(self, skip: Skip) -> None:
        self.m3u_files: list[Path] = []
        self._skip = skip

    def entries(self, name: str | os.PathLike[str], within: tuple[Path, ...] = ()) -> list[Entry]:
        path = Path(name)
        try:
            if _is_collection(name):
                found = list(self._in_folder(path, set()))
            elif path.suffix.lower() in M3U_SUFFIXES:
                found = list(self._in_m3u(path, within))
            elif not is_track(path):
                found = [_entry(find_song(name))]
            elif path.is_file():
                found = [_entry(path)]
            else:
                raise IolaError(f"There is no file {path}.")
        except OSError as error:
            raise IolaError(f"Cannot read {path}: {error.strerror}.") from error
        if not found:
            own = f"no {SONG_FILE}, and " if path.is_dir() else ""
            raise IolaError(f"{path} holds {own}no song or sound file to play.")
        return found

    def _in_folder(self, folder: Path, seen: set[Path]) -> Iterator[Entry]:
        """The stems of a song are not tracks, and a playlist here would only repeat them."""
        seen.add(folder.resolve())
        inside = sorted((path for path in folder.iterdir() if path.name[0] != "."), key=_natural)
        found, stems = [], set[Path]()
        for path in inside:
            try:
                if path.is_dir() and _has_song(path):
                    found.append(_entry(find_song(path)))
                elif path.is_dir() and path.resolve() not in seen:
                    found += self._in_folder(path, seen)
                elif path.suffix.lower() in YAML_SUFFIXES and path.is_file():
                    stems.update(file.resolve() for file in load_song(path).files)
                    found.append(_entry(path))
                elif is_track(path) and not path.is_dir():
                    found += self.entries(path)
            except IolaError as error:
                self._skip(skipped(error))
            except OSError as error:
                self._skip(skipped(f"Cannot read {path}: {error.strerror}."))
        return (e for e in found if not (stems and e.is_track and e.path.resolve() in stems))

    def _in_m3u(self, path: Path, within: tuple[Path, ...]) -> Iterator[Entry]:
        if path.resolve() in within or len(within) >= MAX_NESTING:
            raise IolaError(f"{path} includes itself, or lies within too many playlists.")
        if path.exists() and not path.is_file():
            raise IolaError(f"{path} is not an ordinary file.")
        text = read_text(path, MAX_M3U_BYTES)
        if "\0" in text:
            raise IolaError(f"{path} is not text, so it is no M3U playlist.")
        self.m3u_files.append(path)
        for number, line, title in _m3u_lines(text):
            try:
                found = self.entries(_located(line, path.parent), (*within, path.resolve()))
            except IolaError as error:
                self._skip(skipped(f"{path}:{number}: {error}"))
                continue
            yield from [Entry(found[0].path, title)] if title and len(found) == 1 else found


def _m3u_lines(text: str) -> Iterable[tuple[int, str, str]]:
    """Each location, with its line number and the title of any #EXTINF before it."""
    title = ""
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.upper().startswith("#EXTINF:"):
            title = line.partition(",")[2].strip()
        elif line and not line.startswith("#"):
            yield number, line, title
            title = ""


def _located(line: str, folder: Path) -> str | Path:
    """Players write paths, file URLs and percent signs; Windows writes backslashes and quotes."""
    if line.lower().startswith("file:"):
        with suppress(ValueError):
            line = re.sub(r"^/(?=[A-Za-z]:)", "", urlsplit(line.replace("#", "%23")).path)
    elif re.match(r"[A-Za-z][\w+.-]+://", line):
        raise IolaError(f"{quoted(line)} is an address, and Iola plays only files.")
    plain = line.strip('"').replace("\\", "/")
    for spelling in (line, plain, unquote(plain)):
        if os.path.exists(path := folder / os.path.expanduser(spelling)):  # noqa: PTH110, PTH111
            return path.absolute()
    return line if line.lower() in shipped.composition_names() else folder.absolute() / plain


def _has_song(folder: Path) -> bool:
    return any(path.name.lower() in (SONG_FILE, "song.yml") for path in folder.iterdir())


def _is_collection(name: str | os.PathLike[str]) -> bool:
    """A shipped song keeps its bare name, even beside a folder of its renders."""
    with suppress(OSError):
        is_shipped = os.fspath(name).lower() in shipped.composition_names()
        return not is_shipped and Path(name).is_dir() and not _has_song(Path(name))
    return False


def _entry(path: Path) -> Entry:
    named_by_folder = path.stem.lower() == "song" and not is_track(path)
    return Entry(path, path.absolute().parent.name if named_by_folder else path.stem)


def _natural(path: Path) -> str:
    """Track 2 comes before track 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.name.casefold())
