"""A track's song.yaml, for someone who wants to correct its beats or build on it."""

import json
from collections.abc import Iterator
from itertools import accumulate, pairwise
from pathlib import Path

from iola.atomic import writing
from iola.core.errors import IolaError
from iola.core.song import Song
from iola.song.build import MAX_BEATS
from iola.song.format import MAX_BARS, VERSION
from iola.song.load import SONG_FILE
from iola.song.track.song import SECTION, is_track, remark, track_song

METERS_IN_LINE = 8


def write_track_song(track: Path) -> tuple[Path, list[str]]:
    """The file that was written beside the track, and notes for the user."""
    song = track_song(track)
    bars = song.sections[SECTION].bar_beats
    if len(bars) > MAX_BARS or sum(bars) > MAX_BEATS:
        raise IolaError(
            f"{track} is over a section's limit of {MAX_BARS:,} bars or {MAX_BEATS:,} beats. "
            "Cut it into parts, or play it as it is."
        )
    path = _place(track)
    if path.exists() or path.is_symlink():
        raise IolaError(f"{path} already exists. Edit it, or move it away to start again.")
    with writing(path) as scratch:
        scratch.write_text("\n".join(_lines(song)) + "\n", encoding="utf-8", errors="replace")
    return path, list(filter(None, [remark(song)]))


def _place(track: Path) -> Path:
    """A song.yaml makes its whole folder one song, which would hide any other music there."""
    others = (each for each in track.parent.iterdir() if each.name != track.name)
    shared = any(is_track(each) or (each.is_dir() and each.name[0] != ".") for each in others)
    return track.with_suffix(".yaml") if shared else track.with_name(SONG_FILE)


def _lines(song: Song) -> Iterator[str]:
    section = song.sections[SECTION]
    take, bars = section.takes[0], [int(beats) for beats in section.bar_beats]
    yield "# Every key is described in Iola's song reference. After each edit, run iola check."
    yield f"iola: {VERSION}"
    yield f"title: {_quoted(song.title)}"
    yield f"follow: {section.follow}  # lock: beats on steps; tempo: pace only; free: as recorded"
    yield f"sections:\n  {SECTION}:"
    yield "    end: true  # without this, it repeats"
    yield f"    bars: {len(bars)}"
    if len(set(bars)) == 1:
        yield f"    meter: {bars[0]}/4"
    else:
        yield "    meter: ["
        for first in range(0, len(bars), METERS_IN_LINE):
            meters = " ".join(f"{beats}/4," for beats in bars[first : first + METERS_IN_LINE])
            yield f"      {meters}  # from bar {first + 1}"
        yield "    ]"
    yield f"    takes:\n      - audio: {_quoted('./' + song.path.name)}"
    yield "        also_in: both  # half time and double time"
    if take.region_s:
        yield f"        region: {{from: {take.region_s[0]}, to: {take.region_s[1]}}}  # seconds"
    if section.follow == "free":
        yield f"        bpm: {take.bpm:g}  # no beat was found: give its tempo, and follow: lock"
        return
    yield "        beat_times: [  # seconds into the file"
    times_s = take.beat_map.times_s
    for bar, (first, end) in enumerate(pairwise(accumulate(bars, initial=0)), 1):
        yield f"          {' '.join(f'{time_s},' for time_s in times_s[first:end])}  # bar {bar}"
    yield f"          {times_s[-1]}  # the end of the last bar\n        ]"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
