"""Reading a walk from a file of any kind."""

import os
from collections.abc import Iterator
from pathlib import Path

from iola.core.errors import IolaError
from iola.sound_file import is_sound, probe
from iola.text import SNIFF_BYTES
from iola.walks.columns import find_axes, time_column
from iola.walks.footfall_list import read_footfalls
from iola.walks.gravity import PER_G
from iola.walks.motion_table import Overrides, read_motion
from iola.walks.setup import recording_parts
from iola.walks.source import open_file, open_source
from iola.walks.stamps import MAX_WALK_S
from iola.walks.table import Table
from iola.walks.walk import FootfallWalk, SoundWalk, Walk


def load_walk(
    path: str | os.PathLike[str], *, rate_hz: float | None = None, unit: str | None = None
) -> Walk:
    """Read an accelerometer table, a sound file of footsteps or a list of footfalls.

    The content decides which it is, not the name. `rate_hz` serves a table that has no usable
    times. `unit` (g, mg or m/s2) overrules what the table says or shows.
    """
    path = Path(path)
    if unit is not None and unit not in PER_G:
        raise IolaError(f"The unit must be g, mg or m/s2, not {unit}.")
    if rate_hz is not None and not 0 < rate_hz < float("inf"):
        raise IolaError(f"The rate must be above 0 samples a second, not {rate_hz}.")
    with open_file(path) as file:
        if is_sound(file.peek(SNIFF_BYTES)):
            return _sound_walk(path)
        with open_source(file, path) as source:
            table = Table(source)
            time = time_column(table)
            if axes := find_axes(table, time):
                later = _continuations(path, table)
                return read_motion(path, table, later, time, axes, Overrides(rate_hz, unit))
            return FootfallWalk(path, read_footfalls(table))


def _continuations(path: Path, first: Table) -> Iterator[Table]:
    """The further files of a long recording."""
    for part in recording_parts(path)[1:]:
        with open_file(part) as file:
            if len(file.peek(SNIFF_BYTES).splitlines()) < 2:
                continue  # The recording ended as this part was begun.
            with open_source(file, part) as source:
                table = Table(source)
                if table.header != first.header:
                    raise IolaError(f"{part} continues {path}, but has other columns. Rename it.")
                yield table


def _sound_walk(path: Path) -> SoundWalk:
    if not path.is_file():
        raise IolaError(f"Sound cannot be read from a pipe ({path}). Save it to a file first.")
    duration_s = probe(path).duration_s
    if duration_s > MAX_WALK_S:
        raise IolaError(f"{path} lasts over 24 hours, which is the limit for a walk. Split it.")
    return SoundWalk(path, duration_s)
