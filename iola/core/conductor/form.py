"""The bar lines and beats of a section, counted on through its repeats."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeAlias

from iola.core.song import Section

Grain: TypeAlias = Literal["end", "bar", "beat"]

EPSILON = 1e-6
"""Beats closer than this are the same beat."""


@dataclass(frozen=True, slots=True)
class BeatName:
    bar: int
    beat: int
    meter: tuple[int, int]


class Form:
    def __init__(self, section: Section) -> None:
        bars: list[float] = []
        beats: list[float] = []
        self._names: list[BeatName] = []
        start = Fraction(0)
        for number, length in enumerate(section.bar_beats, 1):
            bars.append(float(start))
            meter = length.numerator, section.beat_unit * length.denominator
            for beat in range(math.ceil(length)):
                beats.append(float(start + beat))
                self._names.append(BeatName(number, beat + 1, meter))
            start += length
        self.length = float(start)
        self._lines: dict[Grain, list[float]] = {"end": [0.0], "bar": bars, "beat": beats}

    def after(self, beat: float, grain: Grain) -> float:
        """The first line of that grain that is strictly after the beat."""
        lines, origin = self._lines[grain], self.origin(beat)
        index = bisect_right(lines, beat - origin + EPSILON)
        return origin + (lines[index] if index < len(lines) else self.length)

    def is_line(self, beat: float, grain: Grain) -> bool:
        return self.after(beat - 3 * EPSILON, grain) < beat + EPSILON

    def plays(self, beat: float) -> int:
        """How many times the section has been played through by that beat."""
        return math.floor((beat + EPSILON) / self.length)

    def origin(self, beat: float) -> float:
        """Where the play that holds the beat began."""
        return self.plays(beat) * self.length

    def name(self, beat: float) -> BeatName:
        index = bisect_right(self._lines["beat"], beat - self.origin(beat) + 2 * EPSILON) - 1
        return self._names[max(index, 0)]
