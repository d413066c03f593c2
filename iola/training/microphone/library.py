"""The real sounds that walks are mixed from: single steps and noise, listed in an index.csv."""

import csv
import io
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
import soxr

from iola.arrays import Audio
from iola.core.errors import IolaError
from iola.sound_file import probe
from iola.text import read_text
from iola.training.microphone.signals import RATE_HZ

COLUMNS = ("file", "kind", "group", "use")
KINDS = ("oneshot", "noise", "walk")
"""A walk has no labels here, so nothing is mixed from it."""
USES = ("train", "test")
MAX_INDEX_BYTES = 50_000_000
ONSET_SHARE = 0.35
"""A step lands where its loudness first reaches this share of its peak: heel, not toe."""
ONSET_WINDOW_S = 0.005
VALIDATION_SHARE = 0.25


@dataclass(frozen=True, slots=True, eq=False)
class LibrarySound:
    name: str
    group: str
    """One recordist. A group is never on both sides of a split."""
    sound: Audio

    @property
    def category(self) -> str:
        """Of noise: the first word of its name, such as `speech`."""
        return self.name.split("_")[0]

    @property
    def surface(self) -> str:
        """Of a step: its name without the number. One walk is made from one surface."""
        return self.name.rsplit("_", 1)[0]


@dataclass(frozen=True, slots=True)
class Library:
    steps: tuple[LibrarySound, ...] = ()
    noises: tuple[LibrarySound, ...] = ()

    def surfaces(self) -> list[list[LibrarySound]]:
        names = sorted({clip.surface for clip in self.steps})
        return [[clip for clip in self.steps if clip.surface == name] for name in names]

    def where(self, keep: Callable[[LibrarySound], bool]) -> "Library":
        return Library(tuple(filter(keep, self.steps)), tuple(filter(keep, self.noises)))

    def split(self, seed: int) -> tuple["Library", "Library"]:
        """Training and validation parts. A quarter of the groups of each sort is held out."""
        random = np.random.default_rng(seed)
        sorts = [{clip.group for clip in self.steps}] + [
            {clip.group for clip in self.noises if clip.category == category}
            for category in sorted({clip.category for clip in self.noises})
        ]
        held: set[str] = set()
        for groups in sorts:
            held.update(random.permutation(sorted(groups))[: round(VALIDATION_SHARE * len(groups))])
        return (
            self.where(lambda clip: clip.group not in held),
            self.where(lambda clip: clip.group in held),
        )


def is_library(path: Path) -> bool:
    """Whether this is an index.csv of single steps and noise, or a folder with one."""
    index = _index(path)
    if index.name != "index.csv" or not index.is_file():
        return False
    return any(row.get("kind", "").lower() in KINDS for row in _rows(index))


def load_library(path: Path, use: str) -> Library:
    index = _index(path)
    clips: dict[str, list[LibrarySound]] = {"oneshot": [], "noise": []}
    for line, row in enumerate(_rows(index), start=2):
        if not any(row.values()):
            continue
        if missing := [column for column in COLUMNS if not row.get(column)]:
            raise IolaError(f"{index}, line {line}: there is no {missing[0]}.")
        kind, row_use = row["kind"].lower(), row["use"].lower()
        if kind not in KINDS or row_use not in USES:
            raise IolaError(
                f"{index}, line {line}: kind must be one of {', '.join(KINDS)}, "
                f"and use {' or '.join(USES)}."
            )
        if row_use == use and kind in clips:
            file = index.parent / row["file"]
            clips[kind].append(LibrarySound(file.stem, row["group"], _read(file)))
    if not any(clips.values()):
        raise IolaError(f"{index} lists no oneshot or noise whose use is {use}.")
    return Library(tuple(clips["oneshot"]), tuple(clips["noise"]))


def onset_s(step: Audio) -> float:
    """When the foot lands in the sound of one step."""
    width = round(ONSET_WINDOW_S * RATE_HZ)
    energy = np.cumsum(np.square(np.pad(step, width), dtype=np.float64))
    power = energy[width:] - energy[:-width]
    return max(int(np.argmax(power >= ONSET_SHARE**2 * power.max())) - width // 2, 0) / RATE_HZ


def _index(path: Path) -> Path:
    return path / "index.csv" if path.is_dir() else path


def _rows(index: Path) -> list[dict[str, str]]:
    """One for each line after the first, with names and cells trimmed."""
    text = read_text(index, MAX_INDEX_BYTES)
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    try:
        header, *rows = list(csv.reader(io.StringIO(text), delimiter=delimiter)) or [[]]
    except csv.Error as error:
        raise IolaError(f"{index} cannot be read as a table: {error}.") from error
    names = [name.strip().lower() for name in header]
    return [dict(zip(names, map(str.strip, row), strict=False)) for row in rows]


def _read(file: Path) -> Audio:
    probe(file)
    try:
        sound, rate_hz = soundfile.read(file, dtype="float32", always_2d=True)
    except soundfile.SoundFileError as error:
        raise IolaError(f"{file} cannot be read as sound.") from error
    if len(sound) < rate_hz // 100 or not np.isfinite(sound).all() or not sound.any():
        raise IolaError(f"{file} is silent, damaged or shorter than 10 ms.")
    mono: Audio = soxr.resample(sound.mean(axis=1), rate_hz, RATE_HZ)
    return mono
