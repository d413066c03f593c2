"""The core, the networks and the mixer, joined. Once made, it does no I/O and reads no clock."""

import math
from typing import Any

from iola.audio.block import Block
from iola.audio.clips import Clips, load_clips
from iola.audio.mixer import Mixer
from iola.core.errors import IolaError
from iola.core.events import Event, Status
from iola.core.observations import Footfall
from iola.core.performer import Performer
from iola.core.song import Song
from iola.core.timeline import Timeline
from iola.detection.choose import Detectors, Models, SensorKind
from iola.detection.detector import Detector
from iola.profile import Profile
from iola.readings import Reading

DEFAULT_RATE_HZ = 48_000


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
        _models: Models | None = None,
    ) -> None:
        if not 8000 <= rate_hz <= 192_000:
            raise IolaError(f"The sample rate must be from 8000 to 192000 Hz, not {rate_hz}.")
        if not 0 <= latency_ms < math.inf:
            raise IolaError(f"The latency must be 0 ms or more, not {latency_ms}.")
        self.rate_hz = rate_hz
        self.latency_ms = latency_ms
        profile = profile or Profile()
        self.tightness = profile.tightness
        self.detectors = Detectors(profile, _models)
        self._mixer = Mixer(_clips or load_clips(song, rate_hz), rate_hz, stems=stems)
        self._performer = Performer(song, self._mixer, seed=seed, ding=ding)
        self._frames_given = 0

    @property
    def time_s(self) -> float:
        """When the next block will be heard."""
        return self._frames_given / self.rate_hz

    @property
    def finished(self) -> bool:
        """The walk is over, and so is the last tail."""
        return self._performer.finished

    @property
    def status(self) -> Status:
        return self._performer.status(self.time_s)

    def prepare(self, kind: SensorKind, sensor: int = 0) -> Detector[Any]:
        """Make a sensor's detector now, instead of at its first reading."""
        return self.detectors.prepare(kind, sensor)

    def feed(self, reading: Reading) -> None:
        if isinstance(reading, Footfall) and not math.isfinite(
            reading.time_s + reading.reported_s + reading.force
        ):
            raise IolaError(f"A footfall needs finite times and force, unlike {reading}.")
        for sensor, observation in self.detectors.observe(reading):
            self._performer.observe(sensor, observation)

    def finish(self, time_s: float) -> None:
        """The walk ends at that time. The song's ending, or a fade, follows."""
        self._performer.finish(time_s)

    def replace_song(self, song: Song, _clips: Clips | None = None) -> None:
        """Go over to the song at the next bar line."""
        clips = _clips or load_clips(song, self.rate_hz)
        self._mixer.add_clips(clips, self._performer.paths_in_use())
        self._performer.replace_song(song)

    def render(self, frames: int) -> Block:
        """The next frames, with the events of each 10 ms tick that begins among them."""
        if frames < 0:
            raise IolaError(f"A block cannot have {frames} frames.")
        performer, mixer = self._performer, self._mixer
        performer.latency_ms, performer.tightness = self.latency_ms, self.tightness
        events: list[Event] = []
        timelines: list[Timeline] = []
        while mixer.frames_ready < frames:
            events += performer.tick()
            if timeline := performer.timeline:
                timelines.append(timeline)
        audio, stems = mixer.take(frames)
        block = Block(self.time_s, audio, tuple(events), tuple(timelines), stems)
        self._frames_given += frames
        return block
