"""Which sounds to keep decoded. A whole song would not fit in what a phone gives a page."""

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import chain
from pathlib import Path

from iola.core.conductor import takes
from iola.core.song import Section, Song, Take

BUDGET_BYTES = 58_000_000
"""Five minutes of stereo. Only what comes next at the present pace may go beyond it."""
NEAR, FURTHER = (1.0, 1.05, 0.95), (1.12, 0.89)
"""The ratios to the present pace that a walker reaches within a bar, and within a few."""


def section_sounds(
    song: Song, section: Section, paces: Iterable[float] | None = None
) -> Iterator[Path]:
    """Of its takes and fills at those paces, or at any pace."""
    fills = dict.fromkeys(fill for rule in section.rules for fill in rule.fills)
    for take in _at(section.takes, paces):
        yield from (stem.path for stem in take.stems)
    for fill in fills:
        yield from (stem.path for take in _at(fill.takes, paces) for stem in take.stems)
        yield from [fill.crash.path] if fill.crash else []
    for stinger in song.stingers:
        if stinger.sections is None or section.name in stinger.sections:
            yield from (sound.path for sound in stinger.sounds)


@lru_cache(maxsize=2)
def opening_sounds(song: Song, pace: float | None = None) -> tuple[Path, ...]:
    return tuple(section_sounds(song, song.sections[song.start], _around(pace, NEAR)))


@lru_cache(maxsize=1)
def coming_sounds(
    song: Song, section: str, earlier: str, pace: float | None, walking: bool
) -> tuple[list[Path], list[Path]]:
    """Those that come next at this pace, and those that would at others, the likeliest first.

    `pace` is the last one known, and `earlier` is where `back` leads.
    """
    start = song.sections[song.start]
    here, before = (song.sections.get(name, start) for name in (section, earlier))
    names = [*(name for rule in here.rules for name in rule.to), song.ending]
    goes_back = any(not rule.to for rule in here.rules)
    reach = [here, *[before] * goes_back, *(song.sections[name] for name in names if name)]

    def sounds(sections: Iterable[Section], ratios: Iterable[float] | None) -> list[Path]:
        paces = None if ratios is None else _around(pace, ratios)
        each = (section_sounds(song, one, paces) for one in dict.fromkeys(sections))
        return list(dict.fromkeys(chain(*each)))

    if pace is None:
        return sounds([here], None), []
    # Someone who stands may set off at any pace.
    further = sounds([here], FURTHER) if walking else sounds(reach[: 1 + goes_back], None)
    return sounds(reach, NEAR[:1]), sounds(reach, NEAR) + further


class Holdings:
    def __init__(self, sizes: Mapping[Path, int]) -> None:
        self._sizes = sizes
        self._held: list[Path] = []

    def choose(self, needed: Iterable[Path], likely: Iterable[Path]) -> list[Path]:
        """In the order to decode them. What was held before stays while there is room."""
        chosen = dict.fromkeys(needed)
        room = BUDGET_BYTES - sum(self._sizes[path] for path in chosen)
        for path in chain(likely, self._held):
            if path not in chosen and self._sizes[path] <= room:
                chosen[path] = None
                room -= self._sizes[path]
        self._held = list(chosen)
        return self._held


def _around(pace: float | None, ratios: Iterable[float]) -> list[float] | None:
    return None if pace is None else [pace * ratio for ratio in ratios]


def _at(choices: tuple[Take, ...], paces: Iterable[float] | None) -> Iterable[Take]:
    if paces is None or len(choices) == 1:
        return choices
    nearest = dict.fromkeys(takes.nearest(choices, pace).take for pace in paces)
    return [each for take in nearest for each in takes.variations(choices, take)]
