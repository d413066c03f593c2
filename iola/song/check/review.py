"""Every check, run on one song."""

import os
from contextlib import suppress
from dataclasses import dataclass

from iola.song.check.coverage import describe_coverage
from iola.song.check.flow import check_flow, describe_end
from iola.song.check.parts import check_parts
from iola.song.check.sound import check_sound
from iola.song.faults import Faults, Unreadable
from iola.song.load import find_song, read_draft
from iola.song.track.song import describe_track, is_track, track_song


@dataclass(frozen=True, slots=True)
class Review:
    faults: Faults
    coverage: list[str]


def review_song(name_or_path: str | os.PathLike[str]) -> Review:
    faults = Faults(find_song(name_or_path))
    if is_track(faults.path):
        song = track_song(faults.path)
        chart = describe_coverage(song) if song.sections[song.start].follow != "free" else []
        return Review(faults, [*describe_track(faults.path), *chart])
    if not (draft := read_draft(faults)):
        return Review(faults, [])
    with suppress(Unreadable):
        check_flow(draft, faults)
        check_parts(draft, faults)
        check_sound(draft, faults)
    # Takes that are at fault would show as gaps.
    if faults.errors:
        return Review(faults, [])
    return Review(faults, [*describe_coverage(draft.song), "", describe_end(draft.song)])
