"""Takes as they were found, and what can be measured of them: tempo, downbeat, meter and length."""

from dataclasses import dataclass, field
from fractions import Fraction
from math import log
from pathlib import PurePath

from iola.core.timeline import BeatMap
from iola.song import bars, fit
from iola.song.contour import Contour

SHORTEST_S = 0.2

_USUAL_BPM = 112
"""A tempo that is not in the name is taken to be the one nearest an ordinary walk."""
_EXACT_BEATS = 0.03
_EIGHTHS_TO_A_BEAT = (2, 3, 1)
"""A DAW's tempo counts quarter notes, and a player's may count dotted ones or eighths."""


@dataclass(slots=True)
class FoundTake:
    bpm: float
    pulse: Fraction | None
    stems: dict[str, PurePath]
    contour: Contour
    """Of its region, if it has one."""
    bpm_is_guessed: bool
    region_s: tuple[float, float] | None = None
    first_beat_s: float = 0.0
    """From the start of the contour."""
    counted_in: bool = False
    """What comes before the first beat is not to be heard."""

    @property
    def beat_map(self) -> BeatMap:
        return BeatMap.steady(self.bpm, self.first_beat_s)

    @property
    def beats(self) -> float:
        """All that the files hold, tail and all."""
        return self.beat_map.beat_at(self.contour.duration_s)

    def count_eighths(self, upper: int) -> None:
        """In a meter over 8, a song's bpm counts eighth notes."""
        whole = (each for each in _EIGHTHS_TO_A_BEAT if _is_whole(self.beats * each, upper))
        self.bpm = round(self.bpm * next(whole, _EIGHTHS_TO_A_BEAT[0]), 3)
        self.pulse = self.pulse or Fraction(1, 2 if upper % 3 else 3)

    def find_downbeat(self) -> None:
        self.bpm = fit.unrounded_bpm(self.contour, self.bpm) or self.bpm
        downbeat_s = fit.true_downbeat_s(self.contour, self.beat_map, round(self.beats))
        if downbeat_s and downbeat_s < self.contour.duration_s - SHORTEST_S:
            self.first_beat_s = round(downbeat_s, 3)

    def skip_lead_in(self, bar: int) -> None:
        """Start after an empty bar, a pickup's bar or a count-in."""
        count = bars.before_tail(self.contour, self.beat_map, bar)
        if lead_in := bars.lead_in(self.contour, self.beat_map, bar, count):
            self.first_beat_s = round(self.beat_map.seconds_at(lead_in.beats), 3)
            self.counted_in = lead_in.is_count


@dataclass(slots=True)
class FoundPassage:
    name: str
    order: int | None
    takes: list[FoundTake] = field(default_factory=list)
    stated_meter: tuple[int, int] | None = None

    def meter(self) -> tuple[int, int]:
        if self.stated_meter:
            return self.stated_meter
        first, beats = self.takes[0], min(take.beats for take in self.takes)
        if beats < 3:
            return max(round(beats), 1), 4
        if all(bars.are_in_three(take.contour, take.beat_map) for take in self.takes):
            return 3, 4
        whole = all(abs(take.beats - round(beats)) < _EXACT_BEATS for take in self.takes)
        if whole and round(beats) % 4 and not round(beats) % 3:
            last = round(beats) - 2, round(beats) - _EXACT_BEATS
            if beats < 4 or fit.carries_on(first.contour, first.beat_map, *last):
                return 3, 4
        return 4, 4

    def bar_count(self) -> int:
        """How many there are before the tail."""
        bar = self.meter()[0]
        return min(bars.before_tail(take.contour, take.beat_map, bar) for take in self.takes)

    def fill_beats(self) -> int:
        beats = min(take.beats for take in self.takes)
        for length in (1, 2, 4, 8):
            if beats > length + 0.5 and all(
                fit.dies_away(take.contour, take.beat_map, length) for take in self.takes
            ):
                return length
        exact = _is_whole(beats, 1)
        return min(max(round(beats) if exact else 2 ** int(log(max(beats, 1), 2)), 1), 16)


def _is_whole(beats: float, bar: int) -> bool:
    return round(beats / bar) > 0 and abs(beats - bar * round(beats / bar)) < _EXACT_BEATS


def guess_bpm(contour: Contour, others: set[float], bar: int) -> float:
    """The tempo of another take, if that makes this one whole bars; else 1, 2, 4... bars."""
    for bpm in sorted(others):
        if _is_whole(contour.duration_s * bpm / 60, bar):
            return bpm
    if len(others) == 1 or contour.duration_s < 2 * SHORTEST_S:
        return min(others, default=_USUAL_BPM)
    beats = max(bar * 2.0 ** round(log(contour.duration_s * _USUAL_BPM / 60 / bar, 2)), 1)
    bpm = 60 * beats / contour.duration_s
    return round(bpm * (fit.true_tempo_ratio(contour, BeatMap.steady(bpm), beats) or 1), 2)
