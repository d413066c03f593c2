"""MIDI through python-rtmidi, which is loaded on first use."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self

from iola.audio.block import Block
from iola.core.errors import IolaError, did_you_mean
from iola.host.clock import WalkClock
from iola.outputs.dispatcher import Dispatcher
from iola.outputs.midi_score import Held, MidiScore, starts_note

CLIENT = "iola"
STALE_S = 0.25
"""After a stall, a note this late is better left out."""
WATCH_S = 0.5
DRAIN_S = 0.1
"""JACK sends in its next period, and drops what is waiting when a port closes."""


@contextmanager
def _unheard() -> Iterator[None]:
    """ALSA and JACK write their own complaints to standard error when they are not running."""
    saved = os.dup(2)
    try:
        with Path(os.devnull).open("w") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)


def _client() -> Any:
    """Of the first MIDI system that is running."""
    try:
        import rtmidi
    except ImportError as error:
        raise IolaError(
            f"MIDI needs python-rtmidi, which does not load ({error}). "
            "Install it with `pip install python-rtmidi`."
        ) from error
    # JACK would otherwise start a server of its own, and take the sound card.
    os.environ.setdefault("JACK_NO_START_SERVER", "1")
    for api in rtmidi.get_compiled_api():
        with suppress(rtmidi.RtMidiError), _unheard():
            client = rtmidi.MidiOut(api, name=CLIENT)
            client.get_ports()
            return client
    raise IolaError(
        "No MIDI system is running. On Linux, load ALSA's (`sudo modprobe snd-seq`) or start JACK."
    )


def port_names() -> list[str]:
    client = _client()
    try:
        return list(client.get_ports())
    finally:
        client.delete()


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
        self._closing = threading.Event()
        self._dispatcher = Dispatcher(clock, offset_s, self._send)
        self._watcher = threading.Thread(target=self._watch, name="midi", daemon=True)

    def __enter__(self) -> Self:
        self._port = _client()
        names = self._port.get_ports()
        matches = [name for name in names if self._wanted.casefold() in name.casefold()]
        self.name: str = min(matches, key=len, default=self._wanted)
        self.virtual = not matches
        try:
            if matches:
                self._port.open_port(names.index(self.name), CLIENT)
                self._watcher.start()
            else:
                self._port.open_virtual_port(self.name)
        except Exception as error:  # RtMidi's classes derive from several built-in ones.
            self._port.delete()
            advice = "Windows has no virtual ports: make one with loopMIDI. " * (
                sys.platform == "win32" and self.virtual
            )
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
                names = self._port.get_ports()
                if self.name not in names:
                    self._lose()
                elif not self._present:
                    self._port.close_port()
                    self._port.open_port(names.index(self.name), CLIENT)
                    self._present = True

    def _close(self) -> None:
        with self._lock, suppress(Exception):
            self._port.close_port()
            self._port.delete()
