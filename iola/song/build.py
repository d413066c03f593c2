"""From a song as it is written to a song as it is played: names resolved, defaults filled in."""

import re
from collections.abc import Callable, Collection, Iterable
from fractions import Fraction
from pathlib import Path
from typing import Any

from iola.core.errors import did_you_mean
from iola.core.song import Condition, Fill, Layer, Lead, Rule, Section, Song, Stinger, Take
from iola.song import format
from iola.song.assets import Assets
from iola.song.document import Text
from iola.song.faults import Faults
from iola.song.takes import build_take
from iola.song.values import LEVEL, PACE, share
from iola.text import quoted

MAX_SECTIONS = 500
MAX_TAKES = 2000
MAX_RULES = 100
MAX_BEATS = 4000
"""Of one section: half an hour at 130 bpm."""
MIN_FADE_S = 0.005
"""A fade of 0 would click."""
_MAX_TITLE_CHARACTERS = 200


class Builder:
    """Builds all that it can of a song, faults or not, so that the rest can still be checked."""

    def __init__(self, spec: format.SongSpec, path: Path, faults: Faults) -> None:
        self._spec, self._path, self._faults = spec, path, faults
        self.assets = Assets(path.parent, faults)
        self.lines: dict[Section | Take | Rule | Fill | Stinger, int] = {}
        self.fills: dict[str, Fill] = {}
        self.anywhere: list[Rule] = []

    def song(self) -> Song:
        spec = self._spec
        self._refuse_excess()
        self.fills = {str(name): self._fill(name, fill) for name, fill in spec.fills.items()}
        anywhere = [(self._rule(rule), self._sections(rule.skipped_in)) for rule in spec.anywhere]
        self.anywhere = [rule for rule, _ in anywhere]
        layers = self._layers(spec.layers)
        sections = {}
        for name, section in spec.sections.items():
            shared = [rule for rule, skipped in anywhere if name not in (*skipped, *rule.to)]
            sections[str(name)] = self._section(
                name, section, [] if section.end else shared, layers
            )
        stingers = tuple(self._stinger(name, stinger) for name, stinger in spec.stingers.items())
        if not sections and spec.is_sound:
            self._faults.error(spec.line("sections"), f"A song needs a section: {spec.example}")
        start = [*self._sections([spec.start] if spec.start else []), *sections, ""][0]
        ending = next(iter(self._sections([spec.ending] if spec.ending else [])), None)
        files = (self._path, *self.assets.lines)
        song = Song(
            self._title(), self._path, start, sections, stingers, ending, files, spec.length
        )
        self._check_entries(song)
        return song

    def _check_entries(self, song: Song) -> None:
        for rule in dict.fromkeys(rule for each in song.sections.values() for rule in each.rules):
            for name in rule.to if rule in self.lines else ():
                if 0 < (bars := len(song.sections[name].bar_beats)) < rule.enter_bar:
                    self._faults.error(
                        self.lines[rule],
                        f"Section {name} has no bar {rule.enter_bar} to enter: its last is {bars}.",
                    )

    def _refuse_excess(self) -> None:
        spec, sections = self._spec, self._spec.sections.values()
        takes = sum(len(each.takes) for each in sections) + sum(
            len(each.takes) for each in spec.fills.values()
        )
        rules = len(spec.anywhere) + max((len(each.next) for each in sections), default=0)
        for count, limit, what in (
            (len(sections), MAX_SECTIONS, "sections"),
            (takes, MAX_TAKES, "takes"),
            (rules, MAX_RULES, "rules for one section"),
        ):
            if count > limit:
                message = f"The song has {count:,} {what}, and the limit is {limit:,}. Split it."
                raise self._faults.fatal(spec.line("sections"), message)

    def _title(self) -> str:
        unnamed = (
            self._path.resolve().parent.name
            if self._path.stem.lower() == "song"
            else self._path.stem
        )
        title = re.sub(r"[\s\0-\x1f\x7f-\x9f\ud800-\udfff]+", " ", self._spec.title or unnamed)
        return title.strip()[:_MAX_TITLE_CHARACTERS]

    def _known(self, name: Text, names: Collection[str], noun: str) -> str | None:
        """The name. If there is none such, the one that was surely meant, so that checks go on."""
        if name in names:
            return str(name)
        advice = did_you_mean(name, names)
        listed = (
            f" There are: {', '.join(list(names)[:12])}." if names else f" Add it under {noun}s."
        )
        self._faults.error(name.line, f"There is no {noun} {quoted(name)}.{advice or listed}")
        return advice.removeprefix(" Did you mean ").removesuffix("?") or None

    def _sections(self, names: Iterable[Text]) -> list[str]:
        if not self._spec.sections:
            return []
        return list(
            filter(None, (self._known(name, self._spec.sections, "section") for name in names))
        )

    def _takes(
        self, specs: list[format.TakeSpec], beats: float, beat_unit: int = 4
    ) -> tuple[Take, ...]:
        takes = []
        for spec in specs:
            if take := build_take(spec, beats, beat_unit, self.assets, self._faults):
                self.lines[take] = spec.line()
                takes.append(take)
        return tuple(takes)

    def _fill(self, name: Text, spec: format.FillSpec) -> Fill:
        crash = self.assets.stem("crash", spec.crash) if spec.crash else None
        takes = self._takes(spec.takes, spec.beats or 1)
        fill = Fill(str(name), spec.beats or 1, takes if spec.beats else (), crash)
        self.lines[fill] = name.line
        return fill

    def _section(
        self, name: Text, spec: format.SectionSpec, shared: list[Rule], layers: dict[str, Layer]
    ) -> Section:
        bar_beats, beat_unit = self._bars(name, spec)
        takes = self._takes(spec.takes, float(sum(bar_beats)) or 1, beat_unit)
        rules = (*shared, *(self._rule(rule, name) for rule in spec.next))
        lead = _lead(spec.lead or self._spec.lead)
        follow = spec.follow or self._spec.follow
        layers = layers | self._layers(spec.layers)
        section = Section(
            str(name), bar_beats, takes, rules, beat_unit, follow, lead, layers, spec.end
        )
        self.lines[section] = name.line
        return section

    def _bars(self, name: Text, spec: format.SectionSpec) -> tuple[tuple[Fraction, ...], int]:
        """The beats of each bar, or nothing if the length is at fault; and the beat's note."""
        meters = spec.meter or [(4, 4)]
        unit = meters[0][1]
        bars = tuple(Fraction(upper * unit, lower) for upper, lower in meters)
        repeats = spec.bars or 0 if len(bars) == 1 else 1
        if len(bars) == 1 and not spec.gives("bars") and spec.gives("takes"):
            self._faults.error(name.line, f"Section {name} needs its length, as in bars: 4.")
        elif len(bars) > 1 and spec.bars not in (None, len(bars)):
            self._faults.error(
                spec.line("meter"),
                f"meter lists {len(bars)} bars, but bars is {spec.bars}. "
                "Give one meter, or one for each bar.",
            )
        elif len(bars) > format.MAX_BARS or sum(bars) * repeats > MAX_BEATS:
            self._faults.error(
                name.line,
                f"Section {name} is over the limit of {format.MAX_BARS:,} bars or "
                f"{MAX_BEATS:,} beats. Split it.",
            )
        elif spec.meter or not spec.gives("meter"):
            return bars * repeats, unit
        return (), unit

    def _rule(self, spec: format.RuleSpec, section: Text | None = None) -> Rule:
        self._refuse_clashes(spec)
        if spec.back and spec.gives("to"):
            self._faults.error(spec.line("back"), "A rule takes to or back, not both. Remove one.")
        elif not spec.back and not spec.gives("to") and spec.is_sound:
            self._faults.error(
                spec.line(), "This rule leads nowhere. Add to: SECTION, or back: true."
            )
        to = {
            known: weight
            for name, weight in (spec.to or {}).items()
            for known in self._sections([name])
            if weight
        }
        names = filter(None, (self._known(name, self.fills, "fill") for name in spec.fill))
        fills = tuple(self.fills[name] for name in names)
        rule = Rule(
            to,
            self._condition(spec.when, section),
            "bar" if spec.every or spec.bars else spec.at,
            fills,
            _fade_s(spec.fade),
            every_bars=spec.every,
            at_bars=tuple(sorted(set(spec.bars))),
            enter_bar=spec.enter,
            fade_in_s=_fade_s(spec.fade_in),
            restart=spec.restart,
        )
        if spec.is_sound and (to or spec.back):
            self.lines[rule] = spec.line()
        return rule

    def _refuse_clashes(self, spec: format.RuleSpec) -> None:
        if spec.every and spec.bars:
            self._faults.error(spec.line("bars"), "A rule takes every or bars, not both.")
        elif (spec.every or spec.bars) and spec.gives("at") and spec.at != "bar":
            key = "every" if spec.every else "bars"
            self._faults.error(spec.line("at"), f"{key} already names the exits. Remove at.")
        if spec.restart and not spec.back:
            self._faults.error(
                spec.line("restart"), "restart goes with back: to always starts afresh. Remove it."
            )
        if spec.back and spec.gives("enter"):
            self._faults.error(
                spec.line("enter"), "back carries on from where it left off. Remove enter."
            )

    def _condition(self, spec: format.WhenSpec | None, section: Text | None) -> Condition:
        if spec is None:
            return Condition()
        stopped_s = None if isinstance(spec.stopped, bool) else spec.stopped
        stopped = spec.stopped if stopped_s is None else True
        if spec.walking is not None and spec.walking == stopped:
            self._faults.error(spec.line(), "A walker is either walking or stopped. Keep one.")
        if spec.pace and spec.pace.is_sound and spec.pace.above is spec.pace.below is None:
            self._faults.error(spec.line("pace"), f"pace needs a bound: {spec.pace.example}")
        walking = spec.walking if stopped is None else not stopped
        above, below = (spec.pace.above, spec.pace.below) if spec.pace else (None, None)
        return Condition(
            spec.faster,
            spec.slower,
            above,
            below,
            spec.plays,
            walking,
            stopped_s=stopped_s or None,
            walked_s=spec.walked or None,
            steps=spec.steps,
            visits=self._visits(spec, section),
            after=frozenset(self._sections(spec.after)) or None,
            chance=None if spec.chance == 1 else spec.chance,
        )

    def _visits(self, spec: format.WhenSpec, section: Text | None) -> tuple[tuple[str, int], ...]:
        visits = []
        for name, least in (spec.visits or {}).items():
            if counted := name or section:
                visits += [(known, least) for known in self._sections([counted])]
            else:
                self._faults.error(
                    spec.line("visits"),
                    f"Under anywhere, visits needs a section: visits: {{NAME: {least}}}",
                )
        return tuple(visits)

    def _layers(self, specs: dict[Text, format.LayerSpec]) -> dict[str, Layer]:
        layers = {}
        for name, spec in specs.items():
            if not spec.is_sound:
                continue
            ends = []
            for key, text in (("from", spec.silent_at), ("to", spec.full_at)):
                try:
                    ends.append(_LAYER_ENDS.get(spec.by, LEVEL)(text))
                except ValueError as error:
                    self._faults.error(spec.line(key), f"By {spec.by}, {key} {error}")
            if len(ends) == 2 and abs(ends[0] - ends[1]) < 1e-9:
                self._faults.error(spec.line("to"), "from and to are the same. Set them apart.")
            elif len(ends) == 2:
                layers[str(name)] = Layer(spec.by, ends[0], ends[1], max(spec.fade, MIN_FADE_S))
        return layers

    def _stinger(self, name: Text, spec: format.StingerSpec) -> Stinger:
        sounds = tuple(
            filter(None, (self.assets.stem(name, file, spec.gain) for file in spec.audio))
        )
        sections = frozenset(self._sections(spec.sections)) or None
        at: Any = spec.at or ("now" if spec.on in ("stop", "enter") else "step")
        stinger = Stinger(str(name), spec.on, sounds, spec.every, at, spec.cooldown, sections)
        self.lines[stinger] = name.line
        return stinger


def _fade_s(written_s: float | None) -> float | None:
    return None if written_s is None else max(written_s, MIN_FADE_S)


def _lead(spec: format.LeadSpec | None) -> Lead:
    if spec is None or not (spec.toward or spec.gives("by")):
        return Lead()
    return Lead(abs(spec.by) if spec.toward else spec.by, spec.toward)


def _trend(text: object) -> float:
    if not abs(value := share(str(text))) <= 1:
        raise ValueError(f"must be a percentage from -100% to 100%, not {quoted(text)}.")
    return value


_LAYER_ENDS: dict[str, Callable[[object], float]] = {"pace": PACE, "trend": _trend}
