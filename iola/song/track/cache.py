"""What was found out about sound files, kept so that it is found once.

An entry is JSON. One that is damaged, stale or of another version is found again, and a cache that
cannot be written only costs time.
"""

import hashlib
import json
import os
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from iola.atomic import writing
from iola.core.errors import IolaError
from iola.song.track.analysis import TrackAnalysis, analyse
from iola.stored import Stored, check_version, read_json

VERSION = 2
"""Raised whenever the analysis would come out differently."""

_Found = TypeVar("_Found", bound=Stored)


def cached_analysis(path: Path) -> TrackAnalysis | None:
    """None if the file, as it is now, has not been analysed. No sound is read."""
    return _recall(TrackAnalysis, str(path.absolute()), _stamps([path]))


def analyse_track(path: Path) -> TrackAnalysis:
    return remembered(TrackAnalysis, str(path.absolute()), [path], lambda: analyse(path))


def remembered(
    kind: type[_Found], subject: str, files: Sequence[Path], find: Callable[[], _Found]
) -> _Found:
    """What `find` gives, which holds for as long as the files do not change."""
    stamps = _stamps(files)
    if (found := _recall(kind, subject, stamps)) is None:
        found = find()
        value = found.model_dump(mode="json")
        entry = {"iola_cache": VERSION, "files": stamps, "crc": _crc(value), "value": value}
        path = _entry_path(kind, subject)
        with suppress(OSError, IolaError):
            path.parent.mkdir(parents=True, exist_ok=True)
            with writing(path) as scratch:
                scratch.write_text(json.dumps(entry), encoding="ascii")
    return found


def _recall(kind: type[_Found], subject: str, stamps: list[list[int]] | None) -> _Found | None:
    with suppress(OSError, ValueError, KeyError):
        entry = read_json(_entry_path(kind, subject))
        check_version(entry, "iola_cache", VERSION)
        if stamps is not None and entry["files"] == stamps and entry["crc"] == _crc(entry["value"]):
            return kind.model_validate_json(json.dumps(entry["value"]))
    return None


def _stamps(files: Sequence[Path]) -> list[list[int]] | None:
    """A copy can keep a file's size and time of writing, but not its time of change."""
    with suppress(OSError, ValueError):
        return [[each.st_size, each.st_mtime_ns, each.st_ctime_ns] for each in map(os.stat, files)]
    return None


def _crc(value: object) -> int:
    return zlib.crc32(json.dumps(value).encode())


def _entry_path(kind: type[Stored], subject: str) -> Path:
    from platformdirs import user_cache_path

    home = os.environ.get("IOLA_HOME")
    folder = Path(home, "cache") if home else user_cache_path("iola")
    name = hashlib.sha256(os.fsencode(f"{kind.__name__} {subject}")).hexdigest()[:32]
    return folder / "tracks" / f"{name}.json"
