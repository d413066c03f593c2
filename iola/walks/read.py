"""Reading a walk from a file of any kind."""

import os
from collections.abc import Iterator
from pathlib import Path

from iola.core.errors import IolaError
from iola.sound_file import is_sound, probe
from iola.text import SNIFF_BYTES
from iola.walks.choice import Overrides, choose_columns
from iola.walks.gravity import parse_unit
from iola.walks.motion_table import read_motion
from iola.walks.setup import recording_parts
from iola.walks.source import open_file, open_source
from iola.walks.stamps import MAX_WALK_S
from iola.walks.table import Table
from iola.walks.walk import SoundWalk, Walk

_WAV_HEADER_BYTES = 44


def load_walk(
    path: str | os.PathLike[str],
    *,
    rate_hz: float | None = None,
    unit: str | float | None = None,
    columns: str | None = None,
) -> Walk:
    """Read an accelerometer table, a sound file of footsteps or a list of footfalls.

    The content decides which it is, not the name. The walk's `notes` say what was assumed.
    `rate_hz` serves a table that has no usable times. `unit` (g, mg, m/s2, or the counts in 1 g)
    overrules what the table says or shows. `columns` is "TIME,X,Y,Z", "X,Y,Z", or the "TIME" of a
    list, by name or by number from 1. TIME may end in its unit, as in "4:ms".
    """
    path = Path(path)
    if rate_hz is not None and not 0 < rate_hz < float("inf"):
        raise IolaError(f"The rate must be above 0 samples a second, not {rate_hz}.")
    if not isinstance(columns, str | None):
        raise IolaError('The columns must be one string, such as "time,x,y,z" or "4,1,2,3".')
    given = Overrides(rate_hz, None if unit is None else parse_unit(unit), columns)
    with open_file(path) as file:
        if is_sound(file.peek(SNIFF_BYTES)):
            return _sound_walk(path)
        with open_source(file, path) as source:
            table = Table(source)
            choice = choose_columns(table, given)
            if choice.axes:
                return read_motion(path, table, _continuations(path, table), choice, given)
            from iola.walks.footfall_list import read_list

            return read_list(path, table, choice)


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
    first, parts, frames = probe(path), [], 0
    for part in recording_parts(path)[1:]:
        if part.stat().st_size <= _WAV_HEADER_BYTES:
            continue  # The recording ended as this part was begun.
        if (info := probe(part)).rate_hz != first.rate_hz:
            raise IolaError(f"{part} continues {path}, but has another sample rate. Rename it.")
        parts.append(part)
        frames += info.frames
    duration_s = (first.frames + frames) / first.rate_hz
    if duration_s > MAX_WALK_S:
        raise IolaError(f"{path} lasts over 24 hours, which is the limit for a walk. Split it.")
    return SoundWalk(path, duration_s, later=tuple(parts))
