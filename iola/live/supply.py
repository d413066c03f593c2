"""The thread that keeps a live performance in songs."""

import threading
from collections.abc import Callable
from contextlib import suppress

from iola.core.song import Song
from iola.live.player import Player
from iola.live.preload import Preloader
from iola.live.worker import Worker, WorkerClosed
from iola.song.jukebox import Jukebox
from iola.song.playlist import Playlist

REST_S = 0.5


class Supply:
    def __init__(
        self,
        playlist: Playlist,
        player: Player,
        worker: Worker,
        say: Callable[[str], None],
        shuffle: bool,
        seed: int,
    ) -> None:
        self._player, self._say, self._worker = player, say, worker
        self._loader = Preloader(self._worker, player.rate_hz, lambda: player.status.pace)
        self.jukebox = Jukebox(
            playlist, self._loader, player.tell, self._tell_listener, shuffle=shuffle, seed=seed
        )
        self.wake = threading.Event()
        """Set it after asking the jukebox for something."""
        self._closed = False

    def open(self, first: Song | None) -> None:
        """Waits for the first song's opening, unless the pace is to choose that song."""
        if first:
            self.jukebox.begin_with(first)
        else:
            self.jukebox.choose(None, self._player.status)

    def run(self, stop: threading.Event) -> None:
        jukebox, player, gave_way = self.jukebox, self._player, False
        with suppress(WorkerClosed):
            while not stop.is_set():
                self.wake.clear()
                jukebox.choose(player.song, player.status)
                if self._loader.decode_more(jukebox.reject, player.queued):
                    continue
                status = jukebox.status()
                if status.count == 1:
                    self._worker.rest()
                elif status.place and not gave_way:
                    gave_way = True
                    self._worker.give_way()
                if jukebox.busy or not jukebox.read_more():
                    self.wake.wait(REST_S if status.place and not jukebox.busy else REST_S / 10)

    def interrupt(self) -> None:
        self._closed = True
        self._worker.close()
        self.wake.set()

    def _tell_listener(self, text: str) -> None:
        """A load that was cut short by the end of the walk is no news."""
        if not self._closed:
            self._say(text)
