"""Keeps an engine supplied with the songs of a list. Live play and rendering both use it."""

from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Protocol, TypeAlias

from iola.audio.clips import Clips
from iola.core.conductor.takes import fits_of
from iola.core.errors import IolaError
from iola.core.events import Status
from iola.core.play_order import PlayOrder, SongAction
from iola.core.song import Song
from iola.song.load import load_song
from iola.song.playlist import Entry, Playlist, Skip, load_matched, nothing_to_play, skipped
from iola.song.track.cache import cached_analysis
from iola.song.track.song import remark

RECALLED_AT_ONCE = 100
GETTING_UP_TO_PACE_S = 2.0
"""People set off slowly, so a folder's first song is chosen this long after the pace is known."""
CLOSE_ENOUGH = 0.05
"""Once a song needs no more warp than this, reading others must not put off the first music."""
TRACK_FADES_S = 5.0
"""A track has this long to fade before another is loaded, so that only two are ever held."""

Tell: TypeAlias = Callable[[SongAction, Song | None, Clips | None], object]


class Deck(Protocol):
    """What the jukebox needs of an engine."""

    def replace_song(self, song: Song, clips: Clips | None, /) -> None: ...
    def queue(self, song: Song | None, clips: Clips | None, /) -> None: ...
    def skip(self) -> None: ...


def obey(deck: Deck, action: SongAction, song: Song | None, clips: Clips | None) -> None:
    if action == "skip":
        deck.skip()
    elif action == "queue":
        deck.queue(song, clips)
    elif song:
        deck.replace_song(song, clips)


class Loader(Protocol):
    """Does the slow work. Both methods raise IolaError for a song that cannot be played."""

    def call(self, function: Callable[..., Any], *arguments: object) -> Any: ...
    def clips(self, song: Song) -> Clips: ...


@dataclass(frozen=True, slots=True)
class PlaylistStatus:
    place: int | None
    """Of the song that plays, counted from 1."""
    title: str | None
    count: int
    shuffle: bool
    upcoming: str | None
    """The title of the song that is ready to follow."""
    more: bool
    """Another song is to follow, whether or not it is ready."""
    changing: bool
    """The song that was asked for is being loaded."""
    unread: int
    """How many songs are yet to have their pace found."""


class Jukebox:
    """One thread calls `read_more`, `choose` and `reject`, which wait. Any may call the others."""

    def __init__(
        self,
        playlist: Playlist,
        loader: Loader,
        tell: Tell,
        say: Skip,
        *,
        shuffle: bool = False,
        seed: int = 0,
    ) -> None:
        self._entries, self._loader, self._tell, self._say = playlist.entries, loader, tell, say
        by_pace = playlist.by_pace and len(playlist.entries) > 1
        self._order = PlayOrder(by_pace=by_pace, shuffled=shuffle, seed=seed)
        self._unrecalled = list(range(len(playlist.entries))) if by_pace else []
        self._unread = deque[int]()
        for place in () if by_pace else range(len(playlist.entries)):
            self._order.add(place)
        self._requests = deque[Literal["next", "previous"]]()
        self._playing: int | None = None
        self._title: str | None = None
        self._offered: list[tuple[int, Song]] = []
        """Since the last song began. The last is queued, but the engine may have taken any."""
        self._queued: int | None = None
        self._starting = self._skipping = self._exhausted = False
        self._pace: float | None = None
        self._set_off_s = self._crowded_until_s = 0.0

    def status(self, song: Song | None = None) -> PlaylistStatus:
        """`song` is the engine's, which may have begun since `choose` was last called."""
        offered = self._offered
        begun = [(place, each.title) for place, each in offered if each is song]
        playing, title = begun[0] if begun else (self._playing, self._title)
        offered = offered[-1:] if self._queued is not None and not begun else []
        unread = len(self._unrecalled) + len(self._unread)
        return PlaylistStatus(
            place=None if playing is None else playing + 1,
            title=title,
            count=len(self._entries),
            shuffle=self._order.shuffled,
            upcoming=offered[0][1].title if offered else None,
            more=bool(unread or offered or self._requests) or not self._exhausted,
            changing=bool(self._requests),
            unread=unread,
        )

    @property
    def busy(self) -> bool:
        """A change of song is under way, which `read_more` would hold up."""
        return self._starting or self._skipping or bool(self._requests)

    def ask_for(self, which: Literal["next", "previous"]) -> None:
        """After the last song, the next is the first again."""
        if self._playing is not None:
            self._requests.append(which)

    def shuffle(self, on: bool) -> None:
        self._order.shuffled = on

    def begin_with(self, song: Song) -> None:
        """The list's first song, which its caller has loaded."""
        self._tell("play", song, self._loader.clips(song))
        self._began(0, song)

    def read_more(self) -> bool:
        """Find the paces of more songs, those in the cache first. False once there are none."""
        if places := self._unrecalled[:RECALLED_AT_ONCE]:
            found = self._loader.call(recalled_paces, [self._entries[place] for place in places])
            for place, paces in zip(places, found, strict=True):
                if paces is None:
                    self._unread.append(place)
                else:
                    self._order.add(place, paces)
            del self._unrecalled[: len(places)]
        elif self._unread:
            place = self._unread[0]
            try:
                self._order.add(place, self._loader.call(read_paces, self._entries[place].path))
            except IolaError as fault:
                self._say(skipped(fault))
            self._unread.popleft()
        else:
            return False
        return True

    def choose(self, playing: Song | None, status: Status) -> None:
        """Call a few times a second, with the engine's song and status."""
        for index, (place, song) in enumerate(self._offered):
            if song is playing:
                self._offered = self._offered[index + 1 :]
                self._queued = self._queued if self._offered else None
                self._skipping = False
                self._crowded_until_s = (
                    status.time_s + TRACK_FADES_S * self._entries[place].is_track
                )
                self._began(place, song)
                break
        if self._pace is None:
            self._set_off_s = status.time_s
        self._pace = status.pace or self._pace
        if self._playing is None:
            self._start(status.time_s)
        elif not self._skipping and self._requests:
            self._grant(self._requests[0])
            self._requests.popleft()
        elif not self._skipping and (status.time_s >= self._crowded_until_s or status.song_over):
            self._queue_upcoming()
            if self._order.should_cross_over(status.time_s, status.pace):
                self._skip()

    def reject(self, song: Song, fault: IolaError) -> None:
        """One of a song's sounds turned out to be damaged after the song had been handed over."""
        if len(self._entries) == 1:
            raise fault
        self._say(skipped(fault))
        for place, entry in enumerate(self._entries):
            if entry.path.absolute() == song.path.absolute():
                self._order.drop(place)
                if place == self._playing and self._queue_upcoming():
                    self._skip()

    def _start(self, now_s: float) -> None:
        order = self._order
        while self._playing is None:
            place = order.upcoming(self._pace or 1.0, afresh=True)
            if place is None and not (self._unrecalled or self._unread):
                raise nothing_to_play()
            if place is None or (order.by_pace and (not self._pace or self._unrecalled)):
                return
            if order.by_pace and now_s < self._set_off_s + GETTING_UP_TO_PACE_S:
                self._starting = order.warp(place, self._pace or 1.0) <= CLOSE_ENOUGH
                return
            self._starting = False
            if loaded := self._load(place):
                self._tell("play", *loaded)
                self._began(place, loaded[0])

    def _grant(self, which: str) -> None:
        if which == "previous":
            if self._queue(self._order.played[-2:][0]):
                self._order.go_back()
                self._skip()
            return
        while not self._queue_upcoming():
            if not self.read_more():
                played, self._order.played = self._order.played, []
                if not self._queue_upcoming():
                    self._order.played = played
                    return
        self._skip()

    def _queue_upcoming(self) -> bool:
        """False if no song is left."""
        while (place := self._order.upcoming(self._pace or 1.0)) is not None:
            self._exhausted = False
            if self._queue(place):
                return True
        self._exhausted = True
        if self._queued is not None:
            self._queued = None
            self._tell("queue", None, None)
        return False

    def _queue(self, place: int) -> bool:
        if place != self._queued and (loaded := self._load(place)):
            self._offered, self._queued = [*self._offered, (place, loaded[0])], place
            self._tell("queue", *loaded)
        return place == self._queued

    def _skip(self) -> None:
        self._skipping = True
        self._tell("skip", None, None)

    def _load(self, place: int) -> tuple[Song, Clips] | None:
        alone = len(self._entries) == 1
        try:
            song = self._loader.call(
                load_song if alone else load_matched, self._entries[place].path
            )
            return song, self._loader.clips(song)
        except IolaError as fault:
            if alone and self._playing is None:
                raise
            self._say(skipped(fault))
            self._order.drop(place)
            return None

    def _began(self, place: int, song: Song) -> None:
        self._playing, self._title, self._exhausted = place, song.title, False
        self._order.began(place)
        if words := remark(song):
            self._say(words)


def read_paces(path: Path) -> tuple[float, ...]:
    """Every pace at which a song plays unwarped. A track is analysed, unless it has been."""
    song = load_song(path)
    sections = [section for section in song.sections.values() if section.follow != "free"]
    return tuple({fit.pace for section in sections for fit in fits_of(section.takes)})


def recalled_paces(entries: Sequence[Entry]) -> list[tuple[float, ...] | None]:
    """None for each that would take a while."""
    found: list[tuple[float, ...] | None] = []
    for entry in entries:
        found.append(None)
        if not entry.is_track or cached_analysis(entry.path):
            with suppress(IolaError):
                found[-1] = read_paces(entry.path)
    return found
