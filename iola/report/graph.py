"""The song's sections and the ways between them, as SVG, with the path that was taken.

Sections stand in a column in the song's order. Ways down it curve to the right and ways back up
to the left, so no line crosses a section, whatever the song.
"""

from collections import Counter, defaultdict
from html import escape
from itertools import pairwise

from iola.core.song import Song
from iola.report.story import Story
from iola.report.words import clock

WIDTH, BOX_WIDTH, BOX_HEIGHT, ROW_HEIGHT = 380, 168, 36, 48
WIDEST_CURVE = (WIDTH - BOX_WIDTH) // 2 - 14
MOST_WAYS = 30
"""More lines than this cannot be followed, so only the song's own path is drawn."""
NAME_CHARACTERS = 20
HUES = (215, 150, 25, 285, 50, 185, 335, 95, 250, 0)
"""Neighbours differ most."""


def hue(index: int) -> int:
    return HUES[index % len(HUES)]


def section_graph(song: Song, story: Story) -> str:
    rows = {name: row for row, name in enumerate(song.sections)}
    arrivals = story.of("section")
    moves = [(event.details["previous"], event.details["name"]) for event in arrivals]
    taken = Counter(move for move in moves if move[0])
    possible = [
        (name, to)
        for name, section in song.sections.items()
        for rule in section.rules
        for to in rule.to
    ]
    ways = [way for way in dict.fromkeys(possible) if way not in taken] + list(taken)
    asides = {
        name
        for name, each in song.sections.items()
        if each.rules and not any(r.to for r in each.rules)
    }
    if len(ways) > MOST_WAYS:
        ways = [way for way in taken if asides.isdisjoint(way)]
    # Coming back from a rest is no new visit.
    visits = Counter(
        name
        for (left, _), (previous, name) in pairwise([(None, None), *moves])
        if not (previous in asides and name == left)
    )
    first_s = {event.details["name"]: event.time_s for event in reversed(arrivals)}
    played_s: defaultdict[str, float] = defaultdict(float)
    for span in story.playing("section"):
        played_s[span.event.details["name"]] += span.end_s - span.start_s

    drawn = [_way(way, rows, taken[way]) for way in ways]
    lines = [line for line, _ in drawn] + [label for _, label in drawn]
    boxes = [
        _box(name, row, visits[name], played_s[name], first_s.get(name))
        for name, row in rows.items()
    ]
    return (
        f'<svg id="graph" viewBox="0 0 {WIDTH} {len(rows) * ROW_HEIGHT}" role="img" '
        f'aria-label="Sections and the path taken">{"".join(lines + boxes)}</svg>'
    )


def _way(way: tuple[str, str], rows: dict[str, int], count: int) -> tuple[str, str]:
    """Its line, and its count, which goes over all the lines."""
    start, end = (rows[name] for name in way)
    side = 1 if end >= start else -1
    x = (WIDTH + side * BOX_WIDTH) / 2
    reach = (abs(end - start) / max(len(rows) - 1, 1)) ** 0.75
    bulge = side * max(WIDEST_CURVE * reach, 20)
    # A way leaves from the near half of a box and arrives at the near half of the other.
    inset = side * (BOX_HEIGHT / 2 - 4) * (1 - 0.8 * reach) * (1 if end != start else -0.6)
    from_y, to_y = (start + 0.5) * ROW_HEIGHT + inset, (end + 0.5) * ROW_HEIGHT - inset
    far = x + bulge * 4 / 3
    curve = f"M{x} {from_y:.0f}C{far:.0f} {from_y:.0f} {far:.0f} {to_y:.0f} {x} {to_y:.0f}"
    arrow = f"M{x} {to_y:.0f}l{7 * side} -3.5v7z"
    title = escape(f"{way[0]} → {way[1]}: " + (f"taken {_times(count)}" if count else "not taken"))
    label = (
        f'<text class="count" x="{x + bulge:.0f}" y="{(from_y + to_y) / 2 + 4:.0f}">{count}</text>'
    )
    line = (
        f'<g class="way{" taken" * bool(count)}"><title>{title}</title><path d="{curve}"/>'
        f'<path class="arrow" d="{arrow}"/></g>'
    )
    return line, label * bool(count)


def _box(name: str, row: int, visits: int, played_s: float, first_s: float | None) -> str:
    y = (row + 0.5) * ROW_HEIGHT
    short = name if len(name) <= NAME_CHARACTERS else f"{name[: NAME_CHARACTERS - 1]}…"
    played = "not reached"
    if first_s is not None:
        played = f"{_times(visits)}, {clock(played_s)}; first at {clock(first_s)}"
    return (
        f'<g class="box{" taken" * bool(visits)}" style="--hue:{hue(row)}">'
        f"<title>{escape(name)}</title>"
        f'<rect x="{(WIDTH - BOX_WIDTH) / 2}" y="{y - BOX_HEIGHT / 2}" '
        f'width="{BOX_WIDTH}" height="{BOX_HEIGHT}" rx="7"/>'
        f'<text x="{WIDTH / 2}" y="{y - 2}">{escape(short)}</text>'
        f'<text x="{WIDTH / 2}" y="{y + 12}" class="played">{played}</text></g>'
    )


def _times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count} times")
