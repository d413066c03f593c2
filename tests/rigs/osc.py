"""An OSC receiver on a loopback port."""

import socket
import threading
import time
from typing import Any, Self

from pythonosc.osc_message import OscMessage


class OscReceiver:
    """A context manager."""

    def __init__(self) -> None:
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", 0))
        self.target = f"127.0.0.1:{self._socket.getsockname()[1]}"
        self._received: list[tuple[float, OscMessage]] = []
        self._thread = threading.Thread(target=self._listen, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._socket.sendto(b"", self._socket.getsockname())
        self._thread.join()
        self._socket.close()

    def arguments(self, address: str) -> list[list[Any]]:
        return [message.params for _, message in self._received if message.address == address]

    def arrivals_s(self, address: str) -> list[float]:
        return [time_s for time_s, message in self._received if message.address == address]

    def _listen(self) -> None:
        while datagram := self._socket.recv(4096):
            self._received.append((time.perf_counter(), OscMessage(datagram)))
