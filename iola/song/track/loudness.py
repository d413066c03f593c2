"""How loud a song is, so that one can follow another at the same level."""

from functools import cache
from pathlib import Path

import numpy as np

from iola.arrays import Times
from iola.audio.loudness import SLICE_S, LoudnessMeter, integrated_lufs
from iola.audio.stream import open_sound
from iola.core.song import Song, Take
from iola.song.track.cache import analyse_track, remembered
from iola.song.track.song import is_track
from iola.stored import Stored

USUAL_PACE = 110


class _Loudness(Stored):
    lufs: float | None


def song_loudness_lufs(song: Song) -> float | None:
    """A composed song is measured on one take of each section, with every layer in.

    None if it is silent.
    """
    if is_track(song.path):
        return analyse_track(song.path).loudness_lufs
    takes = [
        min(section.takes, key=lambda take: abs(take.pace - USUAL_PACE))
        for section in song.sections.values()
    ]
    subject = repr([(take.stems, take.region_s) for take in takes])
    files = [stem.path for take in takes for stem in take.stems]
    return remembered(_Loudness, subject, files, lambda: _measure(takes)).lufs


def _measure(takes: list[Take]) -> _Loudness:
    """Stems are different instruments, so their powers add."""
    powers_of, mixes = cache(_powers), []
    for take in takes:
        stems = [powers_of(stem.path) * stem.gain**2 for stem in take.stems]
        mix = np.zeros(max(map(len, stems)))
        for powers in stems:
            mix[: len(powers)] += powers
        from_s, to_s = take.region_s or (0, len(mix) * SLICE_S)
        mixes.append(mix[round(from_s / SLICE_S) : round(to_s / SLICE_S)])
    return _Loudness(lufs=integrated_lufs(np.concatenate(mixes)))


def _powers(path: Path) -> Times:
    stream = open_sound(path)
    meter = LoudnessMeter(stream.info.rate_hz)
    for block in stream.blocks():
        meter.feed(block)
    return meter.powers
