"""Beats and seconds."""

from bisect import bisect_right
from dataclasses import dataclass
from typing import NamedTuple

TICKS_PER_S = 100
"""The engine decides once a tick, so no decision depends on block size or sample rate."""
TICK_S = 1 / TICKS_PER_S


class Timeline(NamedTuple):
    """A steady tempo that passes `beat` at `time_s`. The two conversions invert each other."""

    time_s: float
    beat: float
    bpm: float

    def beat_at(self, time_s: float) -> float:
        return self.beat + (time_s - self.time_s) * self.bpm / 60

    def time_at(self, beat: float) -> float:
        return self.time_s + (beat - self.beat) * 60 / self.bpm


@dataclass(frozen=True, slots=True)
class BeatMap:
    """Where the beats of a recording fall, in seconds from the start of its file.

    `times_s` rises, holds at least two beats, and starts with beat 0. Between beats the map is
    straight, and beyond either end it carries on at the tempo of that end.
    """

    times_s: tuple[float, ...]

    @classmethod
    def steady(cls, bpm: float, first_beat_s: float = 0.0) -> "BeatMap":
        return cls((first_beat_s, first_beat_s + 60 / bpm))

    def seconds_at(self, beat: float) -> float:
        times = self.times_s
        index = 0 if len(times) == 2 else min(max(int(beat), 0), len(times) - 2)
        return times[index] + (beat - index) * (times[index + 1] - times[index])

    def beat_at(self, seconds: float) -> float:
        times = self.times_s
        index = bisect_right(times, seconds, 1, len(times) - 1) - 1
        return index + (seconds - times[index]) / (times[index + 1] - times[index])
