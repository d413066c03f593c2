"""Bars and tempos that put each beat of a performance where it was heard."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

Meter: TypeAlias = tuple[int, int]

PULSES_PER_QUARTER = 960
"""MIDI calls these ticks. One lasts under a millisecond above 62 BPM."""
GRID = PULSES_PER_QUARTER // 16
"""A 64th note, the shortest that a time signature can usefully count."""
PAUSE_RATIO = 1.5
"""A beat this much longer than its tempo says is a pause. Silence bends the tempo up to as far."""
AT_ONCE_S = 0.001
LONG_PULSES = 48 * PULSES_PER_QUARTER
DEFAULT_QUARTER_US = 500_000
MAX_QUARTER_US = 0xFFFFFF
MAX_BEATS = 255
"""In a time signature. An odd bar that needs more is written as two."""


@dataclass(frozen=True, slots=True)
class Beat:
    time_s: float
    quarter: float
    """A running count of quarter notes."""
    number: int
    """Its place in the bar, from 1."""
    meter: Meter
    quarter_s: float


class TempoMap:
    """A tempo for each beat. Silence is filled with whole bars where they fit, else an odd one."""

    def __init__(self, beats: Sequence[Beat]) -> None:
        self._times_s = [0.0]
        self._pulses = [0]
        self._quarters_us: list[int] = []
        self._downbeats: dict[int, Meter] = {0: beats[0].meter if beats else (4, 4)}
        last = None
        for beat in beats:
            if beat.time_s - self._times_s[-1] > AT_ONCE_S:
                self._reach(self._pulses_between(last, beat), beat.time_s)
            if beat.number == 1:
                self._downbeats[self._pulses[-1]] = beat.meter
            last = beat
        self._quarters_us.append(_held_us(last.quarter_s) if last else DEFAULT_QUARTER_US)

    def pulse_at(self, time_s: float) -> int:
        time_s = max(time_s, 0.0)
        index = bisect_right(self._times_s, time_s) - 1
        quarters = (time_s - self._times_s[index]) * 1e6 / self._quarters_us[index]
        return self._pulses[index] + round(quarters * PULSES_PER_QUARTER)

    def tempos(self) -> Iterator[tuple[int, int]]:
        """Each change, as its pulse and the microseconds in a quarter note."""
        last_us = None
        for pulse, quarter_us in zip(self._pulses, self._quarters_us, strict=True):
            if quarter_us != last_us:
                yield pulse, quarter_us
            last_us = quarter_us

    def meters(self) -> Iterator[tuple[int, Meter]]:
        """Each change, and its pulse. A bar that was cut short gets a meter of its own."""
        meters = dict(self._downbeats)
        for (start, meter), (end, _) in pairwise(self._downbeats.items()):
            if odd := (end - start) % _bar_pulses(meter):
                wholes = Fraction(odd, 4 * PULSES_PER_QUARTER)
                unit = max(wholes.denominator, meter[1])
                if wholes * unit > MAX_BEATS:
                    meters[end - odd] = (int(wholes), 1)
                    wholes, odd = wholes % 1, odd % (4 * PULSES_PER_QUARTER)
                meters[end - odd] = (int(wholes * unit), unit)
        last = None
        for pulse, meter in sorted(meters.items()):
            if meter != last:
                yield pulse, meter
            last = meter

    def _reach(self, pulses: int, to_s: float) -> None:
        """Tempos are rounded, so a long silence ends with one that takes up the error."""
        if pulses > LONG_PULSES:
            share = LONG_PULSES / pulses
            self._advance(pulses - LONG_PULSES, to_s - share * (to_s - self._times_s[-1]))
        self._advance(min(pulses, LONG_PULSES), to_s)

    def _advance(self, pulses: int, to_s: float) -> None:
        # Counting from where a player will really be keeps rounding from adding up.
        quarters = pulses / PULSES_PER_QUARTER
        quarter_us = _held_us((to_s - self._times_s[-1]) / quarters)
        self._quarters_us.append(quarter_us)
        self._times_s.append(self._times_s[-1] + quarters * quarter_us / 1e6)
        self._pulses.append(self._pulses[-1] + pulses)

    def _pulses_between(self, last: Beat | None, beat: Beat) -> int:
        quarter_s = max(beat.quarter_s, last.quarter_s) if last else beat.quarter_s
        at_tempo = (beat.time_s - self._times_s[-1]) / quarter_s * PULSES_PER_QUARTER
        if last:
            counted = GRID * round((beat.quarter - last.quarter) * PULSES_PER_QUARTER / GRID)
            if counted > 0 and counted / 3 < at_tempo < counted * PAUSE_RATIO:
                return counted
        downbeat, meter = next(reversed(self._downbeats.items()))
        bar = _bar_pulses(meter)
        into_bar = (beat.number - 1) * _bar_pulses((1, beat.meter[1]))
        least = (downbeat + into_bar - self._pulses[-1]) % bar
        in_bars = least + bar * round((at_tempo - least) / bar)
        if at_tempo / PAUSE_RATIO < in_bars < at_tempo * PAUSE_RATIO:
            return in_bars
        sixteenth = 4 * GRID
        return sixteenth * round(at_tempo / sixteenth) or GRID


def _bar_pulses(meter: Meter) -> int:
    return 4 * PULSES_PER_QUARTER * meter[0] // meter[1]


def _held_us(quarter_s: float) -> int:
    return min(max(round(quarter_s * 1e6), 1), MAX_QUARTER_US)
