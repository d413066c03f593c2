"""Which paces a section's takes reach, and which they leave out."""

from collections.abc import Iterable
from dataclasses import dataclass

from iola.core.conductor.takes import fits_of
from iola.core.song import TAKE_REACH, Section, Song

PACES = range(60, 201)
"""From a stroll to a run."""

_PACES_PER_MARK = 2
_LEGEND = (
    f"# within {TAKE_REACH - 1:.0%} of a take   = in half or double time   . a gap: warped further"
)


@dataclass(frozen=True, slots=True)
class Coverage:
    direct: frozenset[int]
    halved_or_doubled: frozenset[int]

    @property
    def gaps(self) -> frozenset[int]:
        return frozenset(PACES) - self.direct - self.halved_or_doubled


def coverage(section: Section) -> Coverage:
    def reached(as_recorded: bool) -> frozenset[int]:
        own = {fit.pace for fit in fits_of(section.takes) if (fit.octave == 1) == as_recorded}
        return frozenset(
            pace
            for pace in PACES
            if any(1 / TAKE_REACH <= pace / each <= TAKE_REACH for each in own)
        )

    direct = reached(as_recorded=True)
    return Coverage(direct, reached(as_recorded=False) - direct)


def describe_coverage(song: Song) -> list[str]:
    """A chart with a row for each section, and then the same in figures."""
    sections = [section for section in song.sections.values() if section.takes]
    if not sections:
        return []
    width = max(len("pace"), *(len(section.name) for section in sections)) + 2
    ruler = "".join(f"{pace:<10}" for pace in PACES[:: 10 * _PACES_PER_MARK])
    chart, figures = [f"{'pace':<{width}}{ruler}".rstrip()], []
    for section in sections:
        if section.follow == "free":
            chart.append(f"{section.name:<{width}}plays as recorded at any pace (follow: free)")
            continue
        covered = coverage(section)
        marks = (
            "#" if pace in covered.direct else "=" if pace in covered.halved_or_doubled else "."
            for pace in PACES[::_PACES_PER_MARK]
        )
        chart.append(f"{section.name:<{width}}{''.join(marks)}")
        paces = ", ".join(f"{pace:.4g}" for pace in sorted({take.pace for take in section.takes}))
        figures.append(
            f"{section.name:<{width}}takes at {paces} cover {_ranges(covered.direct)}; "
            f"gaps: {_ranges(covered.gaps)}"
        )
    return [*chart, f"{'':<{width}}{_LEGEND}", "", *figures] if figures else chart


def _ranges(paces: Iterable[int]) -> str:
    runs: list[list[int]] = []
    for pace in sorted(paces):
        if runs and runs[-1][1] == pace - 1:
            runs[-1][1] = pace
        else:
            runs.append([pace, pace])
    return ", ".join(f"{low}-{high}" if high > low else str(low) for low, high in runs) or "none"
