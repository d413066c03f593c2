"""A song for live tests, and finding its beats in what was heard."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.clicks import RATE_HZ, Studio, find_clicks
from iola.arrays import Audio, Times

TEMPOS = (80, 100, 120, 140)


def click_song(folder: Path) -> Path:
    """Two sections of one bar, which take turns by way of a fill and its crash."""
    studio, pitches_hz = Studio(folder), dict.fromkeys(map(float, TEMPOS), 1000.0)
    sections = {
        "verse": studio.section(1, pitches_hz, next=[{"to": "chorus", "fill": "roll"}]),
        "chorus": studio.section(1, pitches_hz, next=[{"to": "verse"}]),
    }
    return studio.song(sections, title="Clicks", fills={"roll": studio.fill(1, TEMPOS)}).path


def click_frames(audio: Audio) -> NDArray[np.intp]:
    return np.rint(find_clicks(audio)[0] * RATE_HZ).astype(np.intp)


def nearest_errors(times_s: Times, references_s: Times) -> Times:
    """How far each time lies after the reference nearest to it."""
    errors_s = np.subtract.outer(times_s, references_s)
    return np.asarray(errors_s[np.arange(len(times_s)), np.abs(errors_s).argmin(axis=1)])


def short_songs(folder: Path, *titles: str, bars: int = 1) -> list[Path]:
    """Songs that end by themselves. The first clicks at 1000 Hz, the next at 2000, and so on."""
    paths = []
    for number, title in enumerate(titles, 1):
        (folder / title).mkdir()
        studio = Studio(folder / title)
        section = studio.section(bars, {200: 1000.0 * number}, end=True)
        paths.append(studio.song({"only": section}, title=title).path)
    return paths
