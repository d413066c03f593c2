"""Has songs decoded while they play, in the order in which their sounds may be needed."""

import weakref
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from math import log2
from pathlib import Path
from typing import Any

from iola.audio.clip import Clip
from iola.audio.clips import ArrivingClips
from iola.core.errors import IolaError
from iola.core.song import Song, Take
from iola.live.worker import Worker
from iola.sensors.tap import USUAL_PACE


@dataclass(eq=False)
class _Delivery:
    song: Song
    clips: weakref.ref[ArrivingClips]
    paths: Iterator[Path] | None
    """None once there is no more to decode."""
    damaged: set[Path] = field(default_factory=set)
    held: list[Clip] = field(default_factory=list)
    """Freeing a song takes a while, so it must not fall to the tick that lets go of it."""


class Preloader:
    """A jukebox's loader, for live play. It is used on one thread, which is not the engine's."""

    def __init__(self, worker: Worker, rate_hz: int, pace: Callable[[], float | None]) -> None:
        self._worker, self._rate_hz, self._pace = worker, rate_hz, pace
        self._deliveries: list[_Delivery] = []

    def call(self, function: Callable[..., Any], *arguments: object) -> Any:
        return self._worker.call(function, *arguments)

    def clips(self, song: Song) -> ArrivingClips:
        """Returns once the opening can be played. `decode_more` brings the rest."""
        self.free_the_unused()
        clips = ArrivingClips(song, self._rate_hz)
        delivery = _Delivery(song, weakref.ref(clips), in_order_of_need(song, self._pace))
        for path in _opening(song):
            self._deliver(delivery, clips, path)
        self._deliveries.append(delivery)
        return clips

    def decode_more(
        self, reject: Callable[[Song, IolaError], None], queued: Song | None = None
    ) -> bool:
        """One clip, and first any that is being missed. False if there is none left.

        The queued song makes do with its opening, so that two whole songs are never held.
        """
        self.free_the_unused()
        for delivery, clips, path in self._wanted(queued):
            try:
                self._deliver(delivery, clips, path)
            except IolaError as fault:
                delivery.damaged.add(path)
                if len(delivery.damaged) == 1:
                    reject(delivery.song, fault)
            return True
        return False

    def _wanted(self, queued: Song | None) -> Iterator[tuple[_Delivery, ArrivingClips, Path]]:
        under_way = [
            (each, clips)
            for each in self._deliveries
            if each.paths and each.song is not queued and (clips := each.clips())
        ]
        for delivery, clips in under_way:
            missed = (path for path in clips.missed() if path not in delivery.damaged)
            yield from ((delivery, clips, path) for path in missed)
        for delivery, clips in under_way:
            for path in delivery.paths or ():
                if not clips.has_arrived(path):
                    yield delivery, clips, path
            delivery.paths = None

    def _deliver(self, delivery: _Delivery, clips: ArrivingClips, path: Path) -> None:
        if not clips.has_arrived(path):
            delivery.held.append(self._worker.decode(path, self._rate_hz))
            clips.deliver(path, delivery.held[-1])

    def free_the_unused(self) -> None:
        self._deliveries = [each for each in self._deliveries if each.clips()]


def in_order_of_need(song: Song, pace: Callable[[], float | None]) -> Iterator[Path]:
    """First the opening, then one-shots, then every take that suits the pace, then the others."""
    sections = song.sections.values()
    fills = {fill for section in sections for rule in section.rules for fill in rule.fills}
    takes = [take for fill in fills for take in fill.takes]
    takes += [take for section in sections for take in section.takes]
    in_takes = {stem for take in takes for stem in take.stems}
    yield from _opening(song)
    yield from (stem.path for stem in song.stems() if stem not in in_takes)
    while takes:
        now = pace() or USUAL_PACE
        takes.remove(take := min(takes, key=lambda take: _distance(take, now)))
        yield from (stem.path for stem in take.stems)


def _opening(song: Song) -> list[Path]:
    return [stem.path for take in song.sections[song.start].takes for stem in take.stems]


def _distance(take: Take, pace: float) -> float:
    """In octaves, less whole ones: a take also serves at half and double time."""
    octaves = log2(take.pace / pace)
    return abs(octaves - round(octaves))
