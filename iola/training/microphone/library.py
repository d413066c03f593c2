"""The real sounds that walks are mixed from: single steps and noise, listed in an index.csv."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
import soxr

from iola.arrays import Audio
from iola.core.errors import IolaError
from iola.sound_file import probe
from iola.training.index import INDEX_NAME, has_column, read_rows
from iola.training.microphone.signals import RATE_HZ

COLUMNS = ("file", "kind", "group", "use")
KINDS = ("oneshot", "noise", "walk")
"""A walk has no labels here, so nothing is mixed from it."""
USES = ("train", "test")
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
    if index.name != INDEX_NAME or not has_column(index, "kind"):
        return False
    return any(read_rows(index, "kind", lambda row: row["kind"].lower() in KINDS))


def load_library(path: Path, use: str) -> Library:
    index = _index(path)
    clips: dict[str, list[LibrarySound]] = {"oneshot": [], "noise": []}
    for name, kind, group, row_use in read_rows(index, "kind", _checked):
        if row_use == use and kind in clips:
            clips[kind].append(LibrarySound(Path(name).stem, group, _read(index.parent / name)))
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
    return path / INDEX_NAME if path.is_dir() else path


def _checked(row: Mapping[str, str]) -> tuple[str, str, str, str]:
    if missing := [column for column in COLUMNS if not row.get(column)]:
        raise ValueError(f"there is no {missing[0]}")
    if (kind := row["kind"].lower()) not in KINDS or (use := row["use"].lower()) not in USES:
        raise ValueError(f"kind must be one of {', '.join(KINDS)}, and use {' or '.join(USES)}")
    return row["file"], kind, row["group"], use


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
