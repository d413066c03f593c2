"""Sends MIDI to a port, and finds the port again if it goes and returns."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Self

from iola.audio.block import Block
from iola.core.errors import IolaError, did_you_mean
from iola.host import midi
from iola.host.clock import WalkClock
from iola.outputs.dispatcher import Dispatcher
from iola.outputs.midi_score import Held, MidiScore, starts_note

STALE_S = 0.25
"""After a stall, a note this late is better left out."""
WATCH_S = 0.5
DRAIN_S = 0.1
"""JACK sends in its next period, and drops what is waiting when a port closes."""


class MidiPort:
    """A context manager. It opens the port whose name holds `wanted`, or else makes one.

    However it ends, it leaves no note sounding. If the port goes, the music does not.
    """

    def __init__(
        self, wanted: str, clock: WalkClock, offset_s: float, warn: Callable[[str], None]
    ) -> None:
        self.score = MidiScore()
        self._wanted, self._warn = wanted, warn
        self._held = Held()
        self._lock = threading.Lock()
        self._present = True
        self._opened, self._others = "", set[str]()
        self._closing = threading.Event()
        self._dispatcher = Dispatcher(clock, offset_s, self._send)
        self._watcher = threading.Thread(target=self._watch, name="midi", daemon=True)

    def __enter__(self) -> Self:
        self._port = midi.client()
        names = self._port.get_ports()
        place = midi.find_port(self._wanted, names)
        self.name: str = self._wanted if place is None else names[place]
        self.virtual = place is None
        try:
            if place is None:
                self._port.open_virtual_port(self.name)
            else:
                self._open(place, midi.without_places(names))
                self._watcher.start()
        except Exception as error:  # RtMidi's classes derive from several built-in ones.
            self._port.delete()
            advice = f"{midi.how_to_make_a_port()} " if self.virtual else ""
            raise IolaError(
                f"Cannot open the MIDI port {self.name} ({error}). {advice}"
                f"`iola devices` lists the ports.{did_you_mean(self._wanted, names)}"
            ) from error
        self._dispatcher.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        self._dispatcher.__exit__()
        for message in self._held.releases():
            self._send(message, 0.0)
        time.sleep(DRAIN_S)
        # JACK's client can wait for ever on a server that has gone.
        closer = threading.Thread(target=self._close, daemon=True)
        closer.start()
        closer.join(2 * WATCH_S)

    def write(self, block: Block) -> None:
        self._dispatcher.schedule(self.score.messages(block))

    def _send(self, message: bytes, late_s: float) -> None:
        if (late_s > STALE_S and starts_note(message)) or not self._held.admit(message):
            return
        if self._present:
            try:
                with self._lock:
                    self._port.send_message(message)
            except Exception:
                self._lose()

    def _lose(self) -> None:
        if self._present:
            self._present = False
            self._warn(f"The MIDI port {self.name} has gone. Playing on without it.")

    def _watch(self) -> None:
        """Most systems let messages to a vanished port go without a word."""
        while not self._closing.wait(WATCH_S):
            with self._lock, suppress(Exception):
                if self._closing.is_set():
                    return
                self._follow(midi.without_places(self._port.get_ports()))

    def _follow(self, ports: list[str]) -> None:
        if self._opened not in ports:
            self._lose()
        if self._present:
            self._others = set(ports) - {self._opened}
            return
        # A second instrument of the same model, which was there all along, is not ours returning.
        self._others.intersection_update(ports)
        wanted = midi.without_client(self._opened)
        for place, port in enumerate(ports):
            if midi.without_client(port) == wanted and port not in self._others:
                self._port.close_port()
                return self._open(place, ports)

    def _open(self, place: int, ports: list[str]) -> None:
        self._port.open_port(place, midi.CLIENT)
        self._opened = ports[place]
        self._others = set(ports) - {self._opened}
        self._present = True

    def _close(self) -> None:
        with self._lock, suppress(Exception):
            self._port.close_port()
            self._port.delete()
