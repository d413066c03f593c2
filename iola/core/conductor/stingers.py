"""Short sounds that answer what the walker does."""

from collections.abc import Iterator
from math import inf

from iola.core.conductor.form import Grain
from iola.core.conductor.part import Part
from iola.core.conductor.plan import Plan
from iola.core.conductor.shuffle import Shuffler
from iola.core.events import Event
from iola.core.pace.pace import Pace
from iola.core.song import Song, Stinger
from iola.core.timeline import TICK_S

NOTICEABLE_CHANGE = 0.06
"""A change of pace that counts as speeding up or slowing down."""
GRACE_S = 0.06
"""A stinger this little late for its beat sounds at once, instead of a whole beat later."""
REASONS = {
    "start": "the walker set off",
    "stop": "the walker stopped",
    "faster": "the walker sped up",
    "slower": "the walker slowed down",
    "step": "step {count}",
    "enter": "{section} began",
}


class Stingers:
    def __init__(self, plan: Plan, shuffler: Shuffler, voices: Iterator[int]) -> None:
        self._plan = plan
        self._shuffler = shuffler
        self._voices = voices
        self._walking = False
        self._moment = False, 0
        self._marked_pace = 0.0
        self._counts: dict[str, int] = {}
        self._sounded_s: dict[str, float] = {}
        self.waiting: dict[Stinger, str] = {}

    def tick(
        self,
        song: Song,
        now_s: float,
        pace: Pace,
        step: Event | None,
        rate: float,
    ) -> list[Event]:
        moment = pace.walking, pace.step
        entry = self._plan.entry(rate)
        if moment == self._moment and not (step or entry or self.waiting):
            return []
        self._moment = moment
        happenings = self._happenings(pace) + (["step"] if step else [])
        section = self._plan.passages[0].visit.section.name if self._plan.passages else None
        if entry:
            section = entry.visit.section.name
            happenings.append("enter")
        for stinger in song.stingers:
            if stinger.on in happenings and (not stinger.sections or section in stinger.sections):
                count = self._counts[stinger.name] = self._counts.get(stinger.name, 0) + 1
                rested = now_s - self._sounded_s.get(stinger.name, -inf) >= stinger.cooldown_s
                if rested and count % stinger.every == 0:
                    self.waiting[stinger] = REASONS[stinger.on].format(count=count, section=section)
        events = []
        for stinger, reason in list(self.waiting.items()):
            if entry and stinger.on == "enter":
                in_s = max(entry.seconds_to(entry.start, rate), 0.0)
            else:
                in_s = self._due_in_s(stinger, now_s, pace, step, rate)
            if in_s < TICK_S:
                del self.waiting[stinger]
                sound = self._shuffler.deal(("stinger", stinger.name), stinger.sounds)
                self._plan.ringing.append(Part.of_sound(sound, self._voices, in_s, song.gain))
                self._sounded_s[stinger.name] = now_s
                details = {"name": stinger.name, "reason": reason}
                events.append(Event(now_s + in_s, "stinger", details))
        return events

    def _happenings(self, pace: Pace) -> list[str]:
        was_walking, self._walking = self._walking, pace.walking
        if not pace.walking:
            return ["stop"] if was_walking else []
        if pace.warming_up:
            self._marked_pace = pace.per_minute
            return [] if was_walking else ["start"]
        faster = pace.slowest > self._marked_pace * (1 + NOTICEABLE_CHANGE)
        if not faster and pace.fastest > self._marked_pace * (1 - NOTICEABLE_CHANGE):
            return []
        self._marked_pace = pace.per_minute
        return ["faster" if faster else "slower"]

    def _due_in_s(
        self, stinger: Stinger, now_s: float, pace: Pace, step: Event | None, rate: float
    ) -> float:
        """With no step or beat to wait for, a stinger sounds at once."""
        if stinger.at in ("beat", "bar") and self._plan.passages:
            grain: Grain = "bar" if stinger.at == "bar" else "beat"
            passage = self._plan.passages[0]
            grace_s = GRACE_S if stinger.on == "step" else TICK_S / 2
            earliest = max(passage.beat_in(-grace_s, rate), passage.start - 0.01)
            beat = passage.visit.form.after(earliest, grain)
            return max(passage.seconds_to(min(beat, passage.end or inf), rate), 0.0)
        if stinger.on == "step" and step:
            return step.time_s - now_s
        if stinger.at == "step" and pace.walking:
            return max(pace.contact_s(pace.step_after(now_s - TICK_S / 2)) - now_s, 0.0)
        return 0.0
