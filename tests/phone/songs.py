"""Songs of clicks to publish. Each section clicks at its own pitch."""

from pathlib import Path

from benchmarks.clicks import Studio
from iola.phone.site import publish
from iola.song.playlist import read_playlist
from tests.phone.twins import PYODIDE

MARKUP = '<img src=x onerror="window.ran=1"> & $app'


def branching(folder, title="Clicks"):
    """Two sections of two takes, with a fill between them."""
    folder.mkdir(exist_ok=True)
    studio = Studio(folder)
    sections = {
        "verse": studio.section(2, {100: 1000, 125: 1250}, next=[{"to": "chorus", "fill": "roll"}]),
        "chorus": studio.section(2, {100: 2000, 125: 2250}, next=[{"to": "verse", "fill": "roll"}]),
    }
    return studio.song(sections, fills={"roll": studio.fill(2, (100, 125))}, title=title)


def plain(folder, title, pitch_hz, bpm=110, **keys):
    folder.mkdir(parents=True, exist_ok=True)
    studio = Studio(folder)
    return studio.song({"only": studio.section(1, {bpm: pitch_hz})}, title=title, **keys)


def published(site, *songs) -> Path:
    names = [getattr(song, "path", song) for song in songs]
    publish(read_playlist(names, print), site, PYODIDE, print)
    return site
