"""Starts, steers, settles and ends the music."""

from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import Any

from iola.core.conductor import takes
from iola.core.conductor.arranger import WALK_OVER, Arranger, arrival_news, pickup_s, take_news
from iola.core.conductor.brancher import LEAST_NOTICE_S, Brancher
from iola.core.conductor.form import EPSILON
from iola.core.conductor.groove import LOCKED_ERROR, Groove, lead_s, phase_error
from iola.core.conductor.layers import Layers
from iola.core.conductor.part import CUT_S
from iola.core.conductor.passage import Passage, Visit
from iola.core.conductor.plan import Plan
from iola.core.conductor.shuffle import Shuffler
from iola.core.conductor.stingers import Stingers
from iola.core.cue import Cue
from iola.core.events import Event
from iola.core.pace.pace import Pace
from iola.core.song import Song

DECISION_TICKS = 3
"""Rules are weighed every third tick, which is well inside the notice that they need."""
SETTLE_S = 2.0
FINAL_FADE_S = 3.0
HAND_OVER_S = 0.1
"""Music that is out of step fades in this long before the step that it is replaced on."""
STILL_IN_STEP = 0.12
STILL_AT_PACE = 0.06
"""After a short halt the music just plays on, if phase and pace are still this close."""


@dataclass(frozen=True, slots=True)
class _Place:
    visit: Visit
    beat: float


class Conductor:
    def __init__(self, song: Song, seed: int) -> None:
        shuffler = Shuffler(seed)
        self.plan = Plan()
        self.groove = Groove()
        self._arranger = Arranger(song, self.plan, shuffler)
        self._brancher = Brancher(self.plan, self._arranger, shuffler)
        self._stingers = Stingers(self.plan, shuffler, self._arranger.voices)
        self._layers = Layers()
        self._left_off: _Place | None = None
        self._next_song: Song | None = None
        self._playing: Visit | None = None
        self._pace = Pace()
        self._watched_step = 0
        self._ticks = 0
        self._walk_over = self._song_over = False

    @property
    def silent(self) -> bool:
        return not self.plan.passages and not self.plan.ringing

    @property
    def in_step(self) -> bool:
        return self.plan.begun and abs(self.groove.error) < LOCKED_ERROR

    def whereabouts(self) -> dict[str, Any]:
        """The fields of `Status` that are about the music."""
        if not self.plan.begun or not self.plan.last_beat:
            return {}
        playing = self.plan.passages[0]
        visit = playing.visit
        return {
            "section": visit.section.name,
            "take_bpm": playing.fit.take.bpm,
            "bar": self.plan.last_beat.bar,
            "next_section": self._brancher.outlook(visit, playing.last_beat, self._pace),
        }

    def paths_in_use(self) -> set[Path]:
        """Every sound that may yet be cued, unless it comes with a new song."""
        sounding = (stem for part in self.plan.parts for stem in part.take.stems)
        return {stem.path for stem in (*sounding, *self._arranger.song.stems())}

    def replace_song(self, song: Song) -> None:
        self._left_off = None if self._song_over else self._left_off
        self._next_song, self._song_over = song, False

    def finish(self, now_s: float) -> list[Event]:
        """The walk is over: play the song's ending, or fade."""
        self._walk_over, song = True, self._arranger.song
        if self.plan.begun and song.ending:
            self._brancher.end_with(song.sections[song.ending], self.groove.rate)
        elif not (self.plan.begun and self.plan.passages[-1].visit.is_last):
            self.plan.close(FINAL_FADE_S)
            return [] if self._song_over else [Event(now_s, "end", {"reason": WALK_OVER})]
        return []

    def tick(self, now_s: float, pace: Pace, step: Event | None) -> tuple[list[Cue], list[Event]]:
        plan, events = self.plan, []
        if self._next_song and not plan.passages:
            self._arranger.song, self._next_song = self._next_song, None
        if not self._walk_over and not self._song_over:
            events += self._start_or_stop(now_s, pace)
        if plan.passages:
            self._steer(now_s, pace)
            plan.align(self.groove.rate)
            if self._ticks % DECISION_TICKS == 0:
                events += self._decide(now_s, pace)
        rate = self.groove.rate
        if (stingers := self._arranger.song.stingers) and not (self._walk_over or self._song_over):
            events += self._stingers.tick(stingers, now_s, pace, step, rate)
        self._layers.begin_tick(pace)
        cues, played = plan.play(now_s, rate, self._layers)
        if played:
            self._song_over |= any(event.type == "end" for event in played)
            self._note_arrival(pace)
        self._ticks += 1
        self._pace = pace
        return cues, events + played

    def _start_or_stop(self, now_s: float, pace: Pace) -> list[Event]:
        plan = self.plan
        if pace.walking:
            if not plan.passages:
                self._enter(now_s, pace, self._left_off)
            elif not self._pace.walking:
                self._rejoin(now_s, pace)
            return []
        if not plan.passages or any(_plays_on(visit) for visit in plan.visits):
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
        playing = self.plan.passages[0]
        visit, rate = playing.visit, self.groove.rate
        was_resting = visit.resting
        for planned in self.plan.visits:
            planned.resting = False
        in_step = (
            abs(phase_error(pace, now_s, playing.steps_at(playing.beat))) < STILL_IN_STEP
            and abs(rate * pace.period_s - 1) < STILL_AT_PACE
        )
        place = self._next_bar(playing) if self.plan.begun else _Place(visit, playing.start)
        leaves = was_resting and self._brancher.winner(visit, place.beat, pace)
        bound_for_rest = visit.branch and visit.branch.rule.when.walking is False
        adrift = visit.section.follow == "lock" and not in_step
        if not visit.is_last and (leaves or adrift or bound_for_rest):
            self._enter(now_s, pace, place)

    def _enter(self, now_s: float, pace: Pace, place: _Place | None) -> None:
        """Bring the music in on a coming step: from the top, or from where it left off."""
        arranger, song = self._arranger, self._arranger.song
        previous, reason, fade_s = None, "the walker set off", HAND_OVER_S
        if place is None:
            visit, start = arranger.visit(song.sections[song.start]), 0.0
        else:
            visit, start = arranger.carry_over(place.visit, place.beat)
            previous, reason = place.visit.section.name, "the walker set off again"
            if visit.is_last and start > visit.form.length - EPSILON:
                start = 0.0
            elif rule := self._brancher.winner(visit, start, pace):
                reason = self._brancher.reason(visit, rule, start, pace)
                fade_s = fade_s if rule.fade_s is None else rule.fade_s
                visit, start = (
                    arranger.follow_rule(visit, rule, self._brancher.target(visit, rule)),
                    0.0,
                )
        section = visit.section
        passage = arranger.passage(visit, takes.nearest(section.takes, pace.per_minute), start)
        passage.news = [Event(0.0, "music", {"playing": True, "reason": reason})]
        if place and visit is place.visit:
            passage.news.append(take_news(passage, pace.per_minute))
        else:
            passage.news += arrival_news(passage, previous, reason, pace.per_minute)
        self.groove.jump(1 / pace.period_s)
        beat, ahead_s = start - passage.origin, lead_s(section.lead, pace)
        notice_s = LEAST_NOTICE_S + (0.0 if beat else pickup_s([passage.fit.take]))
        step = pace.step_after(now_s + notice_s + ahead_s)
        in_s = pace.contact_s(step) - ahead_s - now_s
        self.plan.close(max(fade_s, CUT_S), max(in_s - HAND_OVER_S, 0.0))
        passage.part.place(beat, in_s, self.groove.rate)
        passage.part.enter(beat)
        self.plan.open(passage)
        arranger.watch.reset(-inf)

    def _steer(self, now_s: float, pace: Pace) -> None:
        playing, groove = self.plan.passages[0], self.groove
        section, branch = playing.visit.section, playing.visit.branch
        if not pace.walking or self._walk_over:
            groove.coast()
        elif section.follow != "lock":
            groove.match(pace)
        elif not self.plan.begun:
            steps_left = playing.seconds_to(playing.start, groove.rate) * groove.rate
            groove.aim(pace, now_s, steps_left, lead_s(section.lead, pace))
        elif branch and branch.fill:
            steps_left = self.plan.seconds_to(playing.visit, branch.beat, groove.rate) * groove.rate
            groove.aim(pace, now_s, steps_left)
        else:
            steps, led_s = playing.steps_at(playing.beat), now_s + lead_s(section.lead, pace)
            groove.lock(pace, led_s, steps, playing.fit.steps_per_beat)

    def _decide(self, now_s: float, pace: Pace) -> list[Event]:
        arranger, rate, events = self._arranger, self.groove.rate, []
        last = self.plan.passages[-1]
        if pace.walking and pace.step != self._watched_step:
            self._watched_step = pace.step
            arranger.watch.watch(now_s, last.visit.section.takes, last.fit, pace.per_minute)
            if self._playing and (pace.settling or self._playing.entry_pace is None):
                self._playing.entry_pace = pace.per_minute
        if self._next_song and arranger.change_song(self._next_song, now_s, pace.per_minute, rate):
            self._next_song = None
        for visit in self.plan.visits:
            open_to_rules = arranger.is_current(visit) and not (self._walk_over or self._next_song)
            if open_to_rules and visit in self.plan.visits:
                events += self._brancher.decide(visit, now_s, pace, rate)
        arranger.extend(now_s, pace.per_minute, rate)
        return events

    def _note_arrival(self, pace: Pace) -> None:
        if not self.plan.begun or self.plan.passages[0].visit is self._playing:
            return
        passage = self.plan.passages[0]
        self._playing = passage.visit
        if not pace.walking:
            self.groove.jump(passage.fit.pace / 60)
        elif passage.visit.entry_pace is None:
            passage.visit.entry_pace = pace.per_minute


def _plays_on(visit: Visit) -> bool:
    """Whether there is still something to play for a walker who stands."""
    has_rule = any(rule.when.walking is False for rule in visit.section.rules)
    return visit.resting or visit.is_last or has_rule or visit.branch is not None
