"""The sound files of a folder, each listened to once."""

import os
from dataclasses import dataclass
from pathlib import Path, PurePath

from iola.audio.stream import probe_sound
from iola.core.errors import IolaError
from iola.song.assets import MAX_FILES, admit
from iola.song.contour import Contour, trace
from iola.song.new.embedded import Embedded, read_embedded
from iola.sound_file import SUFFIXES, SUFFIXES_TO_CONVERT

_FOLDERS_DEEP = 3
_LOSSY = (".mp3", ".ogg", ".oga", ".opus", *SUFFIXES_TO_CONVERT)


@dataclass(frozen=True, slots=True)
class BounceFile:
    contour: Contour
    embedded: Embedded


def read_bounces(folder: Path, notes: list[str]) -> dict[PurePath, BounceFile]:
    """By their paths from the folder. What was left out is added to `notes`."""
    bounces = {}
    for file in _sound_files(folder):
        try:
            if not file.as_posix().replace("\xa0", " ").isprintable() or "\\" in file.as_posix():
                raise IolaError(f"{file!r} has a character that a song cannot name. Rename it.")
            info = admit(probe_sound(folder / file), str(file))
            contour = trace(folder / file)
            bounces[file] = BounceFile(contour, read_embedded(folder / file, info.rate_hz))
        except IolaError as error:
            notes.append(f"Left out: {error}")
    if not bounces:
        example = 'Put your bounces there, named like "Verse 112bpm Drums.wav" or verse_112.flac.'
        raise IolaError(
            f"{folder} holds no sound that Iola can read. {notes[0] if notes else example}"
        )
    return bounces


def _sound_files(folder: Path) -> list[PurePath]:
    """Lossless files come first, so that one is preferred to its own MP3."""
    files: list[PurePath] = []
    for root, folders, names in os.walk(folder):
        inside = PurePath(root).relative_to(folder)
        deeper = len(inside.parts) < _FOLDERS_DEEP
        folders[:] = [name for name in folders if deeper and not name.startswith((".", "__"))]
        files += (
            inside / name
            for name in names
            if not name.startswith(".")
            and PurePath(name).suffix.lower() in SUFFIXES | SUFFIXES_TO_CONVERT
        )
        if len(files) > MAX_FILES:
            raise IolaError(
                f"{folder} holds over {MAX_FILES:,} sound files. Give one song's folder."
            )
    return sorted(files, key=lambda file: (file.suffix.lower() in _LOSSY, file.as_posix().lower()))
