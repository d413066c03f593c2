"""Files that a walk is written to as it happens. Each can be read after any `flush`."""

import os
import struct
from pathlib import Path

import numpy as np

from iola.core.observations import Footfall
from iola.readings import Samples, Sound

MOTION_HEADER = "timestamp,accelerationX,accelerationY,accelerationZ,sequenceNumber,eventType"
"""The layout of the IolaWalker paper. `timestamp` is the arrival, in ms since 1970."""
FOOTFALL_HEADER = "time_s,reported_s,foot,force"
MARKS_HEADER = "time_s,foot"
MAX_WAV_FRAMES = 1_000_000_000
"""2 GB. The format ends at 4, but some programs read its length as a signed number."""
_WAV_HEADER = struct.Struct("<4sI4s4sIHHIIHH4sI")


class GrowingFile:
    """A new file that holds only whole rows, even on a full disk. It never replaces another."""

    def __init__(self, path: Path, header: bytes) -> None:
        self.path = path
        self._header_size = len(header)
        self._file = path.open("xb", buffering=0)
        self._pending = bytearray(header)
        self._size = 0

    def add(self, data: bytes) -> None:
        self._pending += data

    def flush(self) -> None:
        if not self._pending:
            return
        data, self._pending = self._pending, bytearray()
        done = 0
        try:
            while done < len(data):
                done += self._file.write(data[done:])
        finally:
            whole = self._whole(data[:done])
            if whole < len(data):
                self._file.truncate(self._size + whole)
            self._size += whole
            self._finish_flush()
        # A computer in a bag is often just unplugged.
        os.fsync(self._file.fileno())

    @property
    def empty(self) -> bool:
        return self._size <= self._header_size

    def close(self) -> None:
        """A file that got no further than its header is removed."""
        self._file.close()
        if self.empty:
            self.path.unlink(missing_ok=True)

    def _whole(self, written: bytearray) -> int:
        """How much of what was written can stay."""
        return written.rfind(b"\n") + 1

    def _finish_flush(self) -> None:
        """For a format whose header tells its length."""


class GrowingTable(GrowingFile):
    def __init__(self, path: Path, header: str) -> None:
        super().__init__(path, f"{header}\n".encode())
        self.header = header

    def add_rows(self, rows: list[str]) -> None:
        self.add("".join(f"{row}\n" for row in rows).encode())


class Wav(GrowingFile):
    """Mono, 16 bits."""

    def __init__(self, path: Path, part: int = 1) -> None:
        self.part = part
        self._rate_hz, self._frames = 48_000, 0
        super().__init__(path, self._header(0))

    def add_sound(self, sound: Sound, origin_s: float) -> bool:
        """Part 1 begins at `origin_s`: earlier sound is left out, and a gap is silence.

        Returns whether it all fitted. If not, the same sound is to be added to the next part.
        """
        self._rate_hz = sound.rate_hz
        start = round((sound.start_s - origin_s) * sound.rate_hz) - (self.part - 1) * MAX_WAV_FRAMES
        gap = max(min(start, MAX_WAV_FRAMES) - self._frames, 0)
        frames = sound.frames[max(self._frames - start, 0) : max(MAX_WAV_FRAMES - start, 0)]
        self._frames += gap + len(frames)
        self.add(bytes(2 * gap))
        self.add(np.clip(np.rint(frames * 32768), -32768, 32767).astype("<i2").tobytes())
        return start + len(sound.frames) <= MAX_WAV_FRAMES

    def _whole(self, written: bytearray) -> int:
        return len(written) // 2 * 2

    def _finish_flush(self) -> None:
        if self.empty:
            return
        self._file.seek(0)
        self._file.write(self._header(self._size - _WAV_HEADER.size))
        self._file.seek(self._size)

    def _header(self, data_bytes: int) -> bytes:
        sizes = (16, 1, 1, self._rate_hz, 2 * self._rate_hz, 2, 16)
        total = _WAV_HEADER.size - 8 + data_bytes
        return _WAV_HEADER.pack(b"RIFF", total, b"WAVE", b"fmt ", *sizes, b"data", data_bytes)


class MotionRowFormat:
    """The paper's columns, and then `sensor` and `ageMs` if there is anything to put in them."""

    def __init__(self, epoch_ms: int, *, two_sensors: bool, aged: bool) -> None:
        self.header = MOTION_HEADER + ",sensor" * two_sensors + ",ageMs" * aged
        self._epoch_ms, self._two_sensors, self._aged = epoch_ms, two_sensors, aged
        self._count = 0

    def of_samples(self, samples: Samples) -> list[str]:
        ages_ms = [""] * len(samples.arrival_s)
        if samples.taken_s is not None:
            ages_ms = [f"{1000 * age_s:.3f}" for age_s in samples.arrival_s - samples.taken_s]
        columns = samples.arrival_s.tolist(), samples.accel_g.tolist(), ages_ms
        # Nine digits give back the very same 32-bit number.
        return [
            self._row(arrival_s, f"{x:.9g},{y:.9g},{z:.9g}", "sample", samples.sensor, age_ms)
            for arrival_s, (x, y, z), age_ms in zip(*columns, strict=True)
        ]

    def of_mark(self, time_s: float, sensor: int) -> str:
        return self._row(round(time_s, 3), "FOOTFALL,FOOTFALL,FOOTFALL", "footfall", sensor, "")

    def _row(self, time_s: float, values: str, kind: str, sensor: int, age_ms: str) -> str:
        whole_ms, micros = divmod(round(time_s * 1e6), 1000)
        stamp = f"{self._epoch_ms + whole_ms}" + (f".{micros:03d}" if micros else "")
        self._count += 1
        extra = f",{sensor}" * self._two_sensors + f",{age_ms}" * self._aged
        return f"{stamp},{values},{self._count - 1},{kind}{extra}"


def footfall_row(footfall: Footfall, origin_s: float) -> str:
    """Every digit is kept, so that the list reads back as it was played."""
    numbers = (footfall.time_s - origin_s, footfall.reported_s - origin_s, footfall.force)
    time_s, reported_s, force = map(float, numbers)
    return f"{time_s!r},{reported_s!r},{footfall.foot},{force!r}"
