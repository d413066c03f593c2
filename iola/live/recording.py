"""Starts and stops the recordings of a performance."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from iola.core.errors import IolaError
from iola.live.player import Player
from iola.live.recorder import Contents, Recorder
from iola.profile import Profile
from iola.walks.setup import Setup, SongChange, WalkEnd


class RecordingSwitch:
    def __init__(self, player: Player, wanted: Path, setup: Setup | None) -> None:
        """With no `setup`, nothing is heard, and so nothing is kept about how it sounded."""
        sensors = [inlet.sensor for inlet in player.inbox.inlets]
        self._contents = Contents(
            kinds={sensor.kind for sensor in sensors},
            two_sensors=sum(sensor.channels for sensor in sensors if sensor.kind == "motion") > 1,
            aged=any(sensor.aged for sensor in sensors),
        )
        self._player, self._wanted, self._setup = player, wanted, setup
        self._recorders: list[Recorder] = []
        self._worker = ThreadPoolExecutor(1, "recording")

    @property
    def name(self) -> str | None:
        recorder = self._player.recorder
        return recorder.path.name if recorder and recorder.running else None

    @property
    def paths(self) -> list[Path]:
        """The files of the recordings that have ended."""
        return [path for recorder in self._recorders for path in recorder.paths]

    def start(self, profile: Profile) -> None:
        """Waits for the disk."""
        player, inbox = self._player, self._player.inbox
        songs = [SongChange.of(0.0, "play", player.song)] if player.song else []
        songs += [SongChange.of(0.0, "queue", player.queued)] if player.queued else []
        setup = self._setup and replace(
            self._setup, latency_ms=player.latency_ms, profile=profile, songs=tuple(songs)
        )
        player.recorder = Recorder(
            self._wanted, self._contents, setup, inbox.warn, inbox.clock.now_s
        )
        self._recorders.append(player.recorder)

    def switch(self, on: bool, profile: Profile) -> None:
        """Returns at once. A failure becomes a warning."""
        self._worker.submit(self._switch, on, profile)

    def close(self) -> None:
        self._worker.shutdown()
        self._switch(False, Profile())

    def _switch(self, on: bool, profile: Profile) -> None:
        if not on:
            recorder, self._player.recorder = self._player.recorder, None
            if recorder:
                recorder.add(WalkEnd(self._player.inbox.clock.now_s()))
                recorder.close()
        elif not self.name:
            try:
                self.start(profile)
            except (IolaError, OSError) as error:
                self._player.inbox.warn(str(error))
