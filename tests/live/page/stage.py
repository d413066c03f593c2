"""A real player with its page, on loopback, and a small song for it."""

import queue
import socket
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
import soundfile

from iola.live.controls import Controls
from iola.live.page import serve
from iola.live.session import Session, playing
from iola.song.load import load_song

PATIENCE_S = 30
SONG = """\
iola: 1
title: {title}
sections:
  {first}:
    bars: 1
    takes: [{{bpm: 120, audio: {audio}}}]
"""


def write_clicks(path):
    sound = np.zeros((4, 4000))
    sound[:, :80] = 0.5 * np.hanning(80)
    soundfile.write(path, sound.ravel(), 8000)


def write_song(folder, title="Pavement", first="verse", audio="clicks.wav"):
    if not (folder / "clicks.wav").exists():
        write_clicks(folder / "clicks.wav")
    (folder / "song.yaml").write_text(SONG.format(title=title, first=first, audio=audio))
    return folder / "song.yaml"


@dataclass
class Stage:
    controls: Controls
    link: str
    folder: Path

    @property
    def address(self):
        parts = urlsplit(self.link)
        return parts.hostname, parts.port

    def events(self, kind):
        return [event for event in self.controls.news().events if event.type == kind]


@contextmanager
def staged(folder, address="0", title="Pavement", first="verse", **session):
    song = load_song(write_song(folder, title, first))
    session = {"sensors": ["tap"], "device": "none", **session}
    with playing(Session(song=song, **session)) as controls, serve(controls, address) as link:
        yield Stage(controls, link, folder)


def other_address():
    """On loopback, yet not the usual address, so it is guarded like any other."""
    try:
        socket.create_server(("127.0.0.2", 0)).close()
    except OSError:
        pytest.skip("this system's loopback has only one address")
    return "127.0.0.2:0"


def until(condition):
    deadline_s = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline_s, "it never happened"
        time.sleep(0.02)
    return result


@contextmanager
def slow_network(address, delay_s):
    """A loopback port that passes everything to `address` and back, `delay_s` late each way."""
    sockets = []

    def carry(source, sink):
        line = queue.SimpleQueue()

        def deliver():
            with suppress(OSError):
                while (item := line.get())[1]:
                    time.sleep(max(item[0] - time.monotonic(), 0))
                    sink.sendall(item[1])
                sink.shutdown(socket.SHUT_WR)

        threading.Thread(target=deliver, daemon=True).start()
        with suppress(OSError):
            while data := source.recv(65536):
                line.put((time.monotonic() + delay_s, data))
        line.put((0, b""))

    def accept():
        with suppress(OSError):
            while True:
                ends = listener.accept()[0], socket.create_connection(address)
                sockets.extend(ends)
                for source, sink in (ends, ends[::-1]):
                    sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    threading.Thread(target=carry, args=(source, sink), daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=accept, daemon=True).start()
        try:
            yield listener.getsockname()[1]
        finally:
            for end in (listener, *sockets):
                with suppress(OSError):
                    end.shutdown(socket.SHUT_RDWR)
                end.close()
