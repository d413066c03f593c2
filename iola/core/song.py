"""A song as it is played: names resolved, paths absolute, defaults filled in."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Literal, TypeAlias

from iola.core.timeline import BeatMap

Follow: TypeAlias = Literal["lock", "tempo", "free"]
Octave: TypeAlias = Literal["half", "double"]
"""In half time a beat takes twice the steps, and in double time half of them."""

TAKE_REACH = 1.12
"""A take is warped by up to this ratio before half or double time is considered."""


@dataclass(frozen=True, slots=True)
class Stem:
    name: str
    path: Path
    duration_s: float
    gain: float = 1.0


@dataclass(frozen=True, slots=True)
class MidiMessage:
    """A channel message of a take's MIDI file, `beat` beats after the take's downbeat."""

    beat: float
    data: tuple[int, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Take:
    bpm: float
    beat_map: BeatMap
    stems: tuple[Stem, ...]
    pulse: Fraction = Fraction(1)
    """Steps to a beat."""
    midi: tuple[MidiMessage, ...] = ()
    octaves: tuple[Octave, ...] | None = None
    """The ways it may be played besides as recorded. With None it may be halved, and only the
    slowest take is doubled, for a walker at about half its pace."""
    region_s: tuple[float, float] | None = None
    """The part of its files that is this take, pickup and tail included. None is all of them."""

    @property
    def pickup_s(self) -> float:
        return self.beat_map.times_s[0] - (self.region_s[0] if self.region_s else 0.0)

    @property
    def pace(self) -> float:
        return self.bpm * self.pulse.numerator / self.pulse.denominator


@dataclass(frozen=True, slots=True, eq=False)
class Fill:
    name: str
    beats: float
    takes: tuple[Take, ...]
    crash: Stem | None = None


@dataclass(frozen=True, slots=True)
class Condition:
    """Every field that is set must hold. `faster` and `slower` are fractions: 8 % is 0.08."""

    faster: float | None = None
    slower: float | None = None
    above: float | None = None
    below: float | None = None
    plays: int | None = None
    walking: bool | None = None
    """False is `stopped`."""
    stopped_s: float | None = None
    """The least time since the last step. It goes with `walking` False."""
    walked_s: float | None = None
    steps: int | None = None
    """The least time and steps walked since the song began. Standing counts for nothing."""
    visits: tuple[tuple[str, int], ...] = ()
    """Sections, and how often each must have been entered. A return by `back` is no new visit."""
    after: frozenset[str] | None = None
    """One of these must have led to this section."""
    chance: float | None = None
    """From 0 to 1, drawn once for each exit."""

    @property
    def asks_pace(self) -> bool:
        return any(
            bound is not None for bound in (self.faster, self.slower, self.above, self.below)
        )


@dataclass(frozen=True, slots=True, eq=False)
class Rule:
    to: Mapping[str, float]
    """Sections and their weights. Empty means back to the section that was left."""
    when: Condition = Condition()
    at: Literal["end", "bar", "beat"] = "end"
    fills: tuple[Fill, ...] = ()
    fade_s: float | None = None
    """How long the section that is left takes to fade. None cuts it, and lets a tail ring."""
    every_bars: int | None = None
    """With `at` "bar": only each time this many bars of the visit have been played."""
    at_bars: tuple[int, ...] = ()
    """With `at` "bar": only at the ends of these bars of the section, counted from 1."""
    enter_bar: int = 1
    """The bar at which the next section comes in."""
    fade_in_s: float | None = None
    restart: bool = False
    """`back` starts its section afresh, where it would carry on from the bar that was left."""


@dataclass(frozen=True, slots=True)
class Layer:
    """A stem is silent where the measure is at `silent_at`, and whole where it is at `full_at`.

    Pace is in steps a minute. Trend is the recent change of pace as a fraction. Steadiness and
    force run from 0 to 1.
    """

    by: Literal["pace", "trend", "steadiness", "force"]
    silent_at: float
    full_at: float
    fade_s: float = 2.0


@dataclass(frozen=True, slots=True)
class Lead:
    """Beats fall `ahead_s` before the steps, or up to `ahead_s` to the side that pulls `toward`."""

    ahead_s: float = 0.0
    toward: float | None = None


@dataclass(frozen=True, slots=True, eq=False)
class Section:
    name: str
    bar_beats: tuple[Fraction, ...]
    """The length of each bar, in beats."""
    takes: tuple[Take, ...]
    rules: tuple[Rule, ...] = ()
    """In order of precedence: the song's `anywhere` rules that apply here, then its own."""
    beat_unit: int = 4
    """The note that is one beat: the lower number of the first bar's meter."""
    follow: Follow = "lock"
    lead: Lead = Lead()
    layers: Mapping[str, Layer] = field(default_factory=dict)
    ends_song: bool = False


@dataclass(frozen=True, slots=True, eq=False)
class Stinger:
    name: str
    on: Literal["start", "stop", "faster", "slower", "step", "enter"]
    sounds: tuple[Stem, ...]
    """One is played each time, shuffled without repeats."""
    every: int = 1
    at: Literal["now", "step", "beat", "bar"] = "step"
    cooldown_s: float = 0.0
    sections: frozenset[str] | None = None
    """Where it may sound. None is everywhere."""


@dataclass(frozen=True, slots=True, eq=False)
class Song:
    title: str
    path: Path
    start: str
    sections: Mapping[str, Section]
    stingers: tuple[Stinger, ...] = ()
    ending: str | None = None
    """The section that is played once the walk is over."""
    files: tuple[Path, ...] = ()
    """Every file that the song was read from, the YAML included."""
    length_s: float | None = None
    """How long it plays before it leaves by its ending, when another song is waiting."""
    gain: float = 1.0
    """For all of it, to match its loudness to other songs'."""

    def stems(self) -> Iterator[Stem]:
        """Every stem that can sound. One that is used twice comes twice."""
        for section in self.sections.values():
            fills = [fill for rule in section.rules for fill in rule.fills]
            for take in (*section.takes, *(take for fill in fills for take in fill.takes)):
                yield from take.stems
            yield from (fill.crash for fill in fills if fill.crash)
        for stinger in self.stingers:
            yield from stinger.sounds
