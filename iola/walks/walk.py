"""The three kinds of recorded walk."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

import numpy as np

from iola.arrays import Times
from iola.core.errors import IolaError
from iola.core.observations import Footfall
from iola.readings import Samples, Sound

CHUNK_S = 2.0
"""A walk is handed over in pieces this long: few calls, and little in memory at once."""


@dataclass(frozen=True, slots=True, eq=False)
class MotionWalk:
    """An accelerometer recording: all the samples of each sensor, and any button presses."""

    path: Path | None
    sensors: tuple[Samples, ...]
    presses_s: Times = field(default_factory=lambda: np.empty(0))
    """Labels, for scoring and calibration. They never steer detection."""
    origin_s: float = 0.0
    """The first sample's time on the file's own clock, which its labels share."""
    notes: tuple[str, ...] = ()
    """What was assumed or mended in reading it, and where steps may be missed."""

    @property
    def duration_s(self) -> float:
        return max(float(samples.arrival_s[-1]) for samples in self.sensors)

    def readings(self) -> Iterator[Samples]:
        for index in range(int(self.duration_s / CHUNK_S) + 1):
            edges_s = (index * CHUNK_S if index else -np.inf, (index + 1) * CHUNK_S)
            for whole in self.sensors:
                part = slice(*np.searchsorted(whole.arrival_s, edges_s))
                if part.stop > part.start:
                    yield whole.part(part)


@dataclass(frozen=True, slots=True, eq=False)
class SoundWalk:
    """A sound file of footsteps, read from disk as it is needed."""

    path: Path
    duration_s: float
    notes: tuple[str, ...] = ()
    later: tuple[Path, ...] = ()
    """The files in which a long recording goes on."""

    def readings(self) -> Iterator[Sound]:
        import soundfile

        done = 0
        for part in (self.path, *self.later):
            with part.open("rb") as raw, soundfile.SoundFile(raw) as file:
                rate_hz, size = file.samplerate, int(CHUNK_S * file.samplerate)
                try:
                    while len(frames := file.read(size, "float32", always_2d=True)):
                        mono = np.nan_to_num(frames, posinf=0, neginf=0).mean(axis=1)
                        yield Sound(done / rate_hz, rate_hz, mono)
                        done += len(frames)
                except soundfile.LibsndfileError as error:
                    place = f"{part} is damaged after {done / rate_hz:.0f} s"
                    raise IolaError(f"{place}. Export it again.") from error


@dataclass(frozen=True, slots=True, eq=False)
class FootfallWalk:
    """A bare list of footfalls, in order of `reported_s`."""

    path: Path | None
    footfalls: tuple[Footfall, ...]
    notes: tuple[str, ...] = ()

    @property
    def duration_s(self) -> float:
        return self.footfalls[-1].reported_s if self.footfalls else 0.0

    def readings(self) -> Iterator[Footfall]:
        return iter(self.footfalls)


Walk: TypeAlias = MotionWalk | SoundWalk | FootfallWalk
