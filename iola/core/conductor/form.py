"""The bar lines and beats of a section, counted on through its repeats."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeAlias

from iola.core.song import Rule, Section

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

    def exit_after(self, beat: float, rule: Rule) -> float:
        """The first place strictly after the beat at which the rule may leave."""
        if not (rule.every_bars or rule.at_bars):
            return self.after(beat, rule.at)
        played, count = self.bars_by(beat), len(self._lines["bar"])
        if rule.every_bars:
            return self.bar_line((played // rule.every_bars + 1) * rule.every_bars)
        bars = [bar for bar in rule.at_bars if bar <= count] or [count]
        return self.bar_line(played + 1 + min((bar - played - 1) % count for bar in bars))

    def is_exit(self, beat: float, rule: Rule) -> bool:
        return self.exit_after(beat - 3 * EPSILON, rule) < beat + EPSILON

    def bars_by(self, beat: float) -> int:
        """How many whole bars have been played by that beat."""
        lines = self._lines["bar"]
        begun = bisect_right(lines, beat - self.origin(beat) + 2 * EPSILON)
        return self.plays(beat) * len(lines) + begun - 1

    def bar_line(self, bars: int) -> float:
        """The beat by which that many bars have been played."""
        plays, bar = divmod(bars, len(self._lines["bar"]))
        return plays * self.length + self._lines["bar"][bar]

    def plays(self, beat: float) -> int:
        """How many times the section has been played through by that beat."""
        return math.floor((beat + EPSILON) / self.length)

    def origin(self, beat: float) -> float:
        """Where the play that holds the beat began."""
        return self.plays(beat) * self.length

    def name(self, beat: float) -> BeatName:
        index = bisect_right(self._lines["beat"], beat - self.origin(beat) + 2 * EPSILON) - 1
        return self._names[max(index, 0)]
