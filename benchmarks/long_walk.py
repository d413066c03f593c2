"""Hours of live play on a simulated clock: the real inbox, engine, playhead and recorder."""

import time
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import psutil

from benchmarks.clicks import Studio, click
from iola.arrays import Audio, Times
from iola.audio.clips import load_clips
from iola.core.play_order import SongAction
from iola.core.song import Song
from iola.engine import PlaylistEngine
from iola.host.clock import WalkClock
from iola.live.inbox import Inbox
from iola.live.player import Player
from iola.live.recorder import MAX_WAITING, Contents, Recorder
from iola.live.session import BUFFER_MS
from iola.live.view import Feed
from iola.outputs.playhead import Playhead
from iola.outputs.speakers import DEVICE_BUFFER_S
from iola.readings import Samples
from iola.sensors.bluetooth import Radio
from iola.sensors.witmotion import WitMotion
from iola.simulation.gait import sensor_signal
from iola.simulation.link import RadioLink, transmit
from iola.simulation.pace_plan import parse_plan
from iola.simulation.walker import simulate_footfalls
from iola.walks.setup import Setup

LAP_S = 300
LAP = parse_plan(
    "stop for 2s, 108 for 70s, to 124 over 10s, 124 for 60s, stop for 8s, 116 for 70s, "
    "to 100 over 10s, 100 for 45s, stop for 25s"
)
"""The same for every lap, so that laps can be compared. The steps themselves differ."""
LOSSES_S = (3.0, 15.0)
"""In each lap the link goes twice: for less than the music rides through, and for longer."""
RATE_HZ, BLOCK_FRAMES = 8000, 240
CARD_DRIFT, SENSOR_DRIFT = 1e-4, -3e-3
"""Left alone, the card would be 2.9 s ahead after eight hours, and the sensor 86 s behind."""
LINK = RadioLink(0.06, packet=1, lost=0.002)
TEMPOS = (100, 110, 120)


@dataclass
class Lap:
    """Times are true ones, from the lap's start."""

    steps_s: Times
    clicks_s: Times
    memory_mb: float


@dataclass
class LongWalk:
    folder: Path
    warnings: list[str] = field(default_factory=list)
    samples: int = 0
    checksum: int = 0
    """Of all the values that the sensor delivered."""
    songs_begun: set[Path] = field(default_factory=set)

    def __post_init__(self) -> None:
        self._host_s, self._pulls = 0.0, 0
        clock = WalkClock(lambda: self._host_s)
        inbox = Inbox([WitMotion("", Radio())], clock, self.warnings.append)
        self.playhead = Playhead(clock, RATE_HZ)
        self._pull(np.empty((BLOCK_FRAMES, 2), np.float32))
        engine = PlaylistEngine(None, rate_hz=RATE_HZ)
        self._player = Player(
            engine, RATE_HZ, inbox, Feed(), self.playhead, [],
            buffer_s=BUFFER_MS / 1000, earliest_s=0, headphones_ms=0,
        )  # fmt: skip
        setup = Setup(self._player.latency_ms)
        self.recorder = Recorder(self.folder, Contents({"motion"}), setup, inbox.warn, clock.now_s)
        self._player.recorder = self.recorder
        self._player.on_song = lambda song: self.songs_begun.add(song.path)
        self._tell("play", 0)
        inbox.open(0)

    def walk(self, laps: int) -> Iterator[Lap]:
        try:
            for number in range(laps):
                yield self._lap(number)
        finally:
            self.recorder.close()

    def _lap(self, number: int) -> Lap:
        start_s, random = number * LAP_S, np.random.default_rng(number)
        steps = simulate_footfalls(LAP, seed=number)
        rate_hz = 100 * (1 + SENSOR_DRIFT)
        shoe = sensor_signal(steps, "shoe", rate_hz=rate_hz, duration_s=LAP_S - 0.05)
        bursts = _bursts(_with_losses(transmit(shoe, LINK, number), random), start_s)
        burst, change_s = next(bursts, None), start_s + random.uniform(0, LAP_S - 10)
        first_s, heard = self._next_pull_s, []
        while (pull_s := self._next_pull_s) < start_s + LAP_S:
            while burst and burst[0] <= pull_s:
                self._deliver(*burst)
                burst = next(bursts, None)
            self._host_s = pull_s
            if pull_s > change_s:
                change_s = np.inf
                self._tell("queue", number + 1)
                self._player.tell("skip", None, None)
            while not self._player.step():
                pass
            self._pull(block := np.empty((BLOCK_FRAMES, 2), np.float32))
            heard.append(block[:, 0])
        clicks_s = _click_frames(np.concatenate(heard)) / (RATE_HZ * (1 + CARD_DRIFT))
        return Lap(
            np.array([step.time_s for step in steps]),
            clicks_s + first_s + DEVICE_BUFFER_S - start_s,
            psutil.Process().memory_info().rss / 1e6,
        )

    @property
    def _next_pull_s(self) -> float:
        return self._pulls * BLOCK_FRAMES / (RATE_HZ * (1 + CARD_DRIFT))

    def _pull(self, block: Audio) -> None:
        self.playhead.pull(block, DEVICE_BUFFER_S, DEVICE_BUFFER_S, False)
        self._pulls += 1

    def _deliver(self, arrival_s: float, accel_g: Audio) -> None:
        # A real disk has a hundred times as long to keep up.
        while self.recorder.running and self.recorder.backlog > MAX_WAITING / 2:
            time.sleep(0.05)
        self._host_s = max(self._host_s, arrival_s)
        self._player.inbox.inlets[0].samples(accel_g.tolist())
        self.samples += len(accel_g)
        self.checksum = zlib.crc32(accel_g.tobytes(), self.checksum)

    def _tell(self, action: SongAction, number: int) -> None:
        song = self._song(number)
        self._player.tell(action, song, load_clips(song, RATE_HZ))

    def _song(self, number: int) -> Song:
        """Each has files of its own, so that any which is not let go shows in the memory."""
        (folder := self.folder / f"song-{number}").mkdir()
        studio, pitches_hz = Studio(folder), dict.fromkeys(map(float, TEMPOS), 1000.0)
        fill = {
            "beats": 1,
            "takes": [studio.take(bpm, 1, 1500) for bpm in TEMPOS],
            "crash": studio.stem(click(2000)),
        }
        sections = {
            "verse": studio.section(4, pitches_hz, next=[{"to": "chorus", "fill": "roll"}]),
            "chorus": studio.section(4, pitches_hz, next=[{"to": "verse"}]),
        }
        return studio.song(sections, fills={"roll": fill})


def _with_losses(samples: Samples, random: np.random.Generator) -> Samples:
    kept = np.ones(len(samples.arrival_s), bool)
    for length_s in LOSSES_S:
        from_s = random.uniform(1, LAP_S - length_s)
        kept &= (samples.arrival_s < from_s) | (samples.arrival_s > from_s + length_s)
    return Samples(samples.arrival_s[kept], samples.accel_g[kept])


def _bursts(samples: Samples, start_s: float) -> Iterator[tuple[float, Audio]]:
    arrivals_s, firsts = np.unique(samples.arrival_s, return_index=True)
    return zip((start_s + arrivals_s).tolist(), np.split(samples.accel_g, firsts[1:]), strict=True)


def _click_frames(audio: Audio) -> Times:
    loud = np.flatnonzero(np.abs(audio) > 0.04)
    return loud[np.diff(loud, prepend=-RATE_HZ) > 0.02 * RATE_HZ].astype(float)
