"""Which song comes next: in order, shuffled, or the one that best suits the pace."""

import math
from collections.abc import Sequence
from typing import Literal, TypeAlias

from iola.core.conductor.shuffle import Shuffler

SongAction: TypeAlias = Literal["play", "queue", "skip"]
"""What an engine can be told: play this song in place of its own, queue it, or go on to that."""

UNWARPED = 0.15
"""What a song with no steady beat counts as: worse than any that is within reach of the steps."""
AS_GOOD = 0.02
"""Songs whose warps are this close suit the pace equally well."""
STRAINED, WORTH_CROSSING, CROSS_AFTER_S = 0.1, 0.05, 20.0
"""A song warped by the first for this long gives way to one that needs the second less."""


class PlayOrder:
    """Songs are known by their place in the list, and may be added while it plays. None repeats."""

    def __init__(self, *, by_pace: bool = False, shuffled: bool = False, seed: int = 0) -> None:
        self.by_pace, self.shuffled = by_pace, shuffled
        self.played: list[int] = []
        """The last is the one that is playing."""
        self._paces: dict[int, Sequence[float]] = {}
        self._shuffler = Shuffler(seed)
        self._draws: dict[int, float] = {}
        self._upcoming: int | None = None
        self._strained_since_s = math.inf

    def add(self, place: int, paces: Sequence[float] = ()) -> None:
        """`paces` are all at which it plays unwarped, half and double time included."""
        self._paces[place], self._draws[place] = paces, self._shuffler.draw(place)

    def drop(self, place: int) -> None:
        self._paces.pop(place, None)

    def upcoming(self, pace: float, *, afresh: bool = False) -> int | None:
        """None once all have been played. It changes only for a clear gain, as loading is dear."""
        played, self._upcoming = set(self.played), None if afresh else self._upcoming
        left = [place for place in self._paces if place not in played]
        if self.by_pace and left:
            warps = {place: self.warp(place, pace) for place in left}
            least = min(warps.values())
            if self._upcoming in warps and warps[self._upcoming] <= least + 2 * AS_GOOD:
                return self._upcoming
            left = [place for place in left if warps[place] <= least + AS_GOOD * self.shuffled]
        self._upcoming = min(
            left, key=self._draws.__getitem__ if self.shuffled else int, default=None
        )
        return self._upcoming

    def began(self, place: int) -> None:
        self.played.append(place)
        self._strained_since_s = math.inf

    def go_back(self) -> int | None:
        """The song before this one, or the first again. Tell `began` when it comes in."""
        place, self.played = next(iter(self.played[-2:]), None), self.played[:-2]
        return place

    def should_cross_over(self, now_s: float, pace: float | None) -> bool:
        """Ask about once a second. True if the pace has left this song for the upcoming one."""
        if pace is None or not (self.by_pace and self.played and self._paces.get(self.played[-1])):
            return False
        warp, upcoming = self.warp(self.played[-1], pace), self.upcoming(pace)
        self._strained_since_s = min(self._strained_since_s, now_s) if warp > STRAINED else math.inf
        return (
            now_s - self._strained_since_s >= CROSS_AFTER_S
            and upcoming is not None
            and self.warp(upcoming, pace) < warp - WORTH_CROSSING
        )

    def warp(self, place: int, pace: float) -> float:
        return min((abs(math.log(pace / own)) for own in self._paces[place]), default=UNWARPED)
