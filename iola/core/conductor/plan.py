"""What is sounding and what has been decided, played out tick by tick."""

from dataclasses import replace

from iola.core.conductor.form import EPSILON, BeatName
from iola.core.conductor.layers import Layers
from iola.core.conductor.part import Part
from iola.core.conductor.passage import Branch, Passage, Visit
from iola.core.cue import Cue
from iola.core.events import Event
from iola.core.timeline import TICK_S, Timeline

WITHDRAW_S = 0.15
"""How fast a pickup or a fill fades when what it led to is called off."""
HAND_OVER_S, HAND_OVER_AHEAD_S = 0.1, 0.08
"""Music that is out of step fades this fast, from this long before the step that it is replaced on:
a stray hit makes no flam with the new beat, and no silence comes between them."""


class Plan:
    """`passages` follow one another without a gap. The first is playing, or is about to."""

    def __init__(self) -> None:
        self.passages: list[Passage] = []
        self.ringing: list[Part] = []
        """Tails, fades and one-shots: nothing waits on them."""
        self.begun = False
        self.last_beat: BeatName | None = None
        self.timeline: Timeline | None = None
        self._outgoing: list[Part] = []
        """Those of `ringing` that play on until the first passage comes in."""
        self._outgoing_fade_s = HAND_OVER_S
        self._next_beat = 0.0
        self._quarter_at_start = 0.0

    @property
    def visits(self) -> list[Visit]:
        if len(self.passages) == 1:
            return [self.passages[0].visit]
        return list(dict.fromkeys(passage.visit for passage in self.passages))

    @property
    def parts(self) -> list[Part]:
        """Oldest first, so that a note ends before its successor begins."""
        if self.is_plain:
            return [*self.ringing, self.passages[0].part]
        fills = [branch.fill_part for _, branch in self.branches() if branch.fill_part]
        return self.ringing + [passage.part for passage in self.passages] + fills

    def passage_at(self, visit: Visit, beat: float) -> Passage:
        """The passage of the visit that leads up to the beat."""
        own = [passage for passage in self.passages if passage.visit is visit]
        return next((p for p in own if p.end is None or beat <= p.end + EPSILON), own[-1])

    def seconds_to(self, visit: Visit, beat: float, rate: float) -> float:
        return self.passage_at(visit, beat).seconds_to(beat, rate)

    def entry(self, rate: float) -> Passage | None:
        """The passage that begins a new visit in this tick."""
        for passage in self.passages:
            if passage.news and passage.seconds_to(passage.start, rate) < TICK_S:
                is_new = any(event.type == "section" for event in passage.news)
                return passage if is_new and not passage.visit.resumed else None
        return None

    def open(self, passage: Passage) -> None:
        self.passages, self.begun, self._next_beat = [passage], False, passage.start

    def close(self, fade_s: float, in_s: float = 0.0) -> None:
        """Call off all that is planned, and fade what is playing, starting `in_s` from now.

        With `in_s` infinite it plays out.
        """
        for part in self._outgoing:
            part.withdraw(fade_s, in_s)
        self._outgoing = []
        self._withdraw_passages(fade_s, in_s)

    def give_way(self, fade_s: float, rate: float, repeat: Part | None) -> None:
        """Let all that is planned play on as it goes, then `repeat`, until the next passage that
        is opened comes in. The fade waits for that, since the step that it aims at may move."""
        self._outgoing_fade_s = max(fade_s, HAND_OVER_S)
        if not self.begun:
            self._withdraw_passages(self._outgoing_fade_s)
            return
        first = len(self.ringing)
        self._let_go()
        self.ringing += [repeat] if repeat else []
        self._outgoing = self.ringing[first:]
        for part in self.ringing:
            part.held_rate = part.held_rate or rate

    def call_off(self, visit: Visit, beat: float) -> None:
        """Undo what was decided for that beat of the visit and beyond."""
        kept = self.passages.index(self.passage_at(visit, beat)) + 1
        dropped, self.passages = self.passages[kept:], self.passages[:kept]
        parts = [passage.part for passage in dropped]
        for undone in dict.fromkeys([visit, *(passage.visit for passage in dropped)]):
            if undone.branch and undone.branch.fill_part:
                parts.append(undone.branch.fill_part)
            undone.branch = None
        for part in parts:
            part.withdraw(WITHDRAW_S)
        self.ringing += parts
        self.passages[-1].end = None

    def align(self, rate: float) -> None:
        """Line up everything that is yet to start behind what is playing."""
        if self.is_plain:
            return
        for before, passage in zip(self.passages, self.passages[1:], strict=False):
            assert before.end is not None
            in_s = before.seconds_to(before.end, rate)
            passage.part.place(passage.start - passage.origin, in_s, rate)
        for visit, branch in self.branches():
            if branch.fill and branch.fill_part:
                branch.fill_part.place(
                    branch.fill.beats, self.seconds_to(visit, branch.beat, rate), rate
                )

    def play(self, now_s: float, rate: float, layers: Layers) -> tuple[list[Cue], list[Event]]:
        events: list[Event] = []
        self.timeline = None
        for _, branch in () if self.is_plain else self.branches():
            if branch.fill and branch.fill_part and not branch.fill_begun:
                in_s = branch.fill_part.seconds_to(0.0, rate)
                if in_s < TICK_S:
                    branch.fill_begun = True
                    details = {"name": branch.fill.name, "to": branch.to.name}
                    events.append(Event(now_s + in_s, "fill", details | {"reason": branch.reason}))
        if self._outgoing:
            self._fade_outgoing(rate)
        while self.passages and self._play_first(now_s, rate, events):
            pass
        cues: list[Cue] = []
        for part in self.parts:
            events += part.play(now_s, rate, layers, cues)
        if self.ringing:
            self.ringing = [part for part in self.ringing if not part.over]
        return cues, events

    @property
    def is_plain(self) -> bool:
        """One passage under way, with nothing decided after it. Most ticks are, and do less."""
        return self.begun and len(self.passages) == 1 and self.passages[0].visit.branch is None

    def branches(self) -> list[tuple[Visit, Branch]]:
        return [(visit, visit.branch) for visit in self.visits if visit.branch]

    def _withdraw_passages(self, fade_s: float, in_s: float = 0.0) -> None:
        if self.passages:
            playing = self.passages[0]
            self.call_off(playing.visit, playing.start)
            playing.part.withdraw(fade_s, in_s)
            self._let_go()

    def _let_go(self) -> None:
        """Leave every part to ring, with nothing planned."""
        if self.begun:
            playing = self.passages[0]
            bar_line = playing.visit.form.after(playing.beat, "bar")
            self._quarter_at_start = self._quarter(playing, bar_line)
        self.ringing = self.parts
        for visit in self.visits:
            visit.branch = None
        self.passages, self.begun = [], False

    def _fade_outgoing(self, rate: float) -> None:
        in_s = self.passages[0].seconds_to(self.passages[0].start, rate)
        if in_s < HAND_OVER_AHEAD_S:
            for part in self._outgoing:
                part.give_way(self._outgoing_fade_s, in_s, rate)
            self._outgoing = []

    def _play_first(self, now_s: float, rate: float, events: list[Event]) -> bool:
        """Tell what the first passage does in this tick. True if it also ends in it."""
        passage = self.passages[0]
        part, origin, end = passage.part, passage.origin, passage.end
        beat, reach = origin + part.beat, origin + part.beat_in(TICK_S, rate)
        while reach > self._next_beat < (passage.last_beat if end is None else end) - EPSILON:
            time_s = now_s + max(passage.seconds_to(self._next_beat, rate), 0.0)
            events += [replace(event, time_s=time_s) for event in passage.news]
            passage.news, self.begun = [], True
            events.append(self._beat_event(passage, time_s, (reach - beat) * 60 / TICK_S))
            self._next_beat = passage.visit.form.after(self._next_beat, "beat")
        if self.begun and self.timeline is None:
            quarters = 4 / passage.visit.section.beat_unit
            quarter = self._quarter_at_start + (beat - passage.start) * quarters
            self.timeline = Timeline(now_s, quarter, (reach - beat) * quarters * 60 / TICK_S)
        if end is None or reach <= end:
            return False
        self._hand_over(passage, end, now_s + max(passage.seconds_to(end, rate), 0.0), events)
        return True

    def _hand_over(self, passage: Passage, end: float, time_s: float, events: list[Event]) -> None:
        self._quarter_at_start = self._quarter(passage, end)
        self.ringing.append(self.passages.pop(0).part)
        branch = passage.visit.branch
        if branch and branch.fill and branch.fill_part and branch.beat < end + EPSILON:
            self.ringing.append(branch.fill_part)
            branch.fill_part = None
            if not branch.fill.crash:  # Then it is in the stems, and on the downbeat.
                details = {"fill": branch.fill.name, "section": branch.to.name}
                events.append(Event(time_s, "crash", details))
        if self.passages:
            self._next_beat = self.passages[0].start
        else:
            self.begun = False
            reason = f"{passage.visit.section.name} is the last section"
            events.append(Event(time_s, "end", {"reason": reason}))

    def _quarter(self, passage: Passage, beat: float) -> float:
        return self._quarter_at_start + (beat - passage.start) * 4 / passage.visit.section.beat_unit

    def _beat_event(self, passage: Passage, time_s: float, bpm: float) -> Event:
        name = self.last_beat = passage.visit.form.name(self._next_beat)
        details = {
            "section": passage.visit.section.name,
            "bar": name.bar,
            "beat": name.beat,
            "bpm": round(bpm, 2),
            "take": passage.fit.take.bpm,
            "quarter": self._quarter(passage, self._next_beat),
            "meter": list(name.meter),
            "on_step": passage.on_step(self._next_beat),
        }
        return Event(time_s, "beat", details)
