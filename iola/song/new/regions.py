"""Cutting one long bounce into sections, at its markers."""

import re
from collections import Counter
from dataclasses import replace

from iola.core.timeline import BeatMap
from iola.song import fit
from iola.song.contour import Contour
from iola.song.new.embedded import MAX_MARKERS, Marker
from iola.song.new.names import SECTION, Naming, read_label
from iola.song.new.passages import SHORTEST_S

_SHORTEST_SECTION_S = 3.0
"""Unnamed markers that are closer than this slice a loop at its hits."""
_NOT_MUSIC = r"count(-?in|-?off)?|click|pre-?roll|tempo(-.*)?"
_UNNAMED = r"((marker|region|cue|loop|locator|slice|m|r)-?)?\d*"


def cut(markers: list[Marker], contour: Contour) -> list[tuple[Naming, tuple[float, float]]]:
    """The sections in order, each with its region. None, if the markers do not mark sections."""
    spans = _spans(markers, contour) if len(markers) <= MAX_MARKERS else []
    namings = [read_label(label) for label, _, _ in spans]
    is_named = any(re.match(rf"({SECTION})(?![a-z])", naming.section) for naming in namings)
    lengths_s = [to_s - from_s for _, from_s, to_s in spans]
    if len(spans) < 2 or not (is_named or min(lengths_s[1:-1] or lengths_s) >= _SHORTEST_SECTION_S):
        return []
    found, uses = [], Counter[str]()
    for place, (naming, (_, from_s, to_s)) in enumerate(zip(namings, spans, strict=True), 1):
        name = f"part-{place}" if re.fullmatch(_UNNAMED, naming.section) else naming.section
        if not re.fullmatch(_NOT_MUSIC, name):
            uses[name] += 1
            while uses[name] > 1:
                name = f"{name}-{uses[name]}"
                uses[name] += 1
            found.append((replace(naming, section=name, order=place), (from_s, to_s)))
    return found


def _spans(markers: list[Marker], contour: Contour) -> list[tuple[str, float, float]]:
    """Regions if there are several. Otherwise each marker runs to the next."""
    end_s = contour.duration_s
    regions = [(each.label, each.start_s, min(each.end_s, end_s)) for each in markers if each.end_s]
    if len(regions) < 2 and markers:
        starts = [("", 0.0), *((each.label, min(each.start_s, end_s)) for each in markers)]
        ends_s = [start_s for _, start_s in starts[1:]] + [end_s]
        regions = [(*start, to_s) for start, to_s in zip(starts, ends_s, strict=True)]
        if ends_s[0] < _SHORTEST_SECTION_S:
            del regions[0]
        # A marker at the end of the music leaves its tail with the last section.
        last = regions[-1][1]
        if len(regions) > 1 and fit.dies_away(contour, BeatMap.steady(60), last):
            regions[-2:] = [(*regions[-2][:2], end_s)]
    return [
        (label, from_s, to_s)
        for label, from_s, to_s in regions
        if to_s - from_s >= SHORTEST_S and not contour.between(from_s, to_s).is_silent
    ]
