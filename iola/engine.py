"""The stages, joined. Once made, the engine does no I/O and reads no clock."""

import math
from collections.abc import Iterator
from itertools import count
from typing import Any, Literal

import numpy as np

from iola.audio.clips import DING, DING_S, Clips, load_clips
from iola.audio.mixer import Mixer
from iola.conductor.conductor import Conductor
from iola.conductor.layers import Layers
from iola.conductor.part import Part
from iola.detection.choose import motion_detector, sound_detector
from iola.detection.detector import Detector
from iola.errors import IolaError
from iola.events import Audio, Block, Cue, Event, Footfall, Reading, Samples, Status
from iola.pace.follower import Follower
from iola.profile import Profile
from iola.song.model import Song, Stem
from iola.timeline import TICKS_PER_S, Timeline

DEFAULT_RATE_HZ = 48_000
LOCKED_CONFIDENCE = 0.6


class Engine:
    """Feed it what has arrived so far, and ask it for the next block of sound.

    Frame n is heard at n / `rate_hz` on the walk's clock, and depends only on readings that arrived
    `latency_ms` before that. Feeding ahead, or asking for other block sizes, changes nothing.
    With no song it gives events, and a ding on each step if asked.
    """

    def __init__(
        self,
        song: Song | None,
        *,
        rate_hz: int = DEFAULT_RATE_HZ,
        latency_ms: float = 0.0,
        profile: Profile | None = None,
        seed: int = 0,
        ding: bool = False,
        stems: bool = False,
        _clips: Clips | None = None,
    ) -> None:
        if not 8000 <= rate_hz <= 192_000:
            raise IolaError(f"The sample rate must be from 8000 to 192000 Hz, not {rate_hz}.")
        if not 0 <= latency_ms < math.inf:
            raise IolaError(f"The latency must be 0 ms or more, not {latency_ms}.")
        self.rate_hz = rate_hz
        self.latency_ms = latency_ms
        self.detectors: dict[int, Detector[Any]] = {}
        self._profile = profile or Profile()
        self.tightness = self._profile.tightness
        self._seed = seed
        self._follower = Follower()
        self._conductor = Conductor(song, seed) if song else None
        self._mixer = Mixer(_clips or load_clips(song, rate_hz), rate_hz, stems=stems)
        self._dings = _Dings() if ding else None
        self._ticks = self._frames_given = 0
        self._spare: Audio = np.zeros((0, 2), np.float32)
        self._spare_stems: dict[str, Audio] = {}
        self._walk_ends_s = math.inf
        self._walk_over = False

    @property
    def time_s(self) -> float:
        """When the next block will be heard."""
        return self._frames_given / self.rate_hz

    @property
    def finished(self) -> bool:
        """The walk is over, and so is the last tail."""
        conductor, dings = self._conductor, self._dings
        return (
            self._walk_over and (not conductor or conductor.silent) and not (dings and dings.parts)
        )

    @property
    def status(self) -> Status:
        tracker, conductor = self._follower.tracker, self._conductor
        pace = tracker.pace
        steady = pace.walking and pace.confidence >= LOCKED_CONFIDENCE
        return Status(
            time_s=self.time_s,
            walking=pace.walking,
            pace=pace.per_minute if pace.walking else None,
            confidence=pace.confidence,
            locked=steady and (not conductor or conductor.in_step),
            steps=tracker.steps,
            **(conductor.whereabouts() if conductor else {}),
        )

    def prepare(self, kind: Literal["motion", "sound"], sensor: int = 0) -> Detector[Any]:
        """Load a sensor's detector now, instead of at its first reading."""
        if sensor not in self.detectors:
            make = motion_detector if kind == "motion" else sound_detector
            self.detectors[sensor] = make(self._profile)
        return self.detectors[sensor]

    def feed(self, reading: Reading) -> None:
        if isinstance(reading, Footfall):
            if not math.isfinite(reading.time_s + reading.reported_s + reading.force):
                raise IolaError(f"A footfall needs finite times and force, unlike {reading}.")
            self._follower.add(0, reading)
            return
        kind: Literal["motion", "sound"] = "motion" if isinstance(reading, Samples) else "sound"
        for observation in self.prepare(kind, reading.sensor).feed(reading):
            self._follower.add(reading.sensor, observation)

    def finish(self, time_s: float) -> None:
        """The walk ends at that time. The song's ending, or a fade, follows."""
        self._walk_ends_s = min(self._walk_ends_s, time_s)

    def replace_song(self, song: Song, _clips: Clips | None = None) -> None:
        """Go over to the song at the next bar line."""
        in_use = self._conductor.paths_in_use() if self._conductor else ()
        self._mixer.add_clips(_clips or load_clips(song, self.rate_hz), in_use)
        if self._conductor:
            self._conductor.replace_song(song)
        else:
            self._conductor = Conductor(song, self._seed)

    def render(self, frames: int) -> Block:
        """The next frames, with the events of each 10 ms tick that begins among them."""
        if frames < 0:
            raise IolaError(f"A block cannot have {frames} frames.")
        pieces = [(self._spare, self._spare_stems)] if len(self._spare) else []
        events: list[Event] = []
        timelines: list[Timeline] = []
        made = len(self._spare)
        while made < frames:
            pieces.append(self._tick(events, timelines))
            made += len(pieces[-1][0])
        audio, stems = _joined(pieces)
        self._spare = audio[frames:]
        self._spare_stems = {name: stem[frames:] for name, stem in stems.items()}
        given = {name: stem[:frames] for name, stem in stems.items()}
        block = Block(self.time_s, audio[:frames], tuple(events), tuple(timelines), given)
        self._frames_given += frames
        return block

    def _tick(
        self, events: list[Event], timelines: list[Timeline]
    ) -> tuple[Audio, dict[str, Audio]]:
        tick, conductor = self._ticks, self._conductor
        self._ticks += 1
        now_s, latency_s = tick / TICKS_PER_S, self.latency_ms / 1000
        news = [] if self._walk_over else self._follower.tick(now_s, latency_s)
        if not self._walk_over and now_s - latency_s > self._walk_ends_s:
            self._walk_over = True
            news += conductor.finish(now_s) if conductor else []
        step = next((event for event in news if event.type == "step"), None) if news else None
        cues: list[Cue] = []
        if conductor:
            conductor.groove.tightness = self.tightness
            cues, played = conductor.tick(now_s, self._follower.tracker.pace, step)
            news += played
            if conductor.plan.timeline:
                timelines.append(conductor.plan.timeline)
        if self._dings:
            self._dings.play(now_s, step, cues)
        events += news
        frames = (tick + 1) * self.rate_hz // TICKS_PER_S - tick * self.rate_hz // TICKS_PER_S
        return self._mixer.mix(cues, frames)


class _Dings:
    def __init__(self) -> None:
        self.parts: list[Part] = []
        self._voices: Iterator[int] = count(-1, -1)  # The conductor counts upward.
        self._layers = Layers()

    def play(self, now_s: float, step: Event | None, cues: list[Cue]) -> None:
        if step:
            bell = Stem("ding", DING, DING_S)
            self.parts.append(Part.of_sound(bell, self._voices, step.time_s - now_s))
        for part in self.parts:
            part.play(now_s, 1.0, self._layers, cues)
        self.parts = [part for part in self.parts if not part.over]


def _joined(pieces: list[tuple[Audio, dict[str, Audio]]]) -> tuple[Audio, dict[str, Audio]]:
    if len(pieces) <= 1:
        return pieces[0] if pieces else (np.zeros((0, 2), np.float32), {})
    names = dict.fromkeys(name for _, stems in pieces for name in stems)
    return np.concatenate([audio for audio, _ in pieces]), {
        name: np.concatenate([stems.get(name, np.zeros_like(audio)) for audio, stems in pieces])
        for name in names
    }
