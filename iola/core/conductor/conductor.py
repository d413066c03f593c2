"""Starts, steers, settles and ends the music."""

from dataclasses import dataclass
from itertools import chain
from math import inf
from pathlib import Path
from typing import Any

from iola.core.conductor import takes
from iola.core.conductor.arranger import Arranger, arrival_news, pickup_s, take_news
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
from iola.core.timeline import TICK_S

DECISION_TICKS = 3
"""Rules are weighed every third tick, which is well inside the notice that they need."""
SETTLE_S = 2.0
FINAL_FADE_S = 3.0
HAND_OVER_S = 0.1
"""Music that is out of step fades in this long before the step that it is replaced on."""
PLAY_OUT_S = 30.0
"""A last section that is this near its end is played out, whatever the walker does."""
USUAL_LENGTH_S = 300.0
"""For a song with no end of its own, when another is waiting."""
CROSS_OVER_S = 1.5
WALK_OVER = "the walk is over"
LAST_ENDED, HAD_ITS_TIME = "the last song ended", "the song has had its time"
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
        """It replaces this one in the same place, whereas `queued` follows it from the top."""
        self.queued: Song | None = None
        self._skipping = False
        self._played_s = 0.0
        self._last_fit: takes.Fit | None = None
        self._playing: Visit | None = None
        self._pace = Pace()
        self._watched_step = 0
        self._ticks = 0
        self._walk_over = self.song_over = False

    @property
    def song(self) -> Song:
        return self._arranger.song

    @property
    def silent(self) -> bool:
        return not self.plan.passages and not self.plan.ringing

    @property
    def in_step(self) -> bool:
        return self.plan.begun and abs(self.groove.error) < LOCKED_ERROR

    def whereabouts(self) -> dict[str, Any]:
        """The fields of `Status` that are about the music."""
        if not self.plan.begun or not self.plan.last_beat:
            return {"song_over": self.song_over}
        playing = self.plan.passages[0]
        visit = playing.visit
        return {
            "section": visit.section.name,
            "take_bpm": playing.fit.take.bpm,
            "bar": self.plan.last_beat.bar,
            "next_section": self._brancher.outlook(visit, playing.last_beat, self._pace),
        }

    def paths_in_use(self) -> set[Path]:
        """Every sound that may yet be cued."""
        sounding = (stem for part in self.plan.parts for stem in part.take.stems)
        songs = filter(None, (self.song, self._next_song, self.queued))
        return {stem.path for stem in chain(sounding, *(song.stems() for song in songs))}

    def replace_song(self, song: Song) -> None:
        if self._walk_over:
            return
        self._left_off = None if self.song_over else self._left_off
        self._next_song, self.song_over = song, False
        self._arranger.closing, self._brancher.idle_until_s = False, 0.0

    def skip(self) -> None:
        """Go to the queued song on the next step, or to the next that is queued."""
        self._skipping = True

    def finish(self, now_s: float) -> list[Event]:
        """The walk is over: play the song's ending, or fade."""
        self._walk_over, self._next_song, self.queued = True, None, None
        if self.plan.begun and self._close(WALK_OVER):
            return []
        self.plan.close(FINAL_FADE_S)
        was_over, self.song_over = self.song_over, True
        return [] if was_over else [Event(now_s, "end", {"reason": WALK_OVER})]

    def tick(self, now_s: float, pace: Pace, step: Event | None) -> tuple[list[Cue], list[Event]]:
        plan, events = self.plan, []
        if self._next_song and not plan.passages:
            self._arranger.song, self._next_song = self._next_song, None
        if not pace.walking or not self._pace.walking or pace.step != self._pace.step:
            self._brancher.progress.update(now_s, pace)
            self._brancher.idle_until_s = now_s
        if self.queued:
            events += self._move_on(now_s, pace)
        if not self._walk_over and not self.song_over:
            events += self._start_or_stop(now_s, pace)
        if plan.passages:
            self._played_s += TICK_S
            self._steer(now_s, pace)
            plan.align(self.groove.rate)
            if now_s >= self._brancher.idle_until_s and self._ticks % DECISION_TICKS == 0:
                events += self._decide(now_s, pace)
        rate = self.groove.rate
        if (song := self._arranger.song).stingers and not (self._walk_over or self.song_over):
            events += self._stingers.tick(song, now_s, pace, step, rate)
        self._layers.begin_tick(pace)
        cues, played = plan.play(now_s, rate, self._layers)
        if played:
            self.song_over |= any(event.type == "end" for event in played)
            self._note_arrival(pace)
        self._ticks += 1
        self._pace = pace
        return cues, events + played

    def _close(self, reason: str, within_s: float = 0.0) -> bool:
        """Head for the song's end. False if it has none near, and so must fade."""
        song, visit, rate = self.song, self.plan.passages[-1].visit, self.groove.rate
        ending = song.sections[song.ending] if song.ending else None
        if visit.section is ending or self._is_playing_out():
            visit.is_last = True
        elif ending:
            self._brancher.end_with(ending, reason, rate, within_s)
        else:
            return False
        self._arranger.closing, self._brancher.idle_until_s = True, 0.0
        return True

    def _is_playing_out(self) -> bool:
        last = self.plan.passages[-1]
        left_s = last.seconds_to(last.last_beat, self.groove.rate)
        return last.visit.is_last and (self._arranger.closing or left_s < PLAY_OUT_S)

    def _move_on(self, now_s: float, pace: Pace) -> list[Event]:
        """Bring in the queued song, once this one is over or has had its time."""
        plan, rate, song = self.plan, self.groove.rate, self.queued
        assert song
        if self._skipping or self.song_over:
            reason = "it was asked for" if self._skipping else LAST_ENDED
            plan.close(CROSS_OVER_S)
            return self._begin(song, reason, now_s, pace)
        if not plan.begun or not pace.walking or self._ticks % DECISION_TICKS:
            return []
        playing = plan.passages[0]
        if playing.visit.number < self._arranger.first_visit:
            return []
        if not self._arranger.closing and self._played_s > _length_s(self.song):
            if self._close(HAD_ITS_TIME, PLAY_OUT_S):
                return []
            reason, fade_s = HAD_ITS_TIME, CROSS_OVER_S
            end = playing.visit.form.after(playing.beat, "bar")
        elif len(plan.passages) == 1 and playing.visit.is_last and not playing.visit.branch:
            reason, fade_s, end = LAST_ENDED, None, playing.last_beat
        else:
            return []
        left_s = playing.seconds_to(end, rate)
        if left_s > pickup_s(song.sections[song.start].takes) + pace.period_s / 2:
            return []
        if playing.visit.section.follow != "lock" or not playing.on_step(end):
            plan.close(fade_s or SETTLE_S, left_s if fade_s else inf)
            return self._begin(song, reason, now_s, pace, left_s - pace.period_s / 4)
        plan.call_off(playing.visit, end)
        events = self._begin(song, reason, now_s, pace)
        self._arranger.segue(end, fade_s, reason, pace.per_minute, rate)
        return events

    def _begin(
        self, song: Song, reason: str, now_s: float, pace: Pace, wait_s: float = 0.0
    ) -> list[Event]:
        """If nothing is planned, it comes in on the first step after `wait_s`."""
        self._arranger.begin(song)
        self._brancher.progress.restart()
        self.queued = self._next_song = self._left_off = self._last_fit = None
        self._skipping, self.song_over, self._played_s = False, False, 0.0
        if pace.walking and not self.plan.passages:
            self._enter(now_s, pace, None, wait_s, reason)
        return [Event(now_s, "song", {"title": song.title, "reason": reason})]

    def _start_or_stop(self, now_s: float, pace: Pace) -> list[Event]:
        plan = self.plan
        if pace.walking:
            if not plan.passages:
                self._enter(now_s, pace, self._left_off)
            elif not self._pace.walking:
                self._rejoin(now_s, pace)
            return []
        if not plan.passages or any(map(_plays_on, plan.visits)) or self._is_playing_out():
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
        if not self._is_playing_out() and (leaves or adrift or bound_for_rest):
            self._enter(now_s, pace, place)

    def _enter(
        self,
        now_s: float,
        pace: Pace,
        place: _Place | None,
        wait_s: float = 0.0,
        reason: str = "the walker set off",
    ) -> None:
        """Bring the music in on a coming step: from the top, or from where it left off."""
        arranger, previous, fade_s, fade_in_s = self._arranger, None, HAND_OVER_S, None
        if place is None or place.visit.number < arranger.first_visit:
            visit, start = arranger.opening(), 0.0
        else:
            visit, start = arranger.carry_over(place.visit, place.beat)
            previous, reason = place.visit.section.name, "the walker set off again"
            if visit.is_last and start > visit.form.length - EPSILON:
                start = 0.0
            elif rule := self._brancher.winner(visit, start, pace):
                reason = self._brancher.reason(visit, rule, start, pace)
                fade_s = fade_s if rule.fade_s is None else rule.fade_s
                fade_in_s, target = rule.fade_in_s, self._brancher.target(visit, rule)
                visit, start = arranger.follow_rule(visit, start, rule, target)
        section = visit.section
        passage = arranger.passage(
            visit, takes.for_entry(section.takes, pace.per_minute, self._last_fit), start
        )
        passage.news = [Event(0.0, "music", {"playing": True, "reason": reason})]
        if place and visit is place.visit:
            passage.news.append(take_news(passage, pace.per_minute))
        else:
            passage.news += arrival_news(passage, previous, reason, pace.per_minute)
        self.groove.jump(1 / pace.period_s)
        beat, ahead_s = start - passage.origin, lead_s(section.lead, pace)
        notice_s = LEAST_NOTICE_S + (0.0 if beat else pickup_s([passage.fit.take]))
        step = pace.step_after(now_s + max(notice_s, wait_s) + ahead_s)
        in_s = pace.contact_s(step) - ahead_s - now_s
        self.plan.close(max(fade_s, CUT_S), max(in_s - HAND_OVER_S, 0.0))
        passage.part.place(beat, in_s, self.groove.rate)
        passage.part.enter(beat, fade_in_s)
        self.plan.open(passage)
        arranger.watch.reset(-inf)
        arranger.closing = False
        self._brancher.idle_until_s = now_s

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
        last, self._brancher.idle_until_s = self.plan.passages[-1], inf
        if pace.walking:
            self._last_fit = last.fit
        if pace.walking and pace.step != self._watched_step:
            self._watched_step = pace.step
            arranger.watch.watch(now_s, last.visit.section.takes, last.fit, pace.per_minute)
            if self._playing and (pace.warming_up or self._playing.entry_pace is None):
                self._playing.entry_pace = pace.per_minute
        if self._next_song and arranger.change_song(self._next_song, now_s, pace.per_minute, rate):
            self._next_song = None
        for visit in self.plan.visits:
            open_to_rules = arranger.is_current(visit) and not (arranger.closing or self._next_song)
            if open_to_rules and visit in self.plan.visits:
                events += self._brancher.decide(visit, now_s, pace, rate)
        # Looking again after a third of the time is safe at any change of pace.
        idle_s = arranger.extend(now_s, pace.per_minute, rate) / 3 * (not self._next_song)
        self._brancher.idle_until_s = min(self._brancher.idle_until_s, now_s + idle_s)
        return events

    def _note_arrival(self, pace: Pace) -> None:
        if not self.plan.begun or self.plan.passages[0].visit is self._playing:
            return
        passage = self.plan.passages[0]
        self._playing, self._brancher.idle_until_s = passage.visit, 0.0
        if not pace.walking:
            self.groove.jump(passage.fit.pace / 60)
        elif passage.visit.entry_pace is None:
            passage.visit.entry_pace = pace.per_minute


def _plays_on(visit: Visit) -> bool:
    """Whether there is still something to play for a walker who stands."""
    has_rule = any(rule.when.walking is False for rule in visit.section.rules)
    return visit.resting or has_rule or visit.branch is not None


def _length_s(song: Song) -> float:
    ends = any(
        section.ends_song for section in song.sections.values() if section.name != song.ending
    )
    return song.length_s or (inf if ends else USUAL_LENGTH_S)
