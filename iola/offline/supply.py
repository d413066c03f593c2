"""The songs of a render: chosen from a list as they would be live, or as they were recorded."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from iola.audio.clips import Clips, load_clips
from iola.core.song import Song
from iola.core.timeline import TICKS_PER_S
from iola.engine import DEFAULT_RATE_HZ, PlaylistEngine
from iola.song.jukebox import Jukebox, obey
from iola.song.load import load_song
from iola.song.playlist import Playlist, Skip
from iola.song.track.song import is_track
from iola.walks.setup import SongChange

CHOOSING_TICKS, WAITING_TICKS = 50, 5
"""How often the jukebox is asked while a song plays, and before one does."""


class Chosen:
    def __init__(self, playlist: Playlist, say: Skip, shuffle: bool, seed: int) -> None:
        self._jukebox = Jukebox(playlist, self, self._tell, say, shuffle=shuffle, seed=seed)

    def read_all(self, progress: Callable[[int, int], object]) -> None:
        """So that the choice does not depend on how fast the computer is."""
        while self._jukebox.read_more():
            status = self._jukebox.status()
            progress(status.count - status.unread, status.count)

    def __call__(self, engine: PlaylistEngine, tick: int) -> int:
        self._engine = engine
        self._jukebox.choose(engine.song, engine.status)
        return tick + (CHOOSING_TICKS if engine.song else WAITING_TICKS)

    def call(self, function: Callable[..., Any], *arguments: object) -> Any:
        return function(*arguments)

    def clips(self, song: Song) -> Clips:
        """Damage must show while the song can still be skipped. A track was read to its end."""
        read = is_track(song.path)
        return load_clips(song, DEFAULT_RATE_HZ, decode="on demand" if read else "now")

    def _tell(self, *order: Any) -> None:
        obey(self._engine, *order)


class Recorded:
    def __init__(self, changes: Sequence[SongChange], paths: dict[str, Path]) -> None:
        self._changes, self._paths = deque(sorted(changes, key=_tick)), paths

    def __call__(self, engine: PlaylistEngine, tick: int) -> int:
        while self._changes and _tick(self._changes[0]) <= tick:
            change, song = self._changes.popleft(), None
            if change.path:
                song = replace(load_song(self._paths[change.path]), gain=change.gain)
            obey(engine, change.action, song, load_clips(song, engine.rate_hz, decode="on demand"))
        return _tick(self._changes[0]) if self._changes else tick + CHOOSING_TICKS


def as_recorded(changes: Sequence[SongChange], playlist: Playlist) -> Recorded | None:
    """None unless the songs changed during the walk, and all of them are in the playlist."""
    if not any(change.time_s > 0 or change.action != "play" for change in changes):
        return None
    given = [entry.path for entry in playlist.entries]
    paths = {path: _likest(Path(path), given) for path in {each.path for each in changes} if path}
    found = {recorded: path for recorded, path in paths.items() if path}
    return Recorded(changes, found) if found and len(found) == len(paths) else None


def _likest(recorded: Path, given: list[Path]) -> Path | None:
    """The one whose path ends most like it, since music is moved and copied between computers."""

    def shared(path: Path) -> int:
        pairs = zip(reversed(path.absolute().parts), reversed(recorded.parts), strict=False)
        return next((count for count, (a, b) in enumerate([*pairs, (0, 1)]) if a != b))

    best = max(given, key=shared)
    return best if shared(best) > (recorded.stem.lower() == "song") else None


def _tick(change: SongChange) -> int:
    return round(change.time_s * TICKS_PER_S)
