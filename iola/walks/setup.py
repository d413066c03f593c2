"""What a recording keeps beside its rows: how the engine was set up, and where it goes on."""

import json
from dataclasses import asdict, dataclass, field
from itertools import count, takewhile
from pathlib import Path
from typing import Any

from iola.atomic import writing
from iola.core.errors import IolaError
from iola.profile import MAX_BYTES, Profile, profile_from_json, profile_to_json

FORMAT_VERSION = 1
MAX_TOTAL_LATENCY_MS = 10_000.0
MAX_CHANGES = 5000
"""Keeps the file well under MAX_BYTES."""


@dataclass(frozen=True, slots=True)
class Change:
    """From the tick at `time_s` on, `latency_ms`, `tightness` or `detector.NAME` was `value`."""

    time_s: float
    name: str
    value: float


@dataclass(frozen=True, slots=True)
class Setup:
    latency_ms: float = 0.0
    """The whole delay from a reading's arrival to the ear."""
    seed: int = 0
    profile: Profile = field(default_factory=Profile)
    ding: bool = False
    changes: tuple[Change, ...] = ()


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
    stored = {
        "iola_recording": FORMAT_VERSION,
        "latency_ms": setup.latency_ms,
        "seed": setup.seed,
        "ding": setup.ding,
        "profile": profile_to_json(setup.profile, walk_path.parent),
        "changes": [asdict(change) for change in setup.changes[:MAX_CHANGES]],
    }
    with writing(setup_path(walk_path)) as scratch:
        scratch.write_text(json.dumps(stored, indent=1) + "\n", encoding="utf-8")


def load_setup(walk_path: Path) -> Setup | None:
    """None for a walk that `iola play` did not record."""
    if not walk_path.name or not (path := setup_path(walk_path)).is_file():
        return None
    try:
        if path.stat().st_size > MAX_BYTES:
            raise ValueError(f"it is larger than {MAX_BYTES:,} bytes")
        return _setup_from_json(json.loads(path.read_bytes()), path.parent)
    except (OSError, ValueError, RecursionError) as error:
        raise IolaError(
            f"{path} cannot be read as a recording's setup: {error}. Move it away to do without."
        ) from error


def _setup_from_json(stored: Any, folder: Path) -> Setup:
    if not isinstance(stored, dict) or "iola_recording" not in stored:
        raise ValueError("it has no iola_recording key")
    if stored["iola_recording"] != FORMAT_VERSION:
        raise ValueError(f"it is in format {stored['iola_recording']}, which needs a newer Iola")
    changes = stored.get("changes", [])
    if not isinstance(changes, list) or not all(isinstance(change, dict) for change in changes):
        raise ValueError("changes must be a list of changes")
    return Setup(
        latency_ms=_number(stored, "latency_ms", 0, MAX_TOTAL_LATENCY_MS),
        seed=int(_number(stored, "seed", 0, 2**32 - 1)),
        profile=profile_from_json(stored.get("profile"), folder),
        ding=stored.get("ding") is True,
        changes=tuple(map(_change_from_json, changes)),
    )


def _change_from_json(stored: dict[str, Any]) -> Change:
    name = str(stored.get("name"))
    limits = {"latency_ms": (0, MAX_TOTAL_LATENCY_MS), "tightness": (0, 1)}.get(name, (-1e9, 1e9))
    return Change(_number(stored, "time_s", -1e9, 1e9), name, _number(stored, "value", *limits))


def _number(stored: dict[str, Any], key: str, low: float, high: float) -> float:
    value = stored.get(key)
    if not isinstance(value, int | float) or not low <= value <= high:
        raise ValueError(f"{key} must be a number from {low:g} to {high:g}")
    return float(value)
