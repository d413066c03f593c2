"""One walk on a phone: each tick is decided just before the audio thread needs it."""

import math
from dataclasses import dataclass, field
from typing import Any

from iola.core.events import Event
from iola.core.observations import Placement
from iola.core.performer import Performer
from iola.core.play_order import SongAction
from iola.core.song import Song
from iola.core.timeline import TICK_S
from iola.phone.onboard.clock import CardClock
from iola.phone.onboard.inlet import PhoneInlet
from iola.phone.onboard.recording import PhoneRecording

BUFFER_S, BUFFER_STEP_S, LONGEST_BUFFER_S = 0.06, 0.02, 0.2
"""How far ahead cues are sent. It grows on a phone where they come late."""
SAME_STALL_S, CALM_S = 2.0, 60.0
"""It takes one step up for a stall, and one down after a calm."""
SLEPT_S = 5.0
"""A phone that has run nothing for this long was asleep, and the walk goes on where it was."""
SEED = 0


@dataclass(slots=True)
class Tuning:
    headphones_ms: float = 0.0
    tightness: float = 0.5
    detector: dict[str, float] = field(default_factory=dict)


class PhoneWalk:
    def __init__(
        self, performer: Performer, inlet: PhoneInlet, placement: Placement, tuning: Tuning
    ) -> None:
        self.performer, self.inlet, self.clock = performer, inlet, CardClock()
        self.over = False
        self._placement, self._tuning = placement, tuning
        self._buffer_s = BUFFER_S
        self._now_s = self._buffer_moved_s = 0.0
        self._follow_tuning()

    def advance(self, page_s: float) -> list[Event]:
        if self.clock.origin_s is None:
            return []
        performer = self.performer
        now_s = self._now_s = self.time_s(page_s)
        if now_s - self._buffer_moved_s > CALM_S:
            self._move_buffer(-BUFFER_STEP_S)
        self._follow_tuning()
        for observation in self.inlet.take(now_s):
            performer.observe(0, observation)
        events = []
        while (known_s := performer.ticks * TICK_S - performer.latency_ms / 1000) <= now_s:
            events += performer.tick()
            self.inlet.close_until(known_s)
        return events

    def time_s(self, page_s: float) -> float:
        """The first moment to be asked about is time 0."""
        if self.clock.origin_s is None:
            self.clock.origin_s = page_s
        elif (away_s := self.clock.walk_s(page_s) - self._now_s) > SLEPT_S:
            self.clock.skip(away_s)
        return self.clock.walk_s(page_s)

    def allow_more_time(self) -> None:
        if self._now_s - self._buffer_moved_s > SAME_STALL_S:
            self._move_buffer(BUFFER_STEP_S)

    def finish(self) -> None:
        self.over = True
        self.performer.finish(self._now_s)
        if self.inlet.recording:
            self.inlet.recording.end(self._now_s)

    def record(self, epoch_ms: int) -> None:
        """`epoch_ms` is now, since 1970."""
        tuning = self._tuning
        profile = {
            "iola_profile": 1,
            "placement": self._placement,
            "tightness": self.performer.tightness,
            "detector": dict(tuning.detector),
        }
        setup: dict[str, Any] = {"latency_ms": self.performer.latency_ms, "seed": SEED}
        origin_s = round(self._now_s, 2)
        self.inlet.recording = PhoneRecording(
            epoch_ms - round(1000 * origin_s), origin_s, setup | {"profile": profile}
        )

    def note_song(self, action: SongAction, song: Song | None) -> None:
        if self.inlet.recording:
            self.inlet.recording.add_song(self.performer.ticks * TICK_S, action, song)

    def _move_buffer(self, by_s: float) -> None:
        self._buffer_s = min(max(self._buffer_s + by_s, BUFFER_S), LONGEST_BUFFER_S)
        self._buffer_moved_s = self._now_s

    def _follow_tuning(self) -> None:
        tuning, performer, detector = self._tuning, self.performer, self.inlet.detector
        # Midway between whole milliseconds, so that no arrival ties with what a tick may know.
        delay_ms = 1000 * (self._buffer_s + self.clock.device_s) + tuning.headphones_ms
        latency_ms = math.ceil(round(delay_ms, 6)) + 0.5
        for name, value in (("latency_ms", latency_ms), ("tightness", tuning.tightness)):
            if getattr(performer, name) != value:
                setattr(performer, name, value)
                self._note_change(name, value)
        if detector and tuning.detector:
            for name, setting in detector.settings.items():
                value = min(
                    max(tuning.detector.get(name, setting.value), setting.low), setting.high
                )
                if value != setting.value:
                    detector.tune(name, value)
                    self._note_change(f"detector.{name}", value)

    def _note_change(self, name: str, value: float) -> None:
        if self.inlet.recording:
            self.inlet.recording.add_change(self.performer.ticks * TICK_S, name, value)
