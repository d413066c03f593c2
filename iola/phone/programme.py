"""The songs of a site: each is checked, and its sounds are written."""

import os
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any, TypeAlias

from tqdm import tqdm

from iola.core.conductor.takes import fits_of
from iola.core.errors import IolaError
from iola.core.song import Song
from iola.phone.onboard.song_data import song_to_data
from iola.phone.sounds import FOLDER, PublishedSound, publish_sound
from iola.shipped import COMPOSITIONS
from iola.song.check.review import review_song
from iola.song.playlist import Playlist, load_songs, matched, nothing_to_play, skipped
from iola.song.track.song import is_track, remark

Say: TypeAlias = Callable[[str], object]

MAX_THREADS = 4
LARGE_BYTES = 115_000_000
"""Ten minutes of stereo. A browser needs three times as much while it decodes a sound."""


@dataclass(frozen=True, slots=True)
class PublishedSong:
    name: str
    song: Song
    sounds: Mapping[Path, PublishedSound]

    def entry(self) -> dict[str, Any]:
        """No path of the composer's computer goes with it."""
        song = self.song
        # It is by its ending that a render knows which song a recording played.
        kept = 2 if song.path.stem.lower() == "song" else 1
        own_name = "/".join(song.path.parts[-kept:])

        def rename(path: Path) -> str:
            return self.sounds[path].name if path in self.sounds else own_name

        sections = [section for section in song.sections.values() if section.follow != "free"]
        return {
            "name": self.name,
            "paces": sorted({fit.pace for section in sections for fit in fits_of(section.takes)}),
            "data": song_to_data(replace(song, path=Path(own_name), files=()), rename),
        }


def publish_songs(playlist: Playlist, site: Path, say: Say) -> list[PublishedSong]:
    """One that cannot be played is named and left out, unless it is the only one."""
    songs: dict[str, PublishedSong] = {}
    written: dict[Path, PublishedSound] = {}
    alone = len(playlist.entries) == 1
    for _, song in load_songs(playlist, say):
        try:
            sounds = _publish_sounds(song, site, written)
        except IolaError as error:
            if alone:
                raise
            say(skipped(error))
            continue
        names = (song.title if number == 1 else f"{song.title} {number}" for number in count(1))
        name = next(name for name in names if name not in songs)
        songs[name] = PublishedSong(name, song if alone else matched(song), sounds)
        for words in _remarks(song, sounds):
            say(words)
    if not songs:
        raise nothing_to_play()
    used = {name for song in songs.values() for each in song.sounds.values() for name in each.files}
    for path in (site / FOLDER).iterdir():
        if f"{FOLDER}/{path.name}" not in used:
            path.unlink()
    return list(songs.values())


def _publish_sounds(
    song: Song, site: Path, written: dict[Path, PublishedSound]
) -> dict[Path, PublishedSound]:
    paths = dict.fromkeys(stem.path for stem in song.stems())
    new = [path for path in paths if path not in written]
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, MAX_THREADS))
    try:
        sounds = pool.map(lambda path: publish_sound(path, site), new)
        bar = tqdm(sounds, song.title, len(new), leave=False, disable=None, unit="sound")
        written |= zip(new, bar, strict=True)
    finally:
        pool.shutdown(cancel_futures=True)
    return {path: written[path] for path in paths}


def _remarks(song: Song, sounds: Mapping[Path, PublishedSound]) -> Iterator[str]:
    """All that `iola check` warns of, sounds from outside the song's folder among it."""
    if words := remark(song):
        yield words
    elif not (is_track(song.path) or song.path.is_relative_to(COMPOSITIONS)):
        faults = review_song(song.path).faults
        yield from map(faults.describe, sorted(faults.found))
    for path, sound in sounds.items():
        if sound.decoded_bytes > LARGE_BYTES:
            yield f"{path} is so long that a phone may run out of memory. Cut it into pieces."
