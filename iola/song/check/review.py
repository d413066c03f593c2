"""Every check, run on one song."""

import os
from contextlib import suppress
from dataclasses import dataclass

from iola.song.check.coverage import describe_coverage
from iola.song.check.flow import check_flow
from iola.song.check.sound import check_sound
from iola.song.faults import Faults, Unreadable
from iola.song.load import find_song, read_draft


@dataclass(frozen=True, slots=True)
class Review:
    faults: Faults
    coverage: list[str]


def review_song(name_or_path: str | os.PathLike[str]) -> Review:
    faults = Faults(find_song(name_or_path))
    if not (draft := read_draft(faults)):
        return Review(faults, [])
    with suppress(Unreadable):
        check_flow(draft, faults)
        check_sound(draft, faults)
    # Takes that are at fault would show as gaps.
    return Review(faults, [] if faults.errors else describe_coverage(draft.song))
