"""One tick of the music: it is started, steered, decided and played."""

from itertools import chain
from math import inf
from pathlib import Path
from typing import Any

from iola.core.conductor.arranger import Arranger
from iola.core.conductor.brancher import Brancher
from iola.core.conductor.crash import Crashes
from iola.core.conductor.groove import LOCKED_ERROR, Groove, lead_s
from iola.core.conductor.layers import Layers
from iola.core.conductor.passage import Visit
from iola.core.conductor.plan import Plan
from iola.core.conductor.shuffle import Shuffler
from iola.core.conductor.stingers import Stingers
from iola.core.conductor.succession import Succession
from iola.core.conductor.transport import Transport
from iola.core.cue import Cue
from iola.core.events import Event
from iola.core.pace.pace import Pace
from iola.core.song import Song
from iola.core.timeline import TICK_S

DECISION_TICKS = 3
"""Rules are weighed and the groove is steered every third tick: well inside the notice needed."""


class Conductor:
    def __init__(self, song: Song, seed: int) -> None:
        shuffler = Shuffler(seed)
        self.plan = Plan()
        self.groove = Groove()
        self._arranger = Arranger(song, self.plan, shuffler)
        self._brancher = Brancher(self.plan, self._arranger, shuffler)
        self._stingers = Stingers(self.plan, shuffler, self._arranger.voices)
        self._crashes = Crashes(self.plan, self._arranger.voices)
        self._layers = Layers()
        parts = self.plan, self.groove, self._arranger, self._brancher
        self._transport = Transport(*parts)
        self.succession = Succession(*parts, self._transport)
        self._playing: Visit | None = None
        self._pace = Pace()
        self._watched_step = 0
        self._ticks = 0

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
            return {"song_over": self.succession.song_over}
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
        songs = filter(None, (self.song, self.succession.replacement, self.succession.queued))
        return {stem.path for stem in chain(sounding, *(song.stems() for song in songs))}

    def tick(self, now_s: float, pace: Pace, step: Event | None) -> tuple[list[Cue], list[Event]]:
        plan, succession = self.plan, self.succession
        events: list[Event] = []
        deciding = self._ticks % DECISION_TICKS == 0
        self._ticks += 1
        if not deciding and pace is self._pace and self._is_coasting(step):
            succession.played_s += TICK_S
            return self._play(now_s, pace, events)
        if succession.replacement and not plan.passages:
            self._arranger.song, succession.replacement = succession.replacement, None
        if not pace.walking or not self._pace.walking or pace.step != self._pace.step:
            self._brancher.progress.update(now_s, pace)
            self._brancher.idle_until_s = now_s
        if succession.queued and deciding:
            events += succession.move_on(now_s, pace)
        is_on = not (succession.walk_over or succession.song_over)
        if is_on and not (plan.passages and pace.walking and self._pace.walking):
            events += self._transport.start_or_stop(now_s, pace, self._pace.walking)
        if plan.passages:
            succession.played_s += TICK_S
            if deciding or not plan.is_plain:
                self._steer(now_s, pace, deciding)
                plan.align(self.groove.rate)
            if deciding and now_s >= self._brancher.idle_until_s:
                events += self._decide(now_s, pace)
        rate = self.groove.rate
        if (song := self._arranger.song).stingers and is_on:
            events += self._stingers.tick(song, now_s, pace, step, rate)
        if self._crashes.due or not plan.is_plain:
            events += self._crashes.tick(
                now_s, None if succession.walk_over else pace, rate, song.gain
            )
        return self._play(now_s, pace, events)

    def _is_coasting(self, step: Event | None) -> bool:
        """Between decisions, with nothing to aim at or wait for, the music just moves on."""
        return self.plan.is_plain and not (step or self._crashes.due or self._stingers.waiting)

    def _play(self, now_s: float, pace: Pace, events: list[Event]) -> tuple[list[Cue], list[Event]]:
        self._layers.begin_tick(pace)
        cues, played = self.plan.play(now_s, self.groove.rate, self._layers)
        if played:
            self.succession.song_over |= any(event.type == "end" for event in played)
            self._note_arrival(pace)
        self._pace = pace
        return cues, events + played

    def _steer(self, now_s: float, pace: Pace, deciding: bool) -> None:
        playing, groove = self.plan.passages[0], self.groove
        section, branch = playing.visit.section, playing.visit.branch
        if not pace.walking or self.succession.walk_over:
            groove.coast()
        elif section.follow != "lock":
            if deciding:
                groove.match(pace)
        elif not self.plan.begun:
            steps_left = playing.seconds_to(playing.start, groove.rate) * groove.rate
            groove.aim(pace, now_s, steps_left, lead_s(section.lead, pace))
        elif branch and branch.fill:
            steps_left = self.plan.seconds_to(playing.visit, branch.beat, groove.rate) * groove.rate
            groove.aim(pace, now_s, steps_left)
        elif deciding:
            steps, led_s = playing.steps_at(playing.beat), now_s + lead_s(section.lead, pace)
            groove.lock(pace, led_s, steps, playing.fit.steps_per_beat)

    def _decide(self, now_s: float, pace: Pace) -> list[Event]:
        arranger, rate, events = self._arranger, self.groove.rate, []
        last, self._brancher.idle_until_s = self.plan.passages[-1], inf
        if pace.walking:
            self._transport.last_fit = last.fit
        if pace.walking and pace.step != self._watched_step:
            self._watched_step = pace.step
            arranger.watch.watch(now_s, last.visit.section.takes, last.fit, pace.per_minute)
            if self._playing and (pace.warming_up or self._playing.entry_pace is None):
                self._playing.entry_pace = pace.per_minute
        replacement = self.succession.replacement
        if replacement and arranger.change_song(replacement, now_s, pace.per_minute, rate):
            replacement = self.succession.replacement = None
        for visit in self.plan.visits:
            open_to_rules = arranger.is_current(visit) and not (arranger.closing or replacement)
            if open_to_rules and visit in self.plan.visits:
                events += self._brancher.decide(visit, now_s, pace, rate)
        # Looking again after a third of the time is safe at any change of pace.
        idle_s = arranger.extend(now_s, pace.per_minute, rate) / 3 * (not replacement)
        self._brancher.wake_by(now_s + idle_s)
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
