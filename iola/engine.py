"""The core, the networks and the mixer, joined. Once made, it does no I/O and reads no clock."""

import math
from numbers import Real
from typing import Any

from iola.audio.block import Block
from iola.audio.clips import Clips, load_clips
from iola.audio.mixer import Mixer
from iola.core.errors import IolaError
from iola.core.events import Event, Status
from iola.core.performer import Performer
from iola.core.song import Song
from iola.core.timeline import Timeline
from iola.detection.choose import Detectors, Models, SensorKind
from iola.detection.detector import Detector
from iola.profile import Profile
from iola.readings import Reading, checked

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
        if not isinstance(song, Song | None):
            raise IolaError(f"An engine needs a song from `load_song`, or None, not {song!r}.")
        if not isinstance(profile, Profile | None):
            raise IolaError(f"The profile must be a `Profile`, not {profile!r}.")
        self.rate_hz = rate_hz = _whole(rate_hz, "The sample rate in Hz", 8000, 192_000)
        seed = _whole(seed, "The seed") if isinstance(seed, Real) else seed
        self.latency_ms = latency_ms
        profile = profile or Profile()
        self.tightness = profile.tightness
        self.detectors = Detectors(profile, _models)
        self._mixer = Mixer(_clips or load_clips(song, rate_hz), rate_hz, stems=stems)
        self._performer = Performer(song, self._mixer, seed=seed, ding=ding)
        self._frames_given = 0
        self._apply_settings()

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
        for sensor, observation in self.detectors.observe(checked(reading)):
            self._performer.observe(sensor, observation)

    def finish(self, time_s: float) -> None:
        """The walk ends at that time. The song's ending, or a fade, follows."""
        self._performer.finish(_number(time_s, "The end of the walk"))

    def replace_song(self, song: Song, _clips: Clips | None = None) -> None:
        """Go over to the song at the next bar line."""
        if not isinstance(song, Song):
            raise IolaError(f"An engine needs a song from `load_song`, not {song!r}.")
        self._mixer.add_clips(_clips or load_clips(song, self.rate_hz))
        self._performer.replace_song(song)

    def render(self, frames: int) -> Block:
        """The next frames, with the events of each 10 ms tick that begins among them."""
        if type(frames) is not int or frames < 0:
            frames = _whole(frames, "A block's number of frames", 0)
        performer, mixer = self._performer, self._mixer
        if self.latency_ms != performer.latency_ms or self.tightness != performer.tightness:
            self._apply_settings()
        if self._frames_given % self.rate_hz < frames:
            mixer.keep_only(performer.paths_in_use)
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

    def _apply_settings(self) -> None:
        self._performer.latency_ms = _number(self.latency_ms, "The latency in ms", 0, 10**9)
        self._performer.tightness = _number(self.tightness, "Tightness")


class PlaylistEngine(Engine):
    """For Iola's own drivers, which play one song after another."""

    @property
    def song(self) -> Song | None:
        return self._performer.song

    def queue(self, song: Song | None, clips: Clips | None = None) -> None:
        """This song follows the one that plays, from its top. A `song` event tells when."""
        if song:
            self._mixer.add_clips(clips or load_clips(song, self.rate_hz), first=False)
        self._performer.queue(song)

    def skip(self) -> None:
        """Cross over to the queued song on the next step, or as soon as one is queued."""
        self._performer.skip()


def _number(value: Any, what: str, low: float = -math.inf, high: float = math.inf) -> float:
    if not isinstance(value, Real) or not low <= float(value) <= high:
        span = f" from {low:,} to {high:,}" if high < math.inf else f" from {low:g} up"
        raise IolaError(f"{what} must be a number{span * (low > -math.inf)}, not {value!r}.")
    return float(value)


def _whole(value: Any, what: str, low: float = -math.inf, high: float = math.inf) -> int:
    if not _number(value, what, low, high).is_integer():
        raise IolaError(f"{what} must be a whole number, not {value!r}.")
    return int(value)
