"""Readings as a program prints them: `12:00:01.5 -> ax:0.1,ay:0.2,az:9.8`, or `(0.1, 0.2, 9.8)`."""

import re

from iola.walks.cells import is_value
from iola.walks.layout import Layout, split

_MARKS = re.compile(r"->|[()\[\]]|(?<=[A-Za-z][:=])(?=[-\d])")
_ROWS = 9


def undecorated(text: str) -> str:
    """With spaces between the numbers, and any labels as cells of their own."""
    return _MARKS.sub(" ", text).replace(",", " ")


def is_printout(layout: Layout) -> bool:
    """Whether marks hide numbers that the rows need, if they are to be samples."""
    rows = layout.sample[-_ROWS:] or [layout.header]
    if layout.delimiter in ";|" or (layout.header and layout.sample):
        return False
    for row in rows:
        line, plain = layout.delimiter.join(row), sum(map(is_value, row))
        freed = sum(map(is_value, split(undecorated(line), " ")))
        if not _MARKS.search(line) or plain > 3 or freed <= max(plain, 2):
            return False
    return True
