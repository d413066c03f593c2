"""How a text table is laid out: its delimiter, its header, and where its rows start."""

import csv
import re
from dataclasses import dataclass
from itertools import islice, takewhile
from statistics import median_high

from iola.core.errors import IolaError
from iola.walks.cells import MISSING, is_value
from iola.walks.sheets import MAX_COLUMNS

HEAD_LINES = 200
"""The header and the first rows are looked for within this many lines that are not empty."""
SAMPLE_ROWS = 30

# Where two split a table equally well the first wins, since a comma or space may be in a cell.
_DELIMITERS = ("\t", ";", "|", ",", " ")
_COLUMN_NAME = re.compile(r"time|stamp|acc|_s\b|\b[xyz]\b", re.I)
_UNIT = re.compile(r"[(\[]?([mnuµ]?s|sec|m?g|m/s.{1,2}|(deg|rad|°)/s|[uµ]t|deg|hpa)[)\]]?", re.I)
# Between spaces, a unit in brackets or a time of day belongs to the word before it.
_SPACED_CELL = re.compile(r'"[^"]*"|\S+(?: +[(\[]\S*| \d\d?:\d\d:\S+)?')
_AXIS = re.compile(r"(?:(?<![A-Za-z])(?:[Aa](?:cc(?:el)?)?|gF)?)([xyzXYZ])(?![A-Za-z])")
_NUMBER = re.compile(r"\d[\d.:]*")
_LONGEST_TITLE, _LONGEST_PREAMBLE = 300, 2000
_TITLES_WITH_VALUES = 12
"""So many lines such as `Rate,100` may stand above a header. More are rows."""


@dataclass(frozen=True, slots=True)
class Layout:
    """`header` is empty if there is none. It and each row of `sample` are `width` cells long."""

    delimiter: str
    header: list[str]
    sample: list[list[str]]
    width: int
    start: int
    """The index of the first row's line."""


def is_comment(text: str, delimiter: str = "") -> bool:
    marks = ("#", "//", "%") if delimiter == ";" else ("#", "//", "%", ";")
    return text.lstrip(' "').startswith(marks)


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return _SPACED_CELL.findall(line) if re.search(r'[(\[:"]', line) else line.split()
    if '"' not in line:
        return line.split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return line.split(delimiter)


def find_layout(lines: list[str], name: str, delimiter: str = "") -> Layout:
    filled = ((at, line) for at, line in enumerate(lines) if line.strip(' \t,;"\ufeff\x1a'))
    head = dict(islice(filled, HEAD_LINES + _long_preamble(lines)))
    _refuse_other_text(list(head.values()), name)
    delimiter = delimiter or _delimiter(list(head.values()))
    cells = {at: _trimmed(split(line, delimiter)) for at, line in head.items()}
    if max(map(len, cells.values())) > MAX_COLUMNS:
        raise IolaError(f"{name} has over {MAX_COLUMNS} columns. Put each sample on its own line.")
    plain = {at: row for at, row in cells.items() if row and not is_comment(head[at], delimiter)}
    rows = _rows_of_values(plain)
    header, start = _header(plain, rows, len(lines))
    sample = [plain[at] for at in rows if at >= start][:SAMPLE_ROWS]
    if not header and sample:
        above = [row for at, row in cells.items() if at < start and at not in plain]
        header = _commented_header(above[-1], len(sample[0])) if above else []
    if header and sample:
        header = _aligned(header, sample, delimiter, name)
    width = max(map(len, (header, *sample)))
    header, *sample = (row and row + [""] * (width - len(row)) for row in (header, *sample))
    return Layout(delimiter, header, sample, width, start)


def _long_preamble(lines: list[str]) -> int:
    """How many lines come before the first run of samples, if they would fill most of the head."""
    run = 0
    for at, line in enumerate(islice(filter(None, lines), _LONGEST_PREAMBLE)):
        run = run + 1 if len(_NUMBER.findall(line[:_LONGEST_TITLE])) > 2 else 0
        if run == SAMPLE_ROWS:
            return at if at > HEAD_LINES - SAMPLE_ROWS else 0
    return 0


def _refuse_other_text(lines: list[str], name: str) -> None:
    if not lines:
        raise IolaError(f"{name} is empty.")
    if re.search(r"[\0-\x08]", "".join(lines[:2])):
        raise IolaError(f"{name} is neither a text table nor a sound file that Iola knows.")


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip().strip("\"'\ufeff") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _delimiter(lines: list[str]) -> str:
    """The one that leaves the most cells readable in the last lines, which are surely rows."""
    plain = [line for line in lines if not is_comment(line, ";")] or lines
    rows = [line for line in plain if re.search(r"\d", line)][-9:] or plain[-1:]
    above = [line for line in plain if re.search(r"[^\W\d]", line)]
    decimal_commas = sum(bool(re.fullmatch(r"\s*-?\d+(,\d+)?\s*", row)) for row in rows)
    if 2 * decimal_commas > len(rows) and not (above and "," in above[-1]):
        return "\t"  # There is one column, so any delimiter but the comma will do.

    def merit(delimiter: str) -> tuple[int, bool]:
        if delimiter == " " and all(re.search(r'[,;\t|]"[^"]* [^"]*"', row) for row in rows):
            return 0, False  # The spaces are inside quoted cells.
        values = (sum(map(is_value, split(row, delimiter)[:MAX_COLUMNS])) for row in rows)
        return median_high(values), delimiter != " " and any(delimiter in row for row in rows)

    return max(_DELIMITERS, key=merit)


def _rows_of_values(lines: dict[int, list[str]]) -> list[int]:
    """A title may hold a number too, but not as many as the rows do."""
    counts = {at: count for at, row in lines.items() if (count := sum(map(is_value, row)))}
    usual = median_high(list(counts.values())[-SAMPLE_ROWS:]) if counts else 0
    return [at for at, count in counts.items() if 2 * count > usual]


def _header(lines: dict[int, list[str]], rows: list[int], end: int) -> tuple[list[str], int]:
    """The names of the columns, and the index of the line where the rows start."""
    worded = [at for at, row in lines.items() if _names_axes(row) or not any(map(is_value, row))]
    if not rows:
        named = [at for at in worded if any(map(_COLUMN_NAME.search, lines[at]))] or worded
        return (lines[named[0]], named[0] + 1) if named else ([], end)
    width = median_high(len(lines[at]) for at in rows)
    wide = [
        at
        for at in worded
        if at < rows[-1] and (2 * len(lines[at]) >= width or _names_axes(lines[at]))
    ]
    names = [at for at in wide if not all(map(_is_unit, lines[at]))] or wide
    names = [at for at in names if any(map(_COLUMN_NAME.search, lines[at]))] or names
    for first_row in rows[:_TITLES_WITH_VALUES]:
        above = [at for at in names if at < first_row]
        if above and any(map(_COLUMN_NAME.search, lines[above[-1]])):
            break
    else:
        first_row, above = rows[0], [at for at in names if at < rows[0]]
    if not above:
        numbered = lines[first_row] == [str(column) for column in range(max(width, 3))]
        return [], first_row + numbered  # pandas numbers the columns that have no names.
    header = lines[above[-1]]
    if units := [
        lines[at] for at in wide if above[-1] < at < first_row and all(map(_is_unit, lines[at]))
    ]:
        padded = units[0] + [""] * len(header)
        header = [
            f"{name} ({unit})" if unit else name for name, unit in zip(header, padded, strict=False)
        ]
    return header, above[-1] + 1


def _names_axes(row: list[str]) -> bool:
    """Such a row is a header, whatever someone has worked out in a spreadsheet beside it."""
    names = takewhile(lambda cell: not is_value(cell), row)
    return {match[1].lower() for cell in names if (match := _AXIS.search(cell))} == set("xyz")


def _is_unit(cell: str) -> bool:
    return cell.lower() in MISSING or bool(_UNIT.fullmatch(cell))


def _commented_header(comment: list[str], width: int) -> list[str]:
    """As numpy's savetxt writes one."""
    first = "".join(comment[:1]).lstrip("#/%; ")
    names = [first, *comment[1:]] if first else comment[1:]
    return names if len(names) == width and any(map(_COLUMN_NAME.search, names)) else []


def _aligned(header: list[str], sample: list[list[str]], delimiter: str, name: str) -> list[str]:
    spare = median_high(map(len, sample)) - len(header)
    if (
        spare == 1
        and len(sample) > 2
        and all(row[0] == str(at) for at, row in enumerate(sample, 1))
    ):
        return ["", *header]  # R numbers its rows, and gives that column no name.
    whole = all(re.fullmatch(r"-?\d+|\D*", cell) for row in sample for cell in row)
    if delimiter == "," and spare > 0 and whole and len(header) > 1:
        raise IolaError(
            f"{name} has more cells in a row than names in its header: commas seem to mark both "
            "columns and decimals. Export it with semicolons, or with decimal points."
        )
    return header
