"""Joins sensors, engine and outputs into a live performance, and takes them apart again."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from iola.core.errors import IolaError
from iola.core.events import Event
from iola.core.song import Song
from iola.engine import PlaylistEngine
from iola.host.clock import WalkClock
from iola.host.scheduling import responsive
from iola.live.controls import Controls
from iola.live.inbox import Inbox
from iola.live.player import Output, Player
from iola.live.recording import RecordingSwitch
from iola.live.supply import Supply
from iola.live.view import Feed
from iola.live.worker import Worker
from iola.outputs.midi_port import MidiPort
from iola.outputs.speakers import USUAL_RATE_HZ, Speakers
from iola.profile import DEFAULT_NAME, Profile
from iola.sensors.choose import choose_sensors
from iola.song.playlist import Playlist
from iola.walks.setup import Setup
from iola.walks.walk import Walk

NO_DEVICE = "none"
BUFFER_MS = 18.0
"""With a tick of 10 ms, this keeps Iola's own delay under 30 ms."""
COUNT_IN_S = 0.1
"""Before time 0, so that a replay's first readings and first sound are both on time."""
STOP_S = 3.0


@dataclass(frozen=True, slots=True)
class Session:
    """What to play, from what, and to where."""

    sensors: Sequence[str | Walk]
    song: Song | None = None
    device: str | None = None
    """A sound device, NO_DEVICE, or None for the system's choice."""
    latency_ms: float | None = None
    """The headphones' delay. None is the profile's figure for the device."""
    buffer_ms: float = BUFFER_MS
    ding: bool = False
    seed: int = 0
    profile: Profile = field(default_factory=Profile)
    profile_name: str | Path = DEFAULT_NAME
    midi_out: str | None = None
    midi_offset_ms: float = 0.0
    osc: str | None = None
    osc_offset_ms: float = 0.0
    record: Path | None = None
    only_records: bool = False
    """Nothing is heard, so there is no setup to keep and no reason to outlast the recording."""
    read_walk: Callable[[Path], Walk] | None = None
    """For a sensor that is a walk to replay."""
    playlist: Playlist | None = None
    """In place of `song`."""
    shuffle: bool = False
    shuffle_seed: int = 0


class Performance:
    """A session under way. It is a context manager, and makes sound once `begin` is called."""

    def __init__(self, session: Session, say: Callable[[str], None] = lambda _: None) -> None:
        """`say` is told, on this thread, what is being opened."""
        self._session, self._say = session, say
        self._clock, self._feed = WalkClock(), Feed()
        self._stack, self._stop = ExitStack(), threading.Event()
        self._failures: list[Exception] = []
        self._speakers: Speakers | None = None
        self._midi: MidiPort | None = None
        self._supply: Supply | None = None
        self.warnings: list[str] = []
        """For whoever shows them to take from the front."""

    def __enter__(self) -> "Performance":
        with ExitStack() as self._stack:
            self._open()
            self._stack = self._stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def begin(self) -> None:
        """Returns once every sensor delivers."""
        player = self.controls.player
        lift_threads = self._stack.enter_context(responsive())
        self._stack.callback(self.controls.recording.close)
        if self._session.record:
            self.controls.recording.start(self._session.profile)
        if self._supply:
            self._spawn("songs", self._supply.run)
            self._stack.callback(self._supply.interrupt)
        self._spawn("engine", partial(player.run, lift_threads))
        player.inbox.open(-player.latency_ms / 1000 - COUNT_IN_S)
        while not self._clock.started:
            self.check()
            time.sleep(0.005)

    def check(self) -> None:
        """Raises whatever has made it impossible to go on."""
        if self._failures:
            raise self._failures[0]
        if self._speakers:
            self._speakers.check()
        recorder = self.controls.player.recorder
        if self._session.only_records and recorder and not recorder.running:
            raise IolaError("The walk is no longer being recorded. Make room, and start again.")

    @property
    def over(self) -> bool:
        """The music has ended, and its last frame has been heard."""
        player = self.controls.player
        return player.finished and self._clock.now_s() > player.engine.time_s

    def _open(self) -> None:
        session = self._session
        playlist, worker = Playlist.of(session.song) if session.song else session.playlist, Worker()
        self._stack.callback(worker.rest)
        if playlist:
            worker.start()
        sensors = choose_sensors(session.sensors, session.read_walk or _load_walk, session.seed)
        inbox = Inbox(sensors, self._clock, self._warn)
        outputs = list(self._outputs())
        if session.device != NO_DEVICE:
            rescan = all(sensor.kind != "sound" or sensor.ends for sensor in sensors)
            speakers = Speakers(session.device, self._clock, self._warn, rescan=rescan)
            self._speakers = self._stack.enter_context(speakers)
            for sensor in sensors:
                sensor.overhear(speakers.playhead)
        # Sensors connect while the song loads.
        for inlet in inbox.inlets:
            self._spawn(inlet.sensor.name, partial(inlet.sensor.run, inlet))
        player = self._player(inbox, outputs)
        player.on_song = self._number_sections
        if playlist:
            self._supply = Supply(
                playlist, player, worker, self._warn, session.shuffle, session.shuffle_seed
            )
            self._supply.open(session.song)
            player.step()
        setup = None if session.only_records else Setup(seed=session.seed, ding=session.ding)
        self.controls = Controls(
            player,
            RecordingSwitch(player, session.record or Path(), setup),
            self._supply,
            self._speakers.name if self._speakers else None,
            session.profile,
            session.profile_name,
        )

    def _outputs(self) -> Iterator[Output]:
        session, enter = self._session, self._stack.enter_context
        if session.osc:
            from iola.outputs.osc import Osc

            yield enter(Osc(session.osc, self._clock, session.osc_offset_ms / 1000, self._warn))
        if session.midi_out:
            offset_s = session.midi_offset_ms / 1000
            self._midi = enter(MidiPort(session.midi_out, self._clock, offset_s, self._warn))
            self._say(f"MIDI goes to {'a new port, ' * self._midi.virtual}{self._midi.name}.")
            yield self._midi

    def _player(self, inbox: Inbox, outputs: list[Output]) -> Player:
        session, speakers = self._session, self._speakers
        rate_hz = speakers.rate_hz if speakers else USUAL_RATE_HZ
        engine = PlaylistEngine(
            None,
            rate_hz=rate_hz,
            profile=session.profile,
            seed=session.seed,
            ding=session.ding,
        )
        shoes = [inlet for inlet in inbox.inlets if inlet.sensor.kind == "motion"]
        for channel in range(sum(inlet.sensor.channels for inlet in shoes)):
            engine.prepare("motion", channel)
        if not shoes and inbox.inlets[0].sensor.kind == "sound":
            engine.prepare("sound", 0)
        remembered_ms = 0.0
        if speakers:
            speakers.warm_up()
            remembered_ms = speakers.remembered_ms(session.profile.latency_ms)
        return Player(
            engine,
            rate_hz,
            inbox,
            self._feed,
            speakers.playhead if speakers else None,
            outputs,
            buffer_s=session.buffer_ms / 1000,
            earliest_s=-min(session.midi_offset_ms, session.osc_offset_ms, 0) / 1000,
            headphones_ms=remembered_ms if session.latency_ms is None else session.latency_ms,
        )

    def _number_sections(self, song: Song) -> None:
        if self._midi:
            self._midi.score.sections = tuple(song.sections)

    def _spawn(self, name: str, work: Callable[[threading.Event], None]) -> None:
        def guarded() -> None:
            try:
                work(self._stop)
            except Exception as error:
                self._failures.append(error)

        thread = threading.Thread(target=guarded, name=name, daemon=True)
        thread.start()
        self._stack.callback(thread.join, STOP_S)
        self._stack.callback(self._stop.set)

    def _warn(self, text: str) -> None:
        if len(self.warnings) < 100:
            self.warnings.append(text)
        self._feed.add([Event(self._clock.now_s(), "warning", {"text": text})])


def _load_walk(path: Path) -> Walk:
    from iola.walks.read import load_walk

    return load_walk(path)


@contextmanager
def playing(session: Session) -> Iterator[Controls]:
    """Plays for as long as the block lasts, with no terminal."""
    with Performance(session) as performance:
        performance.begin()
        yield performance.controls
        performance.check()
