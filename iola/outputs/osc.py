"""Open Sound Control over UDP."""

import socket
import time
from collections.abc import Callable, Iterator
from typing import Self

from pythonosc.osc_message_builder import OscMessageBuilder

from iola.audio.block import Block
from iola.core.errors import IolaError
from iola.core.events import Event
from iola.host.clock import WalkClock
from iola.outputs.dispatcher import Dispatcher

ARGUMENTS = {
    "footfall": (("d", "time_s"), ("s", "foot"), ("f", "force"), ("d", "unix_s")),
    "step": (("s", "foot"), ("f", "force")),
    "pace": (("f", "pace"), ("f", "confidence")),
    "beat": (("i", "bar"), ("i", "beat"), ("f", "bpm")),
    "section": (("s", "name"),),
    "crash": (("s", "section"),),
}
"""The address is the event's type. Each argument is an OSC type and a detail of the event."""
_CONVERSIONS: dict[str, type] = {"d": float, "f": float, "i": int, "s": str}


def encode(event: Event, unix_s: float) -> bytes:
    values = {**event.details, "time_s": event.time_s, "unix_s": unix_s}
    builder = OscMessageBuilder(f"/{event.type}")
    for tag, name in ARGUMENTS[event.type]:
        builder.add_arg(_CONVERSIONS[tag](values[name] or 0), tag)
    return builder.build().dgram


class Osc:
    """A context manager. Each message leaves as its event is heard, or at once if that is past."""

    def __init__(
        self, target: str, clock: WalkClock, offset_s: float, warn: Callable[[str], None]
    ) -> None:
        host, _, port = target.rpartition(":")
        if not (port.isascii() and port.isdigit() and len(port) <= 5 and 0 < int(port) < 65536):
            raise IolaError(f"--osc needs HOST:PORT, as in 127.0.0.1:9000, and not {target}.")
        try:
            found = socket.getaddrinfo(
                host.strip("[]") or "127.0.0.1", port, type=socket.SOCK_DGRAM
            )
        except (OSError, UnicodeError) as error:
            raise IolaError(f"--osc: there is no computer called {host}.") from error
        # Most music programs listen on IPv4 alone, and `localhost` may name IPv6 first.
        found.sort(key=lambda one: one[0] != socket.AF_INET)
        self._address = found[0][4]
        self._socket = socket.socket(found[0][0], socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        self._target, self._clock, self._warn = target, clock, warn
        self._warned = False
        self._dispatcher = Dispatcher(clock, offset_s, self._send)

    def __enter__(self) -> Self:
        self._dispatcher.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._dispatcher.__exit__()
        self._socket.close()

    def write(self, block: Block) -> None:
        self._dispatcher.schedule(self._messages(block))

    def _messages(self, block: Block) -> Iterator[tuple[float, bytes]]:
        for event in block.events:
            if event.type in ARGUMENTS:
                yield event.time_s, encode(event, time.time() - self._clock.now_s() + event.time_s)

    def _send(self, message: bytes, _late_s: float) -> None:
        try:
            self._socket.sendto(message, self._address)
        except OSError as error:
            if not self._warned:
                self._warned = True
                self._warn(f"OSC does not reach {self._target}: {error.strerror}. Playing on.")
