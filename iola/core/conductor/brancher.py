"""Which rule is taken, at which exit."""

from math import inf

from iola.core.conductor import takes
from iola.core.conductor.arranger import CUE_AHEAD_S, Arranger, pickup_s
from iola.core.conductor.conditions import explain, holds
from iola.core.conductor.form import EPSILON
from iola.core.conductor.passage import Branch, Passage, Visit
from iola.core.conductor.plan import Plan
from iola.core.conductor.progress import Progress
from iola.core.conductor.shuffle import Shuffler
from iola.core.conductor.takes import Fit
from iola.core.events import Event
from iola.core.pace.pace import Pace
from iola.core.song import Fill, Rule, Section

LEAST_NOTICE_S = 0.03
"""Time for the fade that makes way for what comes in."""
RUN_IN_STEPS = 1.0
"""A crash is aimed from this long before its fill, to spread the flex."""
FITTING_FLEX = 0.17
"""A fill that would have to be stretched further than this does not fit."""
MOST_WAIT_BARS = 2
EXITS_TRIED = 8
"""Any pulse up to eighths comes back to a step within this many exits."""


class Brancher:
    def __init__(self, plan: Plan, arranger: Arranger, shuffler: Shuffler) -> None:
        self.progress = Progress()
        self.idle_until_s = 0.0
        """`decide` lowers it to when it must be called again, unless a step lands first."""
        self._plan = plan
        self._arranger = arranger
        self._shuffler = shuffler
        self._next_fills: dict[Rule, Fill] = {}

    def decide(self, visit: Visit, now_s: float, pace: Pace, rate: float) -> list[Event]:
        """At each exit, the first rule that holds and may leave there wins."""
        events = []
        for rule in visit.section.rules:
            due = now_s >= visit.next_look_s.get(rule, 0.0)
            if not due:
                self.wake_by(visit.next_look_s[rule])
            elif holds(rule.when, visit, self.progress, pace, plays=inf):
                events += self._weigh(visit, rule, now_s, pace, rate)
        return events

    def wake_by(self, time_s: float) -> None:
        self.idle_until_s = min(self.idle_until_s, time_s)

    def _weigh(
        self, visit: Visit, rule: Rule, now_s: float, pace: Pace, rate: float
    ) -> list[Event]:
        """Take the rule, if its next exit is just near enough to need deciding."""
        fill = self._fill(rule)
        fit, fill_s = self._fill_fit(visit, fill, pace, rate) if fill else (None, 0.0)
        notice_s = max(pickup_s(section.takes) for section in self._targets(visit, rule))
        # Leaving on a beat or a bar can wait for a whole pickup; at the end it cannot.
        least_s = max(fill_s, 0.0 if rule.at == "end" else notice_s) + LEAST_NOTICE_S
        beat = self._exit(visit, rule, least_s, rate, on_step=bool(fill) or rule.at != "end")
        if rule.at == "end":
            notice_s = max(notice_s, pickup_s(visit.section.takes))
        if fill:
            notice_s = max(notice_s, fill_s + pickup_s(fill.takes) + RUN_IN_STEPS / rate)
        left_s = self._plan.seconds_to(visit, beat, rate)
        spare_s = left_s - notice_s - CUE_AHEAD_S - LEAST_NOTICE_S
        if spare_s > 0:
            # Looking again after a third of the time is safe at any change of pace.
            visit.next_look_s[rule] = look_s = now_s + min(spare_s / 3, 1.0)
            self.wake_by(look_s)
            return self._missed(visit, rule, fill, beat, now_s, pace, rate) if fill else []
        last_chance = visit.branch.beat - EPSILON if visit.branch else inf
        if visit.is_last:
            last_chance = min(last_chance, visit.form.length + EPSILON)
        if beat >= last_chance or self.winner(visit, beat, pace) is not rule:
            self.wake_by(now_s + (left_s - least_s) / 2)
            return []
        self.wake_by(now_s)
        can_land = _can_land(visit.section, now_s, left_s * rate, pace)
        if fill and (pace.in_flux or not can_land) and self._can_wait(visit, rule, beat):
            return []
        branch = self._commit(visit, rule, beat, self.reason(visit, rule, beat, pace))
        if fill and fit and can_land:
            self._arranger.fill(visit, branch, fill, fit, rate)
            del self._next_fills[rule]
        return []

    def end_with(self, ending: Section, reason: str, rate: float, within_s: float = 0.0) -> None:
        """Go to the ending by a branch that is under way; or else from the end of this play, if
        that is `within_s` from now; or else from the next bar line."""
        visit = self._plan.passages[-1].visit
        visit.is_last = False
        if branch := visit.branch:
            branch.to, branch.reason = ending, reason
            branch.rule = Rule({ending.name: 1.0}, fade_s=branch.rule.fade_s)
            return
        least_s = pickup_s(ending.takes) + LEAST_NOTICE_S
        for at in ("end", "bar"):
            rule = Rule({ending.name: 1.0}, at=at)
            beat = self._exit(visit, rule, least_s, rate, on_step=False)
            if self._plan.seconds_to(visit, beat, rate) < within_s:
                break
        self._commit(visit, rule, beat, reason)

    def winner(self, visit: Visit, beat: float, pace: Pace) -> Rule | None:
        if not self._arranger.is_current(visit):
            return None
        plays = visit.form.plays(beat)
        for index, rule in enumerate(visit.section.rules):
            when = rule.when
            if (
                holds(when, visit, self.progress, pace, plays)
                and visit.form.is_exit(beat, rule)
                and (
                    when.chance is None
                    or self._shuffler.draw(visit.number, index, round(1000 * beat)) < when.chance
                )
            ):
                return rule
        return None

    def outlook(self, visit: Visit, end: float, pace: Pace) -> str | None:
        """The section that will follow this play, if the walker carries on like this."""
        if visit.branch:
            return visit.branch.to.name
        rule = self.winner(visit, end, pace)
        return " or ".join(to.name for to in self._targets(visit, rule)) if rule else None

    def reason(self, visit: Visit, rule: Rule, beat: float, pace: Pace) -> str:
        reason = explain(rule.when, visit, self.progress, pace, visit.form.plays(beat))
        if not rule.to:
            return f"{reason}, so back to the section that was left"
        return f"{reason}; drawn from {', '.join(rule.to)}" if len(rule.to) > 1 else reason

    def target(self, visit: Visit, rule: Rule) -> Section:
        if not rule.to:
            return self._targets(visit, rule)[0]
        return self._arranger.song.sections[self._shuffler.weighted(rule.to)]

    def _can_wait(self, visit: Visit, rule: Rule, beat: float) -> bool:
        """A sure crash is worth a bar or two's delay, but not a section that nobody asked for."""
        form = visit.form
        if (
            visit.doubted_at is None
            or form.bars_by(beat) > form.bars_by(visit.doubted_at) + MOST_WAIT_BARS
        ):
            visit.doubted_at = beat
        last = form.bar_line(form.bars_by(visit.doubted_at) + MOST_WAIT_BARS)
        return form.exit_after(beat, rule) < last + EPSILON

    def _targets(self, visit: Visit, rule: Rule) -> list[Section]:
        song = self._arranger.song
        left = [
            name
            for name in (song.start, *(bookmark.section for bookmark in visit.trail))
            if name in song.sections
        ][-1:]
        return [song.sections[name] for name in rule.to or left]

    def _commit(self, visit: Visit, rule: Rule, beat: float, reason: str) -> Branch:
        self._plan.call_off(visit, beat)
        visit.branch = Branch(beat, self.target(visit, rule), rule, reason)
        return visit.branch

    def _fill(self, rule: Rule) -> Fill | None:
        """The fill that the rule will play next: dealt early, since its length sets the exit."""
        if rule.fills and rule not in self._next_fills:
            names = tuple(fill.name for fill in rule.fills)
            self._next_fills[rule] = self._shuffler.deal(names, rule.fills)
        return self._next_fills.get(rule)

    def _fill_fit(self, visit: Visit, fill: Fill, pace: Pace, rate: float) -> tuple[Fit, float]:
        """The fill's take, and how long it lasts."""
        playing = self._plan.passage_at(visit, inf).fit
        if visit.section.follow == "free":
            fit = takes.for_fill(fill.takes, playing.pace, playing.steps_per_beat)
            return fit, fit.take.beat_map.seconds_at(fill.beats) - fit.take.beat_map.times_s[0]
        fit = takes.for_fill(fill.takes, pace.per_minute, playing.steps_per_beat)
        return fit, fill.beats * fit.steps_per_beat / rate

    def _exit(self, visit: Visit, rule: Rule, least_s: float, rate: float, on_step: bool) -> float:
        """The first exit that is at least `least_s` away, and on a step if one will be."""
        own = [passage for passage in self._plan.passages if passage.visit is visit]
        passage = next((p for p in own if _lasts(p, least_s, rate)), own[-1])
        beat = first = visit.form.exit_after(
            max(passage.beat_in(least_s, rate), own[0].start), rule
        )
        if on_step and visit.section.follow == "lock":
            for _ in range(EXITS_TRIED):
                if self._plan.passage_at(visit, beat).on_step(beat):
                    return beat
                beat = visit.form.exit_after(beat, rule)
        return first

    def _missed(
        self,
        visit: Visit,
        rule: Rule,
        fill: Fill,
        beat: float,
        now_s: float,
        pace: Pace,
        rate: float,
    ) -> list[Event]:
        """Say so, once, when a rule holds at an exit that its fill cannot reach."""
        if visit.branch:
            return []
        soonest = self._exit(visit, rule, 0.0, rate, on_step=False)
        if rule.at == "beat" or soonest > beat - EPSILON or visit.waited_at == soonest:
            return []
        if self.winner(visit, soonest, pace) is not rule:
            return []
        visit.waited_at = soonest
        why = self.reason(visit, rule, soonest, pace)
        reason = f"{why}, but the fill {fill.name} no longer fits, so it waits for the next exit"
        return [Event(now_s, "wait", {"fill": fill.name, "reason": reason})]


def _lasts(passage: Passage, seconds: float, rate: float) -> bool:
    return passage.end is None or passage.seconds_to(passage.end, rate) > seconds


def _can_land(section: Section, now_s: float, steps_left: float, pace: Pace) -> bool:
    if section.follow != "lock" or not pace.walking:
        return True
    left_s = steps_left * pace.period_s
    miss_s = pace.contact_s(pace.nearest_step(now_s + left_s)) - now_s - left_s
    return abs(miss_s) <= FITTING_FLEX * left_s
