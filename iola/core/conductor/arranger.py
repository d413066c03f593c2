"""Turns decisions into passages, each cued in time for its pickup."""

import itertools
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from math import inf
from typing import Any

from iola.core.conductor import takes
from iola.core.conductor.form import EPSILON, Form
from iola.core.conductor.part import Part
from iola.core.conductor.passage import Bookmark, Branch, Passage, Visit
from iola.core.conductor.plan import Plan
from iola.core.conductor.shuffle import Shuffler
from iola.core.conductor.takes import Fit, TakeWatch
from iola.core.events import Event
from iola.core.song import Fill, Rule, Section, Song, Take

CUE_AHEAD_S = 0.12
"""A passage is cued this long before it is heard: the warp reads ahead, and fades start early."""
LONGEST_PICKUP_S = 8.0
LONGEST_TRAIL = 16
MOST_PLANNED = 16
"""Bounds the plan of a song whose pickups are longer than its sections."""


class Arranger:
    def __init__(self, song: Song, plan: Plan, shuffler: Shuffler) -> None:
        self.song = song
        self.voices = itertools.count()
        self.watch = TakeWatch()
        self.closing = False
        """The song is on its way out: nothing follows a last visit, and every new visit is one."""
        self.first_visit = 0
        """Visits with lower numbers are to the song before."""
        self._visits = itertools.count()
        self._plan = plan
        self._shuffler = shuffler

    def begin(self, song: Song) -> None:
        self.song, self.closing, self.first_visit = song, False, next(self._visits)

    def segue(
        self, beat: float, fade_s: float | None, reason: str, pace: float, rate: float
    ) -> None:
        """Cue the opening to follow the song before, on that beat of its last passage."""
        last, visit = self._plan.passages[-1], self.opening()
        passage = self.passage(visit, takes.nearest(visit.section.takes, pace), 0.0)
        passage.news = arrival_news(passage, None, reason, pace)
        self._end_part(last, beat, fade_s)
        self._append(last, beat, passage, rate)
        self.watch.reset(-inf)

    def opening(self) -> Visit:
        section = self.song.sections[self.song.start]
        return self._visit(section, entries=Counter([section.name]))

    def follow_rule(
        self, left: Visit, beat: float, rule: Rule, section: Section
    ) -> tuple[Visit, float]:
        """The visit that the rule leads to from that beat, and the beat at which it starts."""
        name, trail = left.section.name, left.trail
        resting = left.resting or rule.when.walking is False
        visit = self._visit(section, trail=trail, came_from=name, resting=resting)
        bars = min(rule.enter_bar, len(section.bar_beats)) - 1
        if not rule.to and trail:
            *_, bookmark = trail
            visit.trail = trail[:-1] or trail
            visit.resumed = bookmark.section == section.name and not rule.restart
            if visit.resumed:
                bars, visit.came_from = bookmark.bars, bookmark.came_from
        elif section is not left.section:
            played = left.form.bars_by(beat)
            # A stop took this exit from the section's own rules, so they get it again.
            played -= bool(resting and played and not played % len(left.section.bar_beats))
            visit.trail = (*trail, Bookmark(name, played, left.came_from))[-LONGEST_TRAIL:]
        visit.entries = left.entries + Counter([] if visit.resumed else [section.name])
        return visit, visit.form.bar_line(bars % len(section.bar_beats) if visit.is_last else bars)

    def is_current(self, visit: Visit) -> bool:
        """False for what is left of a song that has been replaced."""
        same = self.song.sections.get(visit.section.name) is visit.section
        return same and visit.number >= self.first_visit

    def carry_over(self, old: Visit, beat: float) -> tuple[Visit, float]:
        """The same place in the current song if it has one, or else its start."""
        if self.is_current(old):
            return old, beat
        section = self.song.sections.get(old.section.name)
        if section is None:
            return self.opening(), 0.0
        visit = replace(old, section=section, form=Form(section), branch=None, next_look_s={})
        visit.is_last = section.ends_song or self.closing
        return visit, beat if section.bar_beats == old.section.bar_beats else 0.0

    def passage(self, visit: Visit, fit: Fit, start: float, phase: float = 0.0) -> Passage:
        section = visit.section
        fit = self._vary(section.name, section.takes, fit)
        part = self._part(fit, section, visit.form.length)
        return Passage(visit, fit, part, visit.form.origin(start), start, phase)

    def fill(self, visit: Visit, branch: Branch, fill: Fill, fit: Fit, rate: float) -> None:
        """Lay the fill to end on the branch, in place of the stems that share its names."""
        fit = self._vary(("fill", fill.name), fill.takes, fit)
        part = self._part(fit, visit.section, fill.beats)
        leading = self._plan.passage_at(visit, branch.beat)
        in_s = leading.seconds_to(branch.beat, rate)
        part.place(fill.beats, in_s, rate)
        part.enter(0)
        branch.fill, branch.fill_part = fill, part
        branch.replaces = frozenset(stem.name for stem in fit.take.stems)
        starts_in_s = part.seconds_to(0.0, rate)
        starts = leading.beat_in(starts_in_s, rate)
        branch.replaces_from = self._plan.passage_at(visit, starts).beat_in(starts_in_s, rate)
        for passage in self._plan.passages:
            if passage.visit is visit:
                _make_way(passage, branch)

    def repeat(self, rate: float) -> Part | None:
        """The last planned take once more, from its end, unless what follows it is decided."""
        last = self._plan.passages[-1] if self._plan.passages else None
        if last is None or last.end is not None:
            return None
        part = self._part(last.fit, last.visit.section, last.visit.form.length)
        part.place(0.0, last.seconds_to(last.last_beat, rate), rate)
        part.enter(0)
        return part

    def extend(self, now_s: float, pace: float, rate: float) -> float:
        """Cue what follows the last planned passage, if it is time to. Gives the time in hand."""
        last = self._plan.passages[-1]
        if last.end is not None or len(self._plan.passages) >= MOST_PLANNED:
            return 0.0
        visit, branch = last.visit, last.visit.branch
        end = min(branch.beat, last.last_beat) if branch else last.last_beat
        leaving = branch if branch and branch.beat < end + EPSILON else None
        following = (leaving.to if leaving else visit.section).takes
        spare_s = last.seconds_to(end, rate) - CUE_AHEAD_S - pickup_s(following)
        if spare_s > 0:
            self._change_take(last, end, now_s, pace, rate)
            return 0.0 if self.watch.rival else spare_s
        if visit.is_last and (self.closing or not leaving):
            last.end = end
            self._end_part(last, end, leaving.rule.fade_s if leaving else None)
        elif leaving:
            self._leave(last, leaving, now_s, pace, rate)
        else:
            self._go_on(last, end, now_s, pace, rate)
        return 0.0

    def change_song(self, song: Song, now_s: float, pace: float, rate: float) -> bool:
        """Go over to the song at the coming bar line, in the same place if it has one."""
        last = self._plan.passages[-1]
        bar_line = self._coming_bar_line(last, rate)
        if last.seconds_to(last.last_beat, rate) <= CUE_AHEAD_S + pickup_s(
            last.visit.section.takes
        ):
            bar_line = last.last_beat  # The repeat is about to be cued, for its pickup.
        if bar_line is None or last.end is not None or last.visit.branch:
            return False
        self.song, old = song, last.visit
        visit, start = self.carry_over(old, bar_line)
        passage = self.passage(visit, takes.for_entry(visit.section.takes, pace, last.fit), start)
        passage.news = arrival_news(passage, old.section.name, "the song was loaded afresh", pace)
        if bar_line < last.last_beat - EPSILON:
            last.part.cross_out(bar_line - last.origin)
        self._append(last, bar_line, passage, rate)
        self.watch.reset(now_s)
        return True

    def _leave(self, last: Passage, branch: Branch, now_s: float, pace: float, rate: float) -> None:
        old, rule = last.visit, branch.rule
        visit, start = self.follow_rule(old, branch.beat, rule, branch.to)
        passage = self.passage(visit, takes.for_entry(branch.to.takes, pace, last.fit), start)
        passage.news = arrival_news(passage, old.section.name, branch.reason, pace)
        self._end_part(last, branch.beat, rule.fade_s)
        self._append(last, branch.beat, passage, rate, rule.fade_in_s)
        if passage.fit.pace != last.fit.pace:
            self.watch.reset(now_s)
        self.watch.rival = None

    def _end_part(self, last: Passage, beat: float, fade_s: float | None) -> None:
        if fade_s is not None:
            last.part.fade(beat - last.origin, fade_s)
        elif beat < last.last_beat - EPSILON:
            last.part.cut(beat - last.origin)

    def _change_take(
        self, last: Passage, end: float, now_s: float, pace: float, rate: float
    ) -> None:
        if self.watch.rival is None or last.visit.branch:
            return
        bar_line = self._coming_bar_line(last, rate)
        if bar_line is not None and bar_line < end - EPSILON and last.on_step(bar_line):
            last.part.cross_out(bar_line - last.origin)
            self._go_on(last, bar_line, now_s, pace, rate)

    def _go_on(self, last: Passage, beat: float, now_s: float, pace: float, rate: float) -> None:
        """Stay in the section. Takes change only where a bar line meets a step."""
        visit, on_step = last.visit, last.on_step(beat)
        rival = self.watch.rival if on_step and not visit.branch else None
        phase = 0.0 if on_step else last.steps_at(beat) % 1
        passage = self.passage(visit, rival or last.fit, beat, phase)
        if rival:
            self.watch.reset(now_s)
            passage.news = [take_news(passage, pace)]
        elif passage.fit.take is not last.fit.take:
            passage.news = [take_news(passage, pace, "the next variation at this pulse")]
        self._append(last, beat, passage, rate)
        if visit.branch:
            _make_way(passage, visit.branch)

    def _append(
        self, last: Passage, beat: float, passage: Passage, rate: float, fade_s: float | None = None
    ) -> None:
        last.end = beat
        passage.part.place(passage.start - passage.origin, last.seconds_to(beat, rate), rate)
        passage.part.enter(passage.start - passage.origin, fade_s)
        self._plan.passages.append(passage)

    def _coming_bar_line(self, passage: Passage, rate: float) -> float | None:
        """The next bar line, while it is just the right distance away to be cued."""
        earliest = max(passage.beat_in(CUE_AHEAD_S / 2, rate), passage.start)
        bar_line = passage.visit.form.after(earliest, "bar")
        return bar_line if passage.seconds_to(bar_line, rate) <= CUE_AHEAD_S else None

    def _visit(self, section: Section, **keys: Any) -> Visit:
        is_last = section.ends_song or self.closing
        return Visit(section, Form(section), next(self._visits), is_last=is_last, **keys)

    def _vary(self, owner: object, choices: tuple[Take, ...], fit: Fit) -> Fit:
        alike = takes.variations(choices, fit.take)
        return Fit(self._shuffler.deal((owner, alike[0].bpm, alike[0].pulse), alike), fit.octave)

    def _part(self, fit: Fit, section: Section, last_beat: float) -> Part:
        steps_per_beat = None if section.follow == "free" else fit.steps_per_beat
        return Part(
            fit.take, self.voices, steps_per_beat, last_beat, section.layers, self.song.gain
        )


def pickup_s(choices: Iterable[Take]) -> float:
    """The longest that any of these could sound before its downbeat, were it slowed."""
    return min(1.3 * max(take.pickup_s for take in choices), LONGEST_PICKUP_S)


def arrival_news(passage: Passage, previous: str | None, reason: str, pace: float) -> list[Event]:
    details = {"name": passage.visit.section.name, "previous": previous, "reason": reason}
    return [Event(0.0, "section", details), take_news(passage, pace)]


def take_news(passage: Passage, pace: float, reason: str = "") -> Event:
    take = passage.fit.take
    details = {
        "section": passage.visit.section.name,
        "bpm": take.bpm,
        "pulse": f"{take.pulse.numerator}:{take.pulse.denominator}",
        "pace": passage.fit.pace,
        "index": passage.visit.section.takes.index(take),
        "reason": reason or takes.describe(passage.fit, passage.visit.section, pace),
    }
    return Event(0.0, "take", details)


def _make_way(passage: Passage, branch: Branch) -> None:
    if branch.replaces and branch.replaces_from < passage.last_beat - EPSILON:
        before_start = branch.replaces_from < passage.start + EPSILON
        beat = -LONGEST_PICKUP_S * 10 if before_start else branch.replaces_from - passage.origin
        passage.part.cut(beat, branch.replaces)
