"""Writes one HTML page that plays a render and explains it. It needs no other file."""

import base64
import json
from contextlib import ExitStack
from html import escape
from pathlib import Path
from string import Template
from tempfile import TemporaryDirectory
from typing import Any, Self

import numpy as np

from iola.audio.block import Block
from iola.core.events import Event
from iola.core.song import Song
from iola.outputs.audio_file import AudioFile
from iola.report import words
from iola.report.graph import section_graph
from iola.report.lanes import lanes
from iola.report.story import Story

STATIC = Path(__file__).parent / "static"
SOUND = {"compression_level": 0.9}
"""Ogg Vorbis at about 70 kbit/s. Unlike MP3 it is quick to make, and browsers seek it exactly."""
PEAKS_PER_S = 100
UNSHOWN = frozenset({"midi", "forecast", "step"})
BASE64_CHUNK = 3 << 18
"""A multiple of three, so that the pieces join."""


class Report:
    def __init__(self, path: Path, song: Song, walk_name: str, rate_hz: int) -> None:
        self._path, self._song, self._walk_name, self._rate_hz = path, song, walk_name, rate_hz
        self._events: list[Event] = []
        self._frames = 0
        self._peaks = bytearray()
        self._unmeasured = np.zeros((0, 2), np.float32)
        with ExitStack() as opened:
            self._sound_path = Path(opened.enter_context(TemporaryDirectory()), "sound.ogg")
            self._sound = AudioFile(self._sound_path, rate_hz, encoding=SOUND)
            self._scratch = opened.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: Any) -> None:
        with self._scratch:
            self._sound.__exit__(*error)
            if error[0] is None:
                self._save()

    def write(self, block: Block) -> None:
        self._sound.write(block)
        self._events += (event for event in block.events if event.type not in UNSHOWN)
        self._frames += len(block.audio)
        audio = np.concatenate([self._unmeasured, block.audio])
        hop = self._rate_hz // PEAKS_PER_S
        whole = len(audio) - len(audio) % hop
        peaks = np.abs(audio[:whole]).reshape(-1, 2 * hop).max(axis=1)
        self._peaks += (255 * np.minimum(peaks, 1)).astype(np.uint8).tobytes()
        self._unmeasured = audio[whole:]

    def _save(self) -> None:
        story = Story(self._events, self._frames / self._rate_hz)
        data = lanes(self._song, story) | {
            "peaks": base64.b64encode(self._peaks).decode(),
            "peaksPerSecond": self._rate_hz / (self._rate_hz // PEAKS_PER_S),
        }
        parts = {
            "title": escape(self._song.title),
            "walk": escape(self._walk_name),
            "summary": words.summary(story),
            "decisions": words.decisions(story),
            "crashes": words.crashes(story),
            "graph": section_graph(self._song, story),
            # With no "<" in it, no name can end the script.
            "data": json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
            "style": _static("report.css"),
            "script": _static("lanes.js") + _static("report.js"),
        }
        before, after = _static("report.html").split("$sound")
        with self._path.open("wb") as page, self._sound_path.open("rb") as sound:
            page.write(Template(before).substitute(parts).encode(errors="replace"))
            while chunk := sound.read(BASE64_CHUNK):
                page.write(base64.b64encode(chunk))
            page.write(Template(after).substitute(parts).encode(errors="replace"))


def _static(name: str) -> str:
    return (STATIC / name).read_text(encoding="utf-8")
