"""Keeps the performer in songs. Each is handed over only once its opening is decoded."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from iola.core.events import Status
from iola.core.performer import Performer
from iola.core.play_order import PlayOrder, SongAction
from iola.core.song import Song
from iola.phone.onboard.holdings import coming_sounds, opening_sounds
from iola.phone.onboard.song_data import song_from_data

BY_PACE = ""
"""The name of no song: the pace is to choose."""
SAME_PACE = 0.02
"""A smaller change is not worth working out the sounds again for."""


class _Disc(NamedTuple):
    place: int
    song: Song


class PhoneJukebox:
    """For one walk. `entries` are as `iola publish` lists them."""

    def __init__(
        self,
        entries: Sequence[Mapping[str, Any]],
        order: PlayOrder,
        first: int | None,
        performer: Performer,
        note: Callable[[SongAction, Song | None], None],
    ) -> None:
        self.order = order
        self._entries, self._performer, self._note = entries, performer, note
        for place, entry in enumerate(entries):
            order.add(place, entry["paces"])
        self._playing: _Disc | None = None
        self._wanted: _Disc | None = None
        """To be queued once it can be."""
        self._queued: _Disc | None = None
        self._asked = False
        """The listener wants that song now."""
        self._history: list[int] | None = None
        """What will count as played before it, if that is not what has been."""
        self._pace: float | None = None
        self._section = self._earlier = ""
        if first is not None:
            self._history = self._before(first)
            self._play(self._disc(first))

    @property
    def hurried(self) -> bool:
        """Someone is waiting for a song."""
        return self._asked or not self._playing

    def choose(self, place: int) -> None:
        self._ask_for(place, self._before(place))

    def next(self) -> None:
        """After the last song, the next is the first again."""
        order, coming = self.order, self._wanted if self._asked else None
        played = order.played
        order.played = [*(played if self._history is None else self._history)]
        order.played += [coming.place] if coming else []
        if (place := order.upcoming(self._pace or 1.0)) is None:
            order.played = []
            place = order.upcoming(self._pace or 1.0)
        history, order.played = order.played, played
        if place is not None:
            self._ask_for(place, history)

    def previous(self) -> None:
        played = self.order.played
        if self._asked and self._wanted and self._history is not None:
            played = [*self._history, self._wanted.place]
        if played:
            self._ask_for(played[-2:][0], played[:-2])

    def follow(self) -> None:
        """Call after each tick that tells of a song."""
        if self._queued and self._performer.song is self._queued.song:
            self._began(self._queued)

    def supply(self, status: Status, held: set[Path], broken: set[Path]) -> str | None:
        """Call a few times a second. Gives the title of a song that has had to be left out."""
        order = self.order
        if status.pace and abs((self._pace or 0) / status.pace - 1) > SAME_PACE:
            self._pace = status.pace
        if not self._asked and (self._playing or self._pace):
            place = order.upcoming(self._pace or 1.0)
            if place != (self._wanted and self._wanted.place):
                self._want(place)
            self._asked = order.should_cross_over(status.time_s, status.pace)
        if not (wanted := self._wanted):
            return None
        opening = set(opening_sounds(wanted.song, self._pace))
        if opening & broken:
            order.drop(wanted.place)
            self._want(None)
            asked, self._asked, self._history = self._asked, False, None
            if asked:
                self.next()
            return wanted.song.title
        if opening <= held and not self._playing:
            self._play(wanted)
        elif opening <= held and not self._queued:
            self._queue(wanted)
        if self._asked and self._queued:
            self._performer.skip()
            self._note("skip", None)
        return None

    def sounds(self, status: Status) -> tuple[list[Path], list[Path]]:
        """Those that must be held, the soonest first, and those that may be played."""
        waiting = list(opening_sounds(self._wanted.song, self._pace)) if self._wanted else []
        if not self._playing:
            return waiting, []
        song = self._playing.song
        section = status.section or self._section
        if section in song.sections and section != self._section:
            self._earlier, self._section = self._section, section
        needed, likely = coming_sounds(
            song, self._section, self._earlier, self._pace, status.walking
        )
        return waiting + needed if self._asked else needed + waiting, likely

    def recap(self) -> None:
        """For a recording that is beginning."""
        if self._playing:
            self._note("play", self._playing.song)
        if self._queued:
            self._note("queue", self._queued.song)

    def state(self) -> dict[str, Any]:
        playing, queued, wanted = self._playing, self._queued, self._wanted
        return {
            "playing": self._entries[playing.place]["name"] if playing else BY_PACE,
            "loading": self._entries[wanted.place]["name"] if wanted and self._asked else None,
            "place": playing and playing.place + 1,
            "count": len(self._entries),
            "shuffle": self.order.shuffled,
            "upcoming": queued and queued.song.title,
            "more": bool(wanted),
        }

    def _before(self, place: int) -> list[int]:
        """A list in order goes on from the song that is chosen."""
        order = self.order
        unordered = order.by_pace or order.shuffled
        return [each for each in order.played if each != place] if unordered else [*range(place)]

    def _ask_for(self, place: int, history: list[int]) -> None:
        if place != (self._wanted and self._wanted.place):
            self._want(place)
        self._asked, self._history = True, history

    def _want(self, place: int | None) -> None:
        self._wanted = None if place is None else self._disc(place)
        if self._queued:
            self._queue(None)

    def _disc(self, place: int) -> _Disc:
        return _Disc(place, song_from_data(self._entries[place]["data"]))

    def _queue(self, disc: _Disc | None) -> None:
        self._queued = disc
        song = disc.song if disc else None
        self._performer.queue(song)
        self._note("queue", song)

    def _play(self, disc: _Disc) -> None:
        self._performer.replace_song(disc.song)
        self._note("play", disc.song)
        self._began(disc)

    def _began(self, disc: _Disc) -> None:
        if self._history is not None:
            self.order.played = self._history
        self.order.began(disc.place)
        self._playing, self._wanted, self._queued = disc, None, None
        self._asked, self._history = False, None
        self._section = self._earlier = ""
