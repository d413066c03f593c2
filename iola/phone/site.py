"""Writes a site. Every file but the page is named by its content, so it can be kept for ever."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from iola.detection.choose import motion_weights
from iola.phone import app, runtime
from iola.phone.credits import credits_text
from iola.phone.folder import PAGE, replacing_site, written_files
from iola.phone.onboard.holdings import opening_sounds
from iola.phone.onboard.links import LINKS
from iola.phone.programme import PublishedSong, Say, publish_songs
from iola.profile import Profile
from iola.song.playlist import Playlist

FORMAT_VERSION = 1


@dataclass(frozen=True, slots=True)
class Published:
    titles: tuple[str, ...]
    whole_bytes: int
    first_bytes: int
    """What is fetched before the first song can start."""


def publish(playlist: Playlist, site: Path, pyodide: Path | None, say: Say) -> Published:
    # A site inside a folder of music is not more music.
    own = {(site / name).resolve() for name in written_files(site)}
    entries = tuple(entry for entry in playlist.entries if entry.path.resolve() not in own)
    playlist = replace(playlist, entries=entries)
    engine = _within(
        f"pyodide-{runtime.VERSION}", runtime.for_any_host(runtime.find_runtime(pyodide))
    )
    with replacing_site(site) as scratch:
        songs = publish_songs(playlist, scratch, say)
        first_bytes = _write_player(scratch, songs, playlist.by_pace, engine)
        whole_bytes = sum(path.stat().st_size for path in scratch.rglob("*") if path.is_file())
    return Published(tuple(song.song.title for song in songs), whole_bytes, first_bytes)


def _write_player(
    site: Path, songs: Sequence[PublishedSong], by_pace: bool, engine: dict[str, bytes]
) -> int:
    def add(pattern: str, content: bytes) -> str:
        engine[name := pattern.format(_digest(content))] = content
        return name

    sounds = {sound.name: sound for song in songs for sound in song.sounds.values()}
    numbers = {name: number for number, name in enumerate(sounds)}
    model, values = app.packed_model(motion_weights(Profile()))
    programme = {
        "songs": [song.entry() for song in songs],
        "by_pace": by_pace,
        "sounds": {name: sound.decoded_bytes for name, sound in sounds.items()},
        "model": model,
    }
    scripts, code = app.scripts_and_styles(), app.python_code()
    folder = f"app-{_digest(*map(str.encode, scripts), *scripts.values())}"
    engine |= _within(folder, scripts)
    title = f"{songs[0].song.title} · Iola"
    manifest = add("manifest-{}.json", _json(app.web_manifest(title, folder)))
    places = {
        "runtime": f"pyodide-{runtime.VERSION}/",
        "code": add("code-{}.zip", code),
        "snapshot": f"snapshot-{runtime.VERSION}-{folder}-{_digest(code)}",
        "programme": add("songs-{}.json", _json(programme)),
        "weights": add("model-{}.bin", values),
        "icon": f"{folder}/{app.OWN}/icon-512.png",
    }
    openings = [
        list(dict.fromkeys(song.sounds[path] for path in opening_sounds(song.song)))
        for song in songs
    ]
    catalogue = {
        "iola_catalogue": FORMAT_VERSION,
        "engine": {name: len(content) for name, content in engine.items()},
        "sounds": {name: (site / name).stat().st_size for name in sounds},
        "songs": [
            {
                "name": song.name,
                "opening": [numbers[sound.name] for sound in opening],
                "sounds": [numbers[sound.name] for sound in song.sounds.values()],
            }
            for song, opening in zip(songs, openings, strict=True)
        ],
        "places": places,
        "radios": {kind: link.radio._asdict() for kind, link in LINKS.items()},
    }
    page = app.page(
        title, app=folder, site=add("site-{}.json", _json(catalogue)), manifest=manifest
    )
    engine[PAGE] = page.encode(errors="replace")
    engine["sw.js"] = (app.PACKAGE / app.OWN / "sw.js").read_bytes()
    engine["credits.txt"] = credits_text([song.song for song in songs]).encode(
        "utf-8-sig", "replace"
    )
    for name, content in engine.items():
        (site / name).parent.mkdir(parents=True, exist_ok=True)
        (site / name).write_bytes(content)
    first = [*engine, *(name for sound in openings[0] for name in sound.files)]
    return sum((site / name).stat().st_size for name in first)


def _within(folder: str, files: Mapping[str, bytes]) -> dict[str, bytes]:
    return {f"{folder}/{name}": content for name, content in files.items()}


def _digest(*contents: bytes) -> str:
    return hashlib.sha256(b"\0".join(contents)).hexdigest()[:12]


def _json(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":"), allow_nan=False).encode()
