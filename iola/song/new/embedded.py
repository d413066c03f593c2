"""What a DAW writes into a bounce beside its sound: tempo, meter, markers and regions.

All of it is only a hint, so whatever is damaged is passed over.
"""

import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

from iola.text import decode

MAX_MARKERS = 200
"""More than these are the slices of a loop, not the sections of a song."""

_MOST_CHUNKS = 2000
_CHUNK_BYTES = 1 << 18
_ONE_SHOT = 1
"""The flag with which an `acid` chunk says that its tempo means nothing."""
_TEMPO_TAG = re.compile(rb"(?i)(?:\0BPM=|TBPM.{6}[\0\3])(\d{2,3}(?:\.\d{1,4})?)(?!\d)", re.S)
"""A Vorbis comment, as in FLAC and Ogg, or an ID3 frame."""


@dataclass(frozen=True, slots=True)
class Marker:
    label: str
    start_s: float
    end_s: float | None = None
    """A region has one."""


@dataclass(slots=True)
class Embedded:
    bpm: float | None = None
    """In quarter notes."""
    meter: tuple[int, int] | None = None
    markers: list[Marker] = field(default_factory=list)


def read_embedded(path: Path, rate_hz: int) -> Embedded:
    with path.open("rb") as file:
        start = file.read(_CHUNK_BYTES)
        file.seek(12)
        if start.startswith((b"RIFF", b"RF64")):
            found = _of_wave(list(_chunks(file, "<")), rate_hz)
        elif start.startswith(b"FORM"):
            found = _of_aiff(dict(_chunks(file, ">")), rate_hz)
        else:
            tag = _TEMPO_TAG.search(start)
            found = Embedded(float(tag[1]) if tag else None)
    found.markers.sort(key=lambda marker: marker.start_s)
    return found


def _chunks(file: BinaryIO, byte_order: str) -> Iterator[tuple[bytes, bytes]]:
    """The name and the start of each."""
    for _ in range(_MOST_CHUNKS):
        if len(header := file.read(8)) < 8:
            return
        name, size = struct.unpack(f"{byte_order}4sI", header)
        end = file.tell() + size + size % 2
        yield name, file.read(min(size, _CHUNK_BYTES))
        file.seek(end)


def _pairs(layout: str, data: bytes) -> dict[int, int]:
    """From a table whose rows hold a cue's number and a frame."""
    return dict(struct.iter_unpack(layout, data[: len(data) - len(data) % struct.calcsize(layout)]))


def _of_wave(chunks: list[tuple[bytes, bytes]], rate_hz: int) -> Embedded:
    found, named = Embedded(), dict(chunks)
    with suppress(struct.error):
        flags, lower, upper, bpm = struct.unpack_from("<I12xHHf", named.get(b"acid", b""))
        if not flags & _ONE_SHOT:
            found.bpm = round(bpm, 3)
            found.meter = (upper, lower) if 2 <= upper <= 16 and lower in (4, 8) else None
    starts = _pairs("<I16xI", named.get(b"cue ", b"")[4:])
    # Some programs write a region as a sampler's loop, and others as a cue with a length.
    ends = _pairs("<I8xI8x", named.get(b"smpl", b"")[36:])
    labels = {}
    lists = (data[4:] for name, data in chunks if name == b"LIST" and data.startswith(b"adtl"))
    for kind, data in (chunk for each in lists for chunk in _chunks(BytesIO(each), "<")):
        cue, length = struct.unpack_from("<II", data.ljust(8, b"\0"))
        if kind == b"labl":
            labels[cue] = decode(data[4:].partition(b"\0")[0])
        elif kind == b"ltxt" and length and cue in starts:
            ends[cue] = starts[cue] + length
    found.markers = [
        Marker(
            labels.get(cue, ""),
            start / rate_hz,
            ends[cue] / rate_hz if ends.get(cue, 0) > start else None,
        )
        for cue, start in starts.items()
    ]
    return found


def _of_aiff(chunks: dict[bytes, bytes], rate_hz: int) -> Embedded:
    found, data, at = Embedded(), chunks.get(b"MARK", b""), 2
    with suppress(struct.error):
        while at < len(data):
            start, size = struct.unpack_from(">2xIB", data, at)
            found.markers.append(Marker(decode(data[at + 7 :][:size]), start / rate_hz))
            at += 8 + size - size % 2
    return found
