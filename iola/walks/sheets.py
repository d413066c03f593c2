"""One of several tables in a file: a zip's member, a workbook's sheet, a sensor in JSON."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

MAX_COLUMNS = 1000
_LONGEST_CELL = 100
_SPACES = str.maketrans('\t\n\r"', "    ")
# Best first: gravity included, then whatever acceleration there is, then anything.
_NAMES = ("^total ?acceleration", "^accelerometer$", "^raw data$", "^acceler", "acc(?!ura)", "")


@dataclass(frozen=True, slots=True)
class Worksheet:
    """A table that was not text, as lines whose cells are parted by tabs."""

    name: str
    lines: Iterable[str]
    headed: bool = False
    titles: Sequence[str] = ()
    """What the file says about it, such as its rate."""
    passed_over: Sequence[str] = ()
    """Others in the file that might as well have been the one."""


def best_named(names: Sequence[str]) -> list[int]:
    """Which of these tables are likeliest to be the accelerometer's."""
    for pattern in _NAMES:
        if found := [at for at, name in enumerate(names) if re.search(pattern, name, re.I)]:
            return found
    return []


def cell_text(value: object) -> str:
    if isinstance(value, str):
        text = value[:_LONGEST_CELL]
        return text if text.isprintable() and '"' not in text else text.translate(_SPACES)
    return repr(value) if isinstance(value, (int, float)) else ""
