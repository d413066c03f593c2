"""Decodes a song while it starts to play, in the order in which it may be needed."""

import threading
from collections.abc import Callable
from math import log2

from iola.audio.clips import Clips
from iola.core.song import Song, Take
from iola.sensors.tap import USUAL_PACE


def preload(
    song: Song, clips: Clips, pace: Callable[[], float | None], stop: threading.Event
) -> None:
    """First the opening, then one-shots, then every take that suits the pace, then the others.

    The engine would have to wait for a clip that it needed sooner.
    """
    sections = song.sections.values()
    fills = {fill for section in sections for rule in section.rules for fill in rule.fills}
    opening = song.sections[song.start].takes
    takes = [take for fill in fills for take in fill.takes]
    takes += [take for section in sections for take in section.takes]
    in_takes = {stem for take in takes for stem in take.stems}
    first = [stem for take in opening for stem in take.stems]
    stems = first + [stem for stem in song.stems() if stem not in in_takes]
    while (stems or takes) and not stop.is_set():
        if stems:
            clips[stems.pop(0).path]
        else:
            now = pace() or USUAL_PACE
            takes.remove(take := min(takes, key=lambda take: _distance(take, now)))
            stems += take.stems


def _distance(take: Take, pace: float) -> float:
    """In octaves, less whole ones: a take also serves at half and double time."""
    octaves = log2(take.pace / pace)
    return abs(octaves - round(octaves))
