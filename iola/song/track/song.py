"""A track as a song of one section and one take."""

import re
from fractions import Fraction
from pathlib import Path
from statistics import mode

from iola.core.song import Section, Song, Stem, Take
from iola.core.timeline import BeatMap
from iola.song.takes import MAIN_STEM
from iola.song.track.analysis import TrackAnalysis
from iola.song.track.cache import analyse_track
from iola.sound_file import SUFFIXES, SUFFIXES_TO_CONVERT

SECTION = "track"
NOMINAL_BPM, NOMINAL_BAR_BEATS = 120.0, 4
"""Music with no beat still needs bar lines to resume at. These are 2 s apart."""


def is_track(path: Path) -> bool:
    """Judged by the name alone."""
    return path.suffix.lower() in SUFFIXES | SUFFIXES_TO_CONVERT


def track_song(path: Path) -> Song:
    analysis, path = analyse_track(path), path.absolute()
    from_s, to_s = analysis.sound_s
    if analysis.steady:
        beat_map, bars = BeatMap(analysis.beats_s), analysis.bar_beats
    else:
        beat_map = BeatMap.steady(NOMINAL_BPM, from_s)
        bars = (NOMINAL_BAR_BEATS,) * max(1, int(beat_map.beat_at(to_s) / NOMINAL_BAR_BEATS))
    stem = Stem(MAIN_STEM, path, analysis.duration_s)
    bpm = analysis.bpm or NOMINAL_BPM
    take = Take(bpm, beat_map, (stem,), octaves=("half", "double"), region_s=analysis.sound_s)
    section = Section(
        SECTION,
        tuple(map(Fraction, bars)),
        (take,),
        follow="lock" if analysis.steady else "free",
        ends_song=True,
    )
    return Song(_title(path), path, SECTION, {SECTION: section}, files=(path,))


def remark(song: Song) -> str | None:
    """What a listener should be told before the song plays."""
    if is_track(song.path) and song.sections[song.start].follow == "free":
        return f"{song.title} has no steady beat, so it plays as recorded."
    return None


def describe_track(path: Path) -> list[str]:
    analysis = analyse_track(path)
    minutes, seconds = divmod(round(analysis.duration_s), 60)
    facts = f"A track of {minutes}:{seconds:02}, at {analysis.loudness_lufs:.1f} LUFS."
    return [facts, _describe_beat(analysis)]


def _describe_beat(analysis: TrackAnalysis) -> str:
    if not analysis.steady:
        return "It has no steady beat, so it plays as recorded."
    beats_s, bars = analysis.beats_s, analysis.bar_beats
    span = min(8, len(beats_s) - 1)
    bpms = [60 * span / (end - start) for start, end in zip(beats_s, beats_s[span:], strict=False)]
    drift = f", between {min(bpms):.0f} and {max(bpms):.0f}" if max(bpms) - min(bpms) > 2 else ""
    return (
        f"{analysis.bpm:.1f} bpm{drift}: {len(bars)} bars of {mode(bars)}/4, "
        f"the first at {beats_s[0]:.2f} s."
    )


def _title(path: Path) -> str:
    return re.sub(r"[\s\0-\x1f\x7f-\x9f\ud800-\udfff]+", " ", path.stem).strip() or "Untitled"
