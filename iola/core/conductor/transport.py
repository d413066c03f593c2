"""Starts and settles the music, as the walker sets off and stops."""

from dataclasses import dataclass
from math import inf

from iola.core.conductor import takes
from iola.core.conductor.arranger import Arranger, arrival_news, pickup_s, take_news
from iola.core.conductor.brancher import LEAST_NOTICE_S, Brancher
from iola.core.conductor.form import EPSILON
from iola.core.conductor.groove import Groove, lead_s, phase_error
from iola.core.conductor.passage import Passage, Visit
from iola.core.conductor.plan import Plan
from iola.core.events import Event
from iola.core.pace.pace import Pace

SETTLE_S = 2.0
PLAY_OUT_S = 30.0
"""A last section that is this near its end is played out, whatever the walker does."""
STILL_IN_STEP = 0.12
STILL_AT_PACE = 0.06
"""After a short halt the music just plays on, if phase and pace are still this close."""


@dataclass(frozen=True, slots=True)
class _Place:
    visit: Visit
    beat: float


class Transport:
    def __init__(self, plan: Plan, groove: Groove, arranger: Arranger, brancher: Brancher) -> None:
        self._plan, self._groove, self._arranger, self._brancher = plan, groove, arranger, brancher
        self.forget()

    def forget(self) -> None:
        """The music next comes in from the top."""
        self._left_off: _Place | None = None
        self.last_fit: takes.Fit | None = None
        """What was playing while the walker last walked."""

    def is_playing_out(self) -> bool:
        last = self._plan.passages[-1]
        left_s = last.seconds_to(last.last_beat, self._groove.rate)
        return last.visit.is_last and (self._arranger.closing or left_s < PLAY_OUT_S)

    def start_or_stop(self, now_s: float, pace: Pace, was_walking: bool) -> list[Event]:
        plan = self._plan
        if pace.walking:
            if not plan.passages:
                self.enter(now_s, pace, self._left_off)
            elif not was_walking:
                self._rejoin(now_s, pace)
            return []
        if not plan.passages or any(map(_plays_on, plan.visits)) or self.is_playing_out():
            return []
        playing, begun = plan.passages[0], plan.begun
        self._left_off = self._next_bar(playing) if begun else self._left_off
        plan.close(SETTLE_S)
        reason = f"the walker stopped, and {playing.visit.section.name} has no rule for that"
        return [Event(now_s, "music", {"playing": False, "reason": reason})] if begun else []

    def _next_bar(self, passage: Passage) -> _Place:
        return _Place(passage.visit, passage.visit.form.after(passage.beat, "bar"))

    def _rejoin(self, now_s: float, pace: Pace) -> None:
        """The walker has set off again under music that did not stop."""
        playing = self._plan.passages[0]
        visit, rate = playing.visit, self._groove.rate
        was_resting = visit.resting
        for planned in self._plan.visits:
            planned.resting = False
        in_step = (
            abs(phase_error(pace, now_s, playing.steps_at(playing.beat))) < STILL_IN_STEP
            and abs(rate * pace.period_s - 1) < STILL_AT_PACE
        )
        place = self._next_bar(playing) if self._plan.begun else _Place(visit, playing.start)
        leaves = was_resting and self._brancher.winner(visit, place.beat, pace)
        bound_for_rest = visit.branch and visit.branch.rule.when.walking is False
        adrift = visit.section.follow == "lock" and not in_step
        if not self.is_playing_out() and (leaves or adrift or bound_for_rest):
            self.enter(now_s, pace, place)

    def enter(
        self,
        now_s: float,
        pace: Pace,
        place: _Place | None,
        wait_s: float = 0.0,
        reason: str = "the walker set off",
    ) -> None:
        """Bring the music in on a coming step: from the top, or from where it left off."""
        arranger, previous, fade_s, fade_in_s = self._arranger, None, None, None
        if place is None or place.visit.number < arranger.first_visit:
            visit, start = arranger.opening(), 0.0
        else:
            visit, start = arranger.carry_over(place.visit, place.beat)
            previous, reason = place.visit.section.name, "the walker set off again"
            if visit.is_last and start > visit.form.length - EPSILON:
                start = 0.0
            elif rule := self._brancher.winner(visit, start, pace):
                reason = self._brancher.reason(visit, rule, start, pace)
                fade_s, fade_in_s = rule.fade_s, rule.fade_in_s
                target = self._brancher.target(visit, rule)
                visit, start = arranger.follow_rule(visit, start, rule, target)
        section = visit.section
        passage = arranger.passage(
            visit, takes.for_entry(section.takes, pace.per_minute, self.last_fit), start
        )
        passage.news = [Event(0.0, "music", {"playing": True, "reason": reason})]
        if place and visit is place.visit:
            passage.news.append(take_news(passage, pace.per_minute))
        else:
            passage.news += arrival_news(passage, previous, reason, pace.per_minute)
        self._plan.give_way(fade_s or 0.0, self._groove.rate, arranger.repeat(self._groove.rate))
        self._groove.jump(1 / pace.period_s)
        beat, ahead_s = start - passage.origin, lead_s(section.lead, pace)
        notice_s = LEAST_NOTICE_S + (0.0 if beat else pickup_s([passage.fit.take]))
        step = pace.step_after(now_s + max(notice_s, wait_s) + ahead_s)
        step += _is_wrong_foot(passage, pace, step)
        in_s = pace.contact_s(step) - ahead_s - now_s
        passage.part.place(beat, in_s, self._groove.rate)
        passage.part.enter(beat, fade_in_s)
        self._plan.open(passage)
        arranger.watch.reset(-inf)
        arranger.closing = False
        self._brancher.idle_until_s = now_s


def _is_wrong_foot(passage: Passage, pace: Pace, step: int) -> bool:
    """A shoe forecasts its own foot best, so that gets the downbeats, if one foot has them all."""
    steps_per_beat = passage.fit.steps_per_beat
    even = all(beats * steps_per_beat % 2 == 0 for beats in passage.visit.section.bar_beats)
    return even and pace.foot(step) == "other"


def _plays_on(visit: Visit) -> bool:
    """Whether there is still something to play for a walker who stands."""
    has_rule = any(rule.when.walking is False for rule in visit.section.rules)
    return visit.resting or has_rule or visit.branch is not None
