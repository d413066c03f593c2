"""A text table as columns of cells: its delimiter and header are found, and its titles skipped."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

from iola.errors import IolaError
from iola.walks.cells import MISSING, grouping_mark, is_value
from iola.walks.source import Source

HEAD_LINES = 200
"""The header and the first rows are looked for within this many lines that are not empty."""
MAX_COLUMNS = 1000

_SAMPLE_ROWS = 30
_NO_DELIMITER = "\n"
# Where two split a table equally well, the first wins: a comma or space may be inside a cell.
_DELIMITERS = ("\t", ";", "|", ",", " ")
_COMMENT_MARKS = ("#", "//", "%")
_TIME_WORD = re.compile(r"time|_s\b|stamp", re.I)


@dataclass(frozen=True, slots=True)
class Rows:
    """Consecutive lines, a row to each, held as one flat list of cells."""

    first_line: int
    count: int
    cells: list[str]
    stride: int
    unfinished: bool = False
    """The last line has no line ending, so it may have been cut short."""

    def column(self, index: int) -> list[str]:
        return self.cells[index :: self.stride]

    def row(self, index: int) -> list[str]:
        return self.cells[index * self.stride : (index + 1) * self.stride - 1]


class Table:
    """`header` is empty if there is none. `sample` holds the first few rows of values."""

    def __init__(self, source: Source) -> None:
        self.name, self.stem = source.name, source.stem
        first = next(source.pieces, "")
        lines = first.split("\n")
        filled = ((at, line) for at, line in enumerate(lines) if line.strip(' \t,;"\ufeff\x1a'))
        head = dict(islice(filled, HEAD_LINES))
        _refuse_other_text(self.name, list(head.values()))
        self._delimiter = _delimiter(list(head.values()))
        rows = {at: _trimmed(_split(line, self._delimiter)) for at, line in head.items()}
        values = [at for at in rows if not _is_comment(head[at]) and _holds_values(rows[at])]
        self.header, start = _header(rows, values, len(lines))
        self.sample = [rows[at] for at in values if at >= start][:_SAMPLE_ROWS]
        self.width = max(map(len, (self.header, *self.sample)))
        if self.width > MAX_COLUMNS:
            raise IolaError(
                f"{self.name} has over {MAX_COLUMNS} columns. Put each sample in a row."
            )
        self._align_header()
        self.sample = [row + [""] * (self.width - len(row)) for row in self.sample]
        self.grouping = grouping_mark(cell for row in self.sample for cell in row)
        self._first_line = start + 1
        self._pieces = chain(["\n".join(lines[start:])], source.pieces)

    def at(self, line: int) -> str:
        return f"{self.name}, line {line}"

    def rows(self) -> Iterator[Rows]:
        """The lines below the header, once through."""
        line = self._first_line
        for piece in filter(None, self._pieces):
            rows = self._rows(piece, line)
            line += rows.count
            yield rows

    def _rows(self, piece: str, line: int) -> Rows:
        delimiter, unfinished = self._delimiter, not piece.endswith("\n")
        piece = piece.removesuffix("\n")
        count = piece.count("\n") + 1
        if delimiter not in (" ", _NO_DELIMITER) and '"' not in piece:
            # One split serves the whole piece if the line ends fall where even rows put them.
            cells = (piece.replace("\n", f"{delimiter}\n{delimiter}") + f"{delimiter}\n").split(
                delimiter
            )
            stride = cells.index("\n") + 1
            even = len(cells) == count * stride and cells[stride - 1 :: stride].count("\n") == count
            if even and stride > self.width:
                return Rows(line, count, cells, stride, unfinished)
        cells, padding = [], [""] * (self.width + 1)
        for text in piece.split("\n"):
            cells += (_split(text, delimiter) + padding)[: self.width + 1]
        return Rows(line, count, cells, self.width + 1, unfinished)

    def _align_header(self) -> None:
        if not self.header or not self.sample:
            return
        spare = min(map(len, self.sample)) - len(self.header)
        firsts = [row[0] for row in self.sample]
        if spare == 1 and firsts == [str(row + 1) for row in range(len(firsts))]:
            self.header.insert(0, "")  # R numbers its rows, and gives that column no name.
        elif self._delimiter == "," and spare > 0:
            if all(re.fullmatch(r"-?\d+|\D*", cell) for row in self.sample for cell in row):
                raise IolaError(
                    f"{self.name} has more cells in a row than names in its header: commas seem to "
                    "mark both columns and decimals. Export it with semicolons or decimal points."
                )
        self.header += [""] * (self.width - len(self.header))


def _refuse_other_text(name: str, lines: list[str]) -> None:
    if not lines:
        raise IolaError(f"{name} is empty.")
    if re.search(r"[\0-\x08]", lines[0]) or "".join(lines[:5]).count("\ufffd") > 20:
        raise IolaError(f"{name} is neither a text table nor a sound file that Iola knows.")
    if re.match(r'\s*(\[\s*)?(\{\s*("|$)|$)|\s*<[?!h]', lines[0]):
        raise IolaError(f"{name} is JSON or markup, not a table. Export the recording as CSV.")


def _is_comment(line: str) -> bool:
    return line.lstrip(' "').startswith(_COMMENT_MARKS)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        # A unit or a time of day belongs to the cell before it.
        return (
            re.findall(r"\S+(?: +[(\[]\S*| \d\d?:\d\d:\S+)?", line)
            if re.search(r"[(\[:]", line)
            else line.split()
        )
    if '"' not in line:
        return line.split(delimiter)
    try:
        return next(
            csv.reader([line], delimiter=delimiter.replace("\n", "\x1f"), skipinitialspace=True)
        )
    except csv.Error:
        return line.split(delimiter)


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip().strip("\"'\ufeff") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _holds_values(row: list[str]) -> bool:
    return any(map(is_value, row))


def _delimiter(lines: list[str]) -> str:
    """The one that leaves the most cells readable in the last lines, which are surely rows."""
    if stated := re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "), re.I):
        return stated[1]
    rows = [line for line in lines if not _is_comment(line) and re.search(r"\d", line)]
    rows = rows[-_SAMPLE_ROWS:] or lines[-1:]
    if all(re.fullmatch(r"\s*-?\d+(,\d+)?\s*", line) for line in rows[len(rows) // 4 :]):
        words = [line for line in lines if re.search(r"[^\W\d]", line) and not _is_comment(line)]
        if not words or "," not in words[-1]:
            return _NO_DELIMITER  # One column, perhaps with decimal commas.

    def merit(delimiter: str) -> tuple[int, int]:
        split = [_split(line, delimiter) for line in rows]
        readable = sum(
            _holds_values(row) and not any(_is_run_together(cell, delimiter) for cell in row)
            for row in split
        )
        if not any(delimiter in line for line in rows[len(rows) // 2 :]) and delimiter != "\n":
            return -1, 0
        return (2 * readable > len(rows)) + any(map(_holds_values, split)), 0

    return max(
        (*_DELIMITERS[:-1], _NO_DELIMITER, " "),
        key=lambda each: merit(each)[0] + (each != _NO_DELIMITER) * 0,
    )


def _is_run_together(cell: str, delimiter: str) -> bool:
    """Whether a cell is really several numbers that another delimiter would part."""
    return delimiter == _NO_DELIMITER and bool(
        re.search(r"[.,]\d+\s+\S|\d\s+-?\d{1,2}\b(?![:.-]\d\d[:.-])", cell)
    )


def _header(rows: dict[int, list[str]], values: list[int], end: int) -> tuple[list[str], int]:
    """The names of the columns, and the index of the line where the rows start."""

    def shape(at: int) -> int:
        return sum(map(is_value, rows[at]))

    # A title may hold a number or a date too, but not as many as the rows do.
    usual = Counter(map(shape, values[-_SAMPLE_ROWS:])).most_common(1)[0][0] if values else 0
    above: list[list[str]] = []
    start = end
    for place, (at, row) in enumerate(rows.items()):
        if at in values and 2 * shape(at) > usual and not _names_follow(rows, place, values):
            start = at
            break
        above.append(row)
    width = len(rows[start]) if start in rows else 1
    named = [row for row in above if not _holds_values(row) and 2 * len(row) > width]
    if not named:
        return [], start
    names = list(named[-1])
    if len(named) > 1 and all(_is_unit(cell) for cell in names):
        units = names + [""] * len(named[-2])
        names = [f"{name} ({unit})" for name, unit in zip(named[-2], units, strict=False)]
    commented = _is_comment(names[0])
    names[0] = names[0].lstrip("#/% ")
    if commented and not names[0] and len(names) > width:
        del names[0]
    if commented and not any(map(_TIME_WORD.search, names)) and len(names) < 3:
        return [], start
    return names, start


def _names_follow(rows: dict[int, list[str]], place: int, values: list[int]) -> bool:
    """Whether this line, though it holds a value, is a title: the first header is just below."""
    lines = list(rows)
    if any(
        at not in values and any(map(_TIME_WORD.search, rows[at]))
        for at in lines[max(place - 1, 0) : place]
    ):
        return False
    return any(
        at not in values and not _is_comment(rows[at][0]) and any(map(_TIME_WORD.search, rows[at]))
        for at in lines[place + 1 : place + 20]
        if rows[at]
    )


def _is_unit(cell: str) -> bool:
    pattern = r"[(\[]?([mnuµ]?s|sec|m?g|m/s.{1,2}|(deg|rad|°)/s|[uµ]t|deg|hpa)[)\]]?"
    return cell.lower() in MISSING or bool(re.fullmatch(pattern, cell, re.I))
