"""Loading a song, by the name of a shipped one or by its path."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from iola import shipped
from iola.core.errors import IolaError, did_you_mean
from iola.core.song import Song
from iola.song.build import Builder
from iola.song.document import MAX_BYTES, Keys, Text, Value, parse
from iola.song.faults import Faults, Unreadable
from iola.song.format import VERSION, SongSpec
from iola.song.track.song import is_track as is_track
from iola.song.track.song import track_song
from iola.text import decode, first_guessed_line, read_bytes

SONG_FILE = "song.yaml"


@dataclass(frozen=True, slots=True)
class Draft:
    """As much of a song as could be read. With errors in `faults`, it is not fit to play."""

    song: Song
    spec: SongSpec
    builder: Builder


def load_song(name_or_path: str | os.PathLike[str]) -> Song:
    """Load a YAML file, a folder that holds song.yaml, a shipped song, or a finished track.

    Sound is read only to find the beats of a track that has not been loaded before.
    """
    path = find_song(name_or_path)
    if is_track(path):
        return track_song(path)
    faults = Faults(path)
    draft = read_draft(faults)
    if draft and not faults.errors:
        return draft.song
    first, *others = faults.errors
    more = f" (`iola check` lists this and {len(others)} more.)" if others else ""
    raise IolaError(f"{faults.path}:{first.line}: {first.message}{more}")


def find_song(name_or_path: str | os.PathLike[str]) -> Path:
    """The YAML file or track. The user's own files come before a shipped song of the same name."""
    path, name = Path(name_or_path), os.fspath(name_or_path)
    if path.is_dir():
        found = [each for each in path.iterdir() if each.name.lower() in (SONG_FILE, "song.yml")]
        if found:
            return min(found, key=lambda each: (each.name != SONG_FILE, each.name))
    elif path.exists():
        return path
    names = shipped.composition_names()
    if name.lower() in names:
        return shipped.COMPOSITIONS / name.lower() / SONG_FILE
    if path.is_dir():
        other = next((each for each in sorted(path.glob("*.y*ml"))), None)
        advice = (
            f"Did you mean {other}?" if other else "`iola new` writes one from the stems in it."
        )
        raise IolaError(f"The folder {path} holds no {SONG_FILE}. {advice}")
    nearby = [
        each.name
        for each in path.parent.glob("*")
        if each.is_dir() or ".y" in each.suffix or is_track(each)
    ]
    advice = did_you_mean(path.name, [*names, *nearby])
    advice = advice or (
        f" Give a YAML file, its folder, a sound file, or a shipped song: {', '.join(names)}."
    )
    raise IolaError(f"There is no song {name}.{advice}")


def read_draft(faults: Faults) -> Draft | None:
    """Read the song at `faults.path`, noting what is wrong. None if reading had to stop."""
    with suppress(Unreadable):
        data = read_bytes(faults.path, MAX_BYTES)
        if line := first_guessed_line(data):
            faults.warn(line, "This is not UTF-8, so it is read as Windows-1252. Save it as UTF-8.")
        document = parse(decode(data), faults)
        _check_version(document, faults)
        spec = SongSpec.model_validate(document, context=faults)
        builder = Builder(spec, faults.path.absolute(), faults)
        return Draft(builder.song(), spec, builder)
    return None


def _check_version(document: Value, faults: Faults) -> None:
    """A newer song's keys would all be reported as mistakes, so its version is looked at first."""
    if not isinstance(document, Keys):
        what = "empty" if document is None else "not a song"
        raise faults.fatal(
            1, f"This file is {what}. `iola new FOLDER` writes a song to start from."
        )
    version = document.get(Text("iola"))
    if version is None:
        faults.warn(
            document.line, f"The format's version is not given. Add iola: {VERSION} at the top."
        )
    with suppress(ValueError):
        if isinstance(version, Text) and float(version) > VERSION:
            raise faults.fatal(
                version.line,
                f"This song is in format version {float(version):g}, and this Iola reads version "
                f"{VERSION}. Upgrade Iola to play it.",
            )
