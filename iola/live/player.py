"""Drives the engine in real time: each tick is made just before it is needed."""

import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import ceil
from typing import Protocol

import numpy as np

from iola.arrays import Audio
from iola.audio.block import Block
from iola.audio.clips import Clips
from iola.core.events import Event, Status
from iola.core.play_order import SongAction
from iola.core.sensing.tuning import Setting
from iola.core.song import Song
from iola.core.tap_along import TapAlong
from iola.core.timeline import TICK_S, TICKS_PER_S
from iola.engine import PlaylistEngine
from iola.host.clock import host_s
from iola.host.scheduling import raise_priority
from iola.live.inbox import Inbox
from iola.live.recorder import Mark, Recorder
from iola.live.tap_along import clicks
from iola.live.view import Feed
from iola.outputs.midi_score import starts_note
from iola.outputs.playhead import Playhead
from iola.readings import Sound
from iola.song.jukebox import obey
from iola.walks.setup import Change, Note, SongChange, WalkEnd

IDLE_S = 0.002
OVERSLEEP_S = 0.00005
"""The walk's clock may run slow, and waking a moment early would cost a second sleep."""
GAIN_STEP = 0.2
"""The most that the level moves in a block: quick, and with no click."""
PAGE_TICKS, TERMINAL_TICKS = 10, 20
"""As often as each asks for the status."""
CHORE_TICKS = 50
MAX_TICKS_AT_ONCE = 3


class Output(Protocol):
    def write(self, block: Block) -> None:
        """Must not wait."""


def total_latency_ms(*parts_s: float) -> float:
    """Midway between whole milliseconds, so that no arrival ties with what a tick may know."""
    return ceil(round(1000 * sum(parts_s), 6)) + 0.5


class Player:
    """Only its own thread touches the engine. Others set its plain attributes, or `post` work."""

    def __init__(
        self,
        engine: PlaylistEngine,
        rate_hz: int,
        inbox: Inbox,
        feed: Feed,
        playhead: Playhead | None,
        outputs: Sequence[Output],
        *,
        buffer_s: float,
        earliest_s: float,
        headphones_ms: float,
    ) -> None:
        """`earliest_s` is how far ahead of the ear the most advanced output sends."""
        self.engine, self.inbox, self.feed, self.playhead = engine, inbox, feed, playhead
        self.rate_hz, self.headphones_ms = rate_hz, headphones_ms
        self.volume, self.paused = 1.0, False
        self.recorder: Recorder | None = None
        self.tap_along: TapAlong | None = None
        self.trace_until_s = 0.0
        self.status = Status()
        self.song: Song | None = None
        self.queued: Song | None = None
        self.on_song: Callable[[Song], None] = lambda _: None
        """Is told of each song before its first events go to the outputs."""
        self.settings: dict[str, Setting] = {}
        self.finished = False
        self._outputs, self._buffer_s, self._earliest_s = outputs, buffer_s, earliest_s
        sensors = [inlet.sensor for inlet in inbox.inlets]
        # Beside a shoe, a microphone is only recorded.
        self._hears = all(sensor.kind != "motion" for sensor in sensors)
        self._delay_s = max(sensor.delay_s for sensor in sensors) if self._hears else 0.0
        self._replays = any(sensor.ends for sensor in sensors)
        self._tick_frames = rate_hz // TICKS_PER_S
        self._posted: deque[Callable[[], None]] = deque()
        self._delays: object = None
        self._ticks, self._gain, self.ending = 0, 1.0, False
        self.latency_ms = engine.latency_ms = self._wanted_latency_ms()
        self._publish()

    @property
    def time_s(self) -> float:
        """When the next tick will be heard."""
        return self._ticks * TICK_S

    def post(self, work: Callable[[], None]) -> None:
        self._posted.append(work)

    def tell(self, action: SongAction, song: Song | None, clips: Clips | None) -> None:
        def apply() -> None:
            if self.song or not self.ending:
                obey(self.engine, action, song, clips)
                self.note(SongChange.of(self.time_s, action, song))
                self.queued = song if action == "queue" else self.queued
                self._follow_song()

        self.post(apply)

    def changed(self, name: str, value: float) -> None:
        """For posted work, to tell the recording what it did."""
        self.note(Change(self.time_s, name, value))

    def note(self, note: Note) -> None:
        if recorder := self.recorder:
            recorder.add(note)

    def finish(self, time_s: float) -> None:
        if not self.ending:
            self.ending = True
            self.engine.finish(time_s)
            self.note(WalkEnd(time_s))

    def run(self, now_and_then: Callable[[], None], stop: threading.Event) -> None:
        raise_priority()
        chore_tick = 0
        while not (stop.is_set() or self.finished):
            if self._ticks >= chore_tick:
                chore_tick = self._ticks + CHORE_TICKS
                now_and_then()
            if wait_s := self.step():
                time.sleep(min(wait_s + OVERSLEEP_S, MAX_TICKS_AT_ONCE * TICK_S))
        if self.playhead:
            self.playhead.ended = True
        self._take_readings()
        self._publish()

    def step(self) -> float:
        """Does what is due. Returns how long it is until more will be, or 0 if it is already."""
        while self._posted:
            self._posted.popleft()()
        self._follow_latency()
        clock = self.inbox.clock
        if not clock.started:
            return IDLE_S
        ticks = self._ticks_wanted()
        if (wait_s := self._due_s(ticks) - clock.now_s()) <= 0:
            self._tick(ticks)
            wait_s = self._due_s(self._ticks_wanted()) - clock.now_s()
        return max(wait_s, 0.0)

    def _ticks_wanted(self) -> int:
        """Waking costs more than a tick does, so those that the device takes together are made
        together. That spends none of the margin, which the last of them sets.
        """
        if not self.playhead or self._earliest_s:
            return 1
        return min(1 + self.playhead.frames_wanted() // self._tick_frames, MAX_TICKS_AT_ONCE)

    def _due_s(self, ticks: int) -> float:
        """When all that the last of so many more ticks may know will have arrived."""
        return (self._ticks + ticks - 1) * TICK_S - self.latency_ms / 1000 + self._delay_s

    def _take_readings(self) -> None:
        recorder = self.recorder
        for item in self.inbox.take():
            if recorder:
                recorder.add(item)
            if isinstance(item, Mark):
                self.feed.add([Event(item.time_s, "mark")])
            elif self._hears or not isinstance(item, Sound):
                self.engine.feed(item)

    def _tick(self, ticks: int) -> None:
        end_s = self.inbox.end_s if self._replays else None
        self._take_readings()
        if end_s is not None:
            self.finish(end_s)
        block = self.engine.render(ticks * self._tick_frames)
        if self.playhead:
            self.playhead.write(self._heard(block))
        self._follow_song()
        sent = _hushed(block) if self.paused or self.tap_along else block
        for output in self._outputs:
            output.write(sent)
        if block.events:
            self.feed.add(event for event in block.events if event.type != "midi")
        self._ticks += ticks
        if self._ticks >= self._publish_tick:
            self._publish()
        self.finished = self.engine.finished

    def _follow_song(self) -> None:
        if (song := self.engine.song) and song is not self.song:
            self.song, self.queued = song, None if song is self.queued else self.queued
            self.on_song(song)

    def _heard(self, block: Block) -> Audio:
        tap_along, audio, start = self.tap_along, block.audio, self._gain
        # Loudness goes roughly with the square of a slider's travel.
        target = 0.0 if self.paused or tap_along else self.volume**2
        self._gain = min(max(target, start - GAIN_STEP), start + GAIN_STEP)
        if start != 1 or self._gain != 1:
            audio = audio * np.linspace(start, self._gain, len(audio), dtype=np.float32)[:, None]
        if tap_along:
            audio = audio + clicks(block.time_s, len(audio), self.rate_hz)
        return audio

    def _wanted_latency_ms(self) -> float:
        device_s = self.playhead.device_s if self.playhead else 0.0
        ahead_s = max(device_s + self.headphones_ms / 1000, self._earliest_s)
        return total_latency_ms(self._delay_s, self._buffer_s, ahead_s)

    def _follow_latency(self) -> None:
        delays = (self.headphones_ms, self.playhead and self.playhead.device_s)
        if delays == self._delays:
            return
        self._delays = delays
        if self.playhead:
            self.playhead.headphones_s = self.headphones_ms / 1000
        if (latency_ms := self._wanted_latency_ms()) != self.latency_ms:
            self.latency_ms = self.engine.latency_ms = latency_ms
            self.changed("latency_ms", latency_ms)

    def _publish(self) -> None:
        self.status = self.engine.status
        tracing = host_s() < self.trace_until_s
        self._publish_tick = self._ticks + (PAGE_TICKS if tracing else TERMINAL_TICKS)
        for detector in list(self.engine.detectors.values())[:1]:
            self.settings = dict(detector.settings)
            self.feed.add(detector.trace or ())
            detector.trace = [] if tracing else None


def _hushed(block: Block) -> Block:
    """The clock stops and no note begins, but notes that have begun still end."""
    events = tuple(
        event
        for event in block.events
        if event.type == "midi" and not starts_note(bytes(event.details["data"]))
    )
    return replace(block, events=events, timelines=())
