"""What a recording keeps beside its rows: how the engine was set up, and where it goes on."""

import json
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from itertools import count, takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeAlias

from iola.atomic import writing
from iola.core.errors import IolaError
from iola.core.play_order import SongAction
from iola.core.song import Song
from iola.profile import Profile, profile_from_json, profile_to_json

if TYPE_CHECKING:
    from iola.stored import Stored

FORMAT_VERSION = 1
MAX_TOTAL_LATENCY_MS = 10_000.0
MAX_CHANGES, MAX_SONG_CHANGES = 5000, 1000
"""These keep the file small enough to be read back."""
MAX_TIME_S = 1e9
MAX_GAIN = 100.0


@dataclass(frozen=True, slots=True)
class Change:
    """From the tick at `time_s` on, `latency_ms`, `tightness` or `detector.NAME` was `value`."""

    time_s: float
    name: str
    value: float


@dataclass(frozen=True, slots=True)
class SongChange:
    """What the engine was told about its songs, just before the tick at `time_s`."""

    time_s: float
    action: SongAction
    path: str | None = None
    """The song's absolute path. It only picks among the songs that a render is given."""
    gain: float = 1.0

    @classmethod
    def of(cls, time_s: float, action: SongAction, song: Song | None) -> Self:
        if song is None:
            return cls(time_s, action)
        return cls(time_s, action, song.path.absolute().as_posix(), song.gain)


@dataclass(frozen=True, slots=True)
class WalkEnd:
    time_s: float


Note: TypeAlias = Change | SongChange | WalkEnd


@dataclass(frozen=True, slots=True)
class Setup:
    latency_ms: float = 0.0
    """The whole delay from a reading's arrival to the ear."""
    seed: int = 0
    profile: Profile = field(default_factory=Profile)
    ding: bool = False
    changes: tuple[Change, ...] = ()
    songs: tuple[SongChange, ...] = ()
    end_s: float | None = None
    """When the walk ended, which need not be at its last reading."""

    def noting(self, note: Note, origin_s: float) -> Self:
        """`origin_s` is the recording's time 0 on the note's clock."""
        note = replace(note, time_s=round(note.time_s - origin_s, 6))
        if isinstance(note, Change):
            return replace(self, changes=(*self.changes, note)[:MAX_CHANGES])
        if isinstance(note, SongChange):
            return replace(self, songs=(*self.songs, note)[:MAX_SONG_CHANGES])
        return replace(self, end_s=max(note.time_s, 0.0)) if self.end_s is None else self


def setup_path(walk_path: Path) -> Path:
    return walk_path.with_suffix(".iola.json")


def part_path(walk_path: Path, number: int) -> Path:
    """Where part 2, 3, ... of a long recording is."""
    return walk_path.with_suffix(f".part{number}{walk_path.suffix}")


def recording_parts(walk_path: Path) -> list[Path]:
    """The file, and those in which the same recording goes on."""
    later = (part_path(walk_path, number) for number in count(2))
    return [walk_path, *takewhile(Path.is_file, later)] if walk_path.name else [walk_path]


def save_setup(setup: Setup, walk_path: Path) -> None:
    profile = profile_to_json(setup.profile, walk_path.parent)
    stored = {"iola_recording": FORMAT_VERSION, **asdict(setup), "profile": profile}
    with writing(setup_path(walk_path)) as scratch:
        scratch.write_text(json.dumps(stored, indent=1) + "\n", encoding="utf-8")


def load_setup(walk_path: Path) -> Setup | None:
    """None for a walk that `iola play` did not record."""
    if not walk_path.name or not (path := setup_path(walk_path)).is_file():
        return None
    from iola.stored import check_version, read_json, validated

    try:
        check_version(stored := read_json(path), "iola_recording", FORMAT_VERSION)
        keys = validated(_stored_setup(), stored).model_dump()
        keys["profile"] = profile_from_json(keys["profile"], path.parent)
    except (OSError, ValueError) as error:
        raise IolaError(
            f"{path} cannot be read as a recording's setup: {error}. Move it away to do without."
        ) from error
    keys["changes"] = tuple(Change(**change) for change in keys["changes"])
    keys["songs"] = tuple(SongChange(**change) for change in keys["songs"])
    keys["seed"] = int(keys["seed"])
    return Setup(**keys)


@cache
def _stored_setup() -> type["Stored"]:
    """Made on first use: pydantic takes a while to load, and most walks have no setup."""
    from pydantic import Field, model_validator

    from iola.stored import Stored

    class Timed(Stored):
        time_s: float = Field(ge=-MAX_TIME_S, le=MAX_TIME_S)

    class StoredChange(Timed):
        name: str
        value: float

        @model_validator(mode="after")
        def _in_range(self) -> Self:
            most = {"latency_ms": MAX_TOTAL_LATENCY_MS, "tightness": 1}.get(self.name)
            if most and not 0 <= self.value <= most:
                raise ValueError(f"{self.name} must be from 0 to {most:g}")
            return self

    class StoredSongChange(Timed):
        action: SongAction
        path: str | None = None
        gain: float = Field(1.0, ge=0, le=MAX_GAIN)

    class StoredSetup(Stored):
        latency_ms: float = Field(ge=0, le=MAX_TOTAL_LATENCY_MS)
        seed: float = Field(ge=0, lt=2**32)
        profile: Any
        ding: bool = False
        changes: list[StoredChange] = Field([])
        songs: list[StoredSongChange] = Field([])
        end_s: float | None = Field(None, ge=0, le=MAX_TIME_S)

    return StoredSetup
