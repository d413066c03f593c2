"""Records a walk as it happens, on a thread of its own."""

import threading
import time
from collections import deque
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from iola.core.errors import IolaError
from iola.core.observations import Footfall
from iola.readings import Reading, Samples, Sound
from iola.walks import write
from iola.walks.setup import (
    Change,
    Note,
    Setup,
    SongChange,
    WalkEnd,
    part_path,
    save_setup,
    setup_path,
)

FLUSH_S = 0.5
MAX_WAITING = 10_000
"""About a minute of readings, for a memory card that pauses."""
PART_S = 3600.0
"""An hour at 200 Hz is about 50 MB, and within a spreadsheet's million rows."""
CLOSE_S = 10.0


@dataclass(frozen=True, slots=True)
class Mark:
    """The walker said that a foot landed."""

    time_s: float
    sensor: int = 0


@dataclass(frozen=True, slots=True)
class Contents:
    """What there will be to record."""

    kinds: Collection[str]
    two_sensors: bool = False
    aged: bool = False


def free_path(wanted: Path) -> Path:
    """The table of a new recording. In a folder it is named by the time; a name in use gains -2."""
    if wanted.is_dir():
        wanted = wanted / time.strftime("walk-%Y%m%d-%H%M%S.csv")
    elif wanted.exists() and not wanted.is_file():
        raise IolaError(f"Cannot record to {wanted}, which is not an ordinary file.")
    if not wanted.parent.is_dir():
        raise IolaError(f"Cannot record to {wanted}: there is no folder {wanted.parent}.")
    suffix = wanted.suffix.lower()
    if suffix == ".wav":
        wanted = wanted.with_suffix(".csv")
    elif suffix in (".gz", ".zip", ".flac", ".mp3", ".ogg", ".json"):
        raise IolaError(
            f"Cannot record to {wanted}: a recording is .csv, or .wav for a microphone."
        )
    elif suffix not in (".csv", ".txt"):
        wanted = wanted.with_name(f"{wanted.name}.csv")
    names = (wanted.with_stem(f"{wanted.stem}-{n}") if n > 1 else wanted for n in count(1))
    return next(path for path in names if not any(map(_taken, _family(path))))


def _family(path: Path) -> list[Path]:
    suffixes = (".wav", ".part2.wav", ".steps.csv", ".spans.csv")
    others = (path.with_suffix(suffix) for suffix in suffixes)
    return [path, setup_path(path), part_path(path, 2), *others]


def _taken(path: Path) -> bool:
    return path.is_symlink() or path.exists()


class Recorder:
    """Making and closing one touch the disk; `add` never does. A failure ends it with a warning."""

    def __init__(
        self,
        wanted: Path,
        contents: Contents,
        setup: Setup | None,
        warn: Callable[[str], None],
        now_s: Callable[[], float],
    ) -> None:
        """`now_s` reads the walk's clock, which is past 0 if the recording starts part way."""
        self._table_path = free_path(wanted)
        self._contents, self._setup, self._warn = contents, setup, warn
        self._now_s, self._origin_s = now_s, max(round(now_s(), 2), 0.0)
        self._anchored = not self._origin_s or "motion" not in contents.kinds
        self._waiting: deque[Reading | Mark | Note] = deque()
        self._overflowed = False
        self._rows: write.MotionRowFormat | None = None
        self._part = 1
        self._files: list[write.GrowingFile] = []
        self._closing = threading.Event()
        self.paths: list[Path] = []
        """Once it has stopped, the files that hold something."""
        try:
            self._create()
        except OSError as error:
            self._close_files()
            raise IolaError(f"Cannot record to {self._table_path}: {error.strerror}.") from error
        self.path = self._files[0].path
        self._thread = threading.Thread(target=self._run, name="recorder", daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return not self._closing.is_set()

    @property
    def backlog(self) -> int:
        """How many items are still to be written."""
        return len(self._waiting)

    def add(self, item: Reading | Mark | Note) -> None:
        if len(self._waiting) < MAX_WAITING:
            self._waiting.append(item)
        elif self.running and not self._overflowed:
            self._overflowed = True
            self._warn(f"The disk is too slow: {self.path.name} will have a gap.")

    def stop(self) -> None:
        self._closing.set()

    def close(self) -> None:
        self.stop()
        self._thread.join(CLOSE_S)

    def _create(self) -> None:
        contents, path = self._contents, self._table_path
        if "motion" in contents.kinds:
            self._table = write.GrowingTable(path, self._motion_rows(0).header)
        elif "footfall" in contents.kinds:
            self._table = write.GrowingTable(path, write.FOOTFALL_HEADER)
        else:
            self._table = write.GrowingTable(path.with_suffix(".steps.csv"), write.MARKS_HEADER)
        self._files.append(self._table)
        if "sound" in contents.kinds:
            self._wav = write.Wav(path.with_suffix(".wav"))
            self._files.insert("motion" in contents.kinds, self._wav)

    def _motion_rows(self, epoch_ms: int) -> write.MotionRowFormat:
        contents = self._contents
        return write.MotionRowFormat(epoch_ms, two_sensors=contents.two_sensors, aged=contents.aged)

    def _run(self) -> None:
        saved, last = None, False
        try:
            while not last:
                last = self._closing.wait(FLUSH_S)
                while self._waiting:
                    self._write(self._waiting.popleft())
                for file in self._files:
                    file.flush()
                if self._setup and self._setup is not saved and not self._files[0].empty:
                    save_setup(saved := self._setup, self._table_path)
        except (OSError, IolaError) as error:
            cause = error if isinstance(error, OSError) else error.__cause__
            kept = "" if self._files[0].empty else f" {self.path} holds the walk up to here."
            reason = getattr(cause, "strerror", None) or error
            self._warn(f"The recording has stopped: {reason}.{kept}")
        finally:
            self._closing.set()
            self._close_files()

    def _write(self, item: Reading | Mark | Note) -> None:
        match item:
            case Samples():
                self._write_samples(item)
            case Sound() if self._anchored:
                self._write_sound(item)
            case Footfall() if item.time_s >= self._origin_s:
                self._table.add_rows([write.footfall_row(item, self._origin_s)])
            case Mark() if self._rows:
                self._table.add_rows([self._rows.of_mark(item.time_s, item.sensor)])
            case Mark() if self._table.header == write.MARKS_HEADER:
                self._table.add_rows([f"{item.time_s - self._origin_s:.3f},unknown"])
            case Change() | SongChange() | WalkEnd() if self._setup:
                self._setup = self._setup.noting(item, self._origin_s)

    def _write_sound(self, sound: Sound) -> None:
        while not self._wav.add_sound(sound, self._origin_s):
            self._wav.flush()
            self._wav.close()
            part = self._wav.part + 1
            self._wav = write.Wav(part_path(self._table_path.with_suffix(".wav"), part), part)
            self._files.append(self._wav)

    def _write_samples(self, samples: Samples) -> None:
        arrival_s = float(samples.arrival_s[0])
        if not self._anchored:
            self._anchored, self._origin_s = True, arrival_s
        if self._rows is None:
            self._rows = self._motion_rows(round(1000 * (time.time() - self._now_s())))
        if arrival_s - self._origin_s >= self._part * PART_S:
            self._part += 1
            self._table.flush()
            self._table.close()
            self._table = write.GrowingTable(
                part_path(self._table_path, self._part), self._rows.header
            )
            self._files.append(self._table)
        self._table.add_rows(self._rows.of_samples(samples))

    def _close_files(self) -> None:
        for file in self._files:
            with suppress(OSError):
                file.close()
        self.paths = [file.path for file in self._files if not file.empty]
