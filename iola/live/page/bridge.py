"""The page's part of the playing process: states out to the server, and commands in."""

import json
import os
import sys
import threading
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from iola.core.errors import IolaError
from iola.host import child
from iola.host.clock import host_s
from iola.live.page.address import Door
from iola.live.page.songs import Songs
from iola.live.page.state import encode_state

if TYPE_CHECKING:
    from iola.live.controls import Controls

STATE_S = 0.1
"""A page animates from timestamps, so it needs no more than ten states a second."""
MAX_DELAY_S = 1.0
"""A tap or mark that took longer to come can no longer be put in its place."""
NOTICE_S = 6.0
SERVER_NICENESS = 5


class Bridge:
    def __init__(self, controls: "Controls", door: Door) -> None:
        self._controls, self._door = controls, door
        self._songs = Songs(lambda: controls.song, controls.rate_hz, controls.change_song)
        self._pages = 0
        self._notice: dict[str, Any] | None = None
        self._closed = threading.Event()
        self._threads = [
            threading.Thread(target=work, name="page", daemon=True)
            for work in (self._publish, self._obey, self._songs.watch)
        ]

    def __enter__(self) -> "Bridge":
        listener, gate = self._door.listener, self._door.gate
        self._server, handle = child.start_sharing("iola.live.page.server", listener)
        child.give_way(self._server, SERVER_NICENESS)
        setup = {"socket": handle, "token": gate.token, "names": sorted(gate.names)}
        self._write(json.dumps(setup).encode() + b"\n")
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        self._songs.close()
        self._server.kill()
        for thread in self._threads:
            thread.join()
        with self._server:
            pass

    def _publish(self) -> None:
        cursor = 0
        while not self._closed.wait(STATE_S):
            if not self._pages:
                continue
            snapshot, news = self._controls.snapshot(), self._controls.news(cursor)
            cursor = news.cursor
            for event in news.events:
                if event.type == "warning" and snapshot.time_s - event.time_s < NOTICE_S:
                    self._notify(event.details["text"], trouble=True)
            notice = self._notice
            if notice and host_s() > notice["until_s"]:
                notice = None
            self._write(encode_state(snapshot, news, self._songs.shelf(), notice, self._ahead_s()))

    def _write(self, line: bytes) -> None:
        """Holds no lock, so a server that has stalled holds up this thread alone."""
        assert self._server.stdin
        with suppress(OSError):
            while line:
                line = line[os.write(self._server.stdin.fileno(), line) :]

    def _obey(self) -> None:
        assert self._server.stdout
        for line in self._server.stdout:
            try:
                self._do(json.loads(line))
            except (IolaError, OSError) as error:
                self._notify(str(error), trouble=True)
        if not self._closed.is_set():
            self._pages = 0
            self._door.listener.close()
            print("\nThe page's server has stopped. The music plays on.", file=sys.stderr)

    def _do(self, command: dict[str, Any]) -> None:
        controls, value = self._controls, command.get("value", 0)
        match command["do"]:
            case "pages":
                self._pages = value
            case "tap":
                controls.tap(self._walk_time_s(command["host_s"]))
            case "mark":
                controls.mark(self._walk_time_s(command["host_s"]))
            case "pause":
                controls.pause(value)
            case "volume":
                controls.set_volume(value)
            case "latency":
                controls.set_latency(value)
            case "tightness":
                controls.set_tightness(value)
            case "tune":
                controls.tune(command["name"], value)
            case "walk":
                controls.set_simulated_pace(value)
            case "measure":
                controls.measure_latency(value)
            case "record":
                controls.record(value)
            case "song":
                self._songs.choose(command["name"])
            case "next" | "previous":
                controls.go_to(command["do"])
            case "shuffle":
                controls.shuffle(value)
            case "reset":
                controls.reset()
                self._notify("Back to the saved profile.")
            case "save":
                self._notify(f"Saved to {controls.save().name}.")

    def _ahead_s(self) -> float:
        """The best of three readings, since this thread may lose its turn between two clocks."""
        readings = ((host_s(), self._controls.now_s(), host_s()) for _ in range(3))
        before_s, walk_s, after_s = min(readings, key=lambda reading: reading[2] - reading[0])
        return walk_s - (before_s + after_s) / 2

    def _walk_time_s(self, at_s: float) -> float:
        if abs(host_s() - at_s) > MAX_DELAY_S:
            raise IolaError("A tap came more than a second late, and was left out.")
        return at_s + self._ahead_s()

    def _notify(self, text: str, *, trouble: bool = False) -> None:
        self._notice = {"text": text, "trouble": trouble, "until_s": host_s() + NOTICE_S}
