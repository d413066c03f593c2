"""The accelerometer's sheet of an Excel workbook. phyphox writes XLS on Android, XLSX on iPhone.

XLSX is streamed through expat, so that memory stays small and no entity is ever expanded.
"""

import io
import posixpath
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import chain, repeat
from typing import IO
from xml.parsers import expat
from zipfile import ZipFile

from iola.core.errors import IolaError
from iola.walks.names import is_other_sensor, words
from iola.walks.sheets import MAX_COLUMNS, Worksheet, best_named, cell_text

MAX_XLS_BYTES = 50_000_000
MAX_SHEET_BYTES = 400_000_000
MAX_PART_BYTES = 30_000_000
"""For the parts that are held whole, such as the workbook's strings."""
_MOST_PACKED, _SMALL_BYTES = 40, 1_000_000
"""Worksheets shrink about tenfold in their zip. A large part that shrinks this much is filler."""
_MAX_ROWS = 1 << 20
_MOST_EMPTY, _EMPTY_TO_A_VALUE = 1_000_000, 20
"""Empty cells and other elements take time to read, so only so many may come with the values."""
_MAX_DEPTH = 50
_MAX_SHEETS = 100
_XLS_NUMBER_TYPES = (2, 3)
_XLS_ERROR_TYPE = 5


def _chosen(names: list[str], lines_of: Callable[[int], Iterator[str]], name: str) -> Worksheet:
    """The first sheet, of those best named, that is not empty."""
    left = [
        at
        for at, own in enumerate(names[:_MAX_SHEETS])
        if not own.lower().startswith("metadata") and not (len(names) > 1 and _is_other(own))
    ]
    while left:
        best = [left[at] for at in best_named([names[at] for at in left])]
        lines = lines_of(best[0])
        if (first := next(lines, None)) is not None:
            others = [names[at] for at in best[1:] if next(lines_of(at), None) is not None]
            return Worksheet(cell_text(names[best[0]]), chain([first], lines), passed_over=others)
        left.remove(best[0])
    raise IolaError(f"{name} is a workbook with no sheet of acceleration or footfalls.")


def _is_other(sheet: str) -> bool:
    return len(sheet) > 3 and is_other_sensor(words(cell_text(sheet)))


def _damaged(name: str) -> IolaError:
    return IolaError(
        f"{name} is damaged, is locked with a password, or is not an Excel workbook. "
        "Save or export it as CSV."
    )


def read_xls(stream: IO[bytes], name: str) -> Worksheet:
    import xlrd

    data, log = stream.read(MAX_XLS_BYTES + 1), io.StringIO()
    if len(data) > MAX_XLS_BYTES:
        raise IolaError(
            f"{name} is over the limit of {MAX_XLS_BYTES // 10**6} MB. Export it as CSV."
        )

    def lines_of(index: int) -> Iterator[str]:
        try:
            sheet = book.sheet_by_index(index)
        except Exception as error:
            raise _damaged(name) from error
        for row in range(sheet.nrows):
            cells = zip(sheet.row_types(row), sheet.row_values(row), strict=True)
            yield "\t".join(_xls_cell(kind, value) for kind, value in cells)

    try:
        document = xlrd.compdoc.CompDoc(data, logfile=log)
        # xlrd would follow a loop of short sectors for ever, so none may point backwards.
        document.SSAT = [to if to < 0 or to > at else -1 for at, to in enumerate(document.SSAT)]
        records = document.get_named_stream("Workbook") or document.get_named_stream("Book")
        book = xlrd.open_workbook(
            file_contents=records or b"\0", logfile=log, on_demand=True, ragged_rows=True
        )
    except Exception as error:  # xlrd lets out whatever a bad byte happens to cause.
        raise _damaged(name) from error
    return _chosen(book.sheet_names(), lines_of, name)


def _xls_cell(kind: int, value: object) -> str:
    if kind in _XLS_NUMBER_TYPES:
        return repr(value).removesuffix(".0")
    return "#ERROR" if kind == _XLS_ERROR_TYPE else cell_text(value)


def read_xlsx(archive: ZipFile, name: str) -> Worksheet:
    def elements(part: str, tag: str) -> list[dict[str, str]]:
        found = _Attributes(tag)
        for _ in _parsed(archive, part, MAX_PART_BYTES, found, name):
            pass
        return found.found

    links = {
        link.get("Id"): link for link in elements("xl/_rels/workbook.xml.rels", "Relationship")
    }
    parts = {key: posixpath.join("/xl", link.get("Target", ""))[1:] for key, link in links.items()}
    strings = _Strings()
    for key, link in links.items():
        if link.get("Type", "").endswith("/sharedStrings") and parts[key] in archive.NameToInfo:
            for _ in _parsed(archive, parts[key], MAX_PART_BYTES, strings, name):
                pass
            break
    sheets = elements("xl/workbook.xml", "sheet")

    def lines_of(index: int) -> Iterator[str]:
        rows = _Rows(strings.found)
        for _ in _parsed(
            archive, parts.get(sheets[index].get("id"), ""), MAX_SHEET_BYTES, rows, name
        ):
            yield from rows.lines
            rows.lines.clear()

    return _chosen([sheet.get("name", "") for sheet in sheets], lines_of, name)


class _NearlyEmpty(Exception):
    pass


class _Handler:
    """Takes a part's elements, by their names less any prefix."""

    def __init__(self) -> None:
        self.texts: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None: ...

    def end(self, tag: str) -> None: ...


def _parsed(
    archive: ZipFile, part: str, limit: int, handler: _Handler, name: str
) -> Iterator[None]:
    """Pauses after each piece of the part."""
    if (info := archive.NameToInfo.get(part)) is None:
        raise _damaged(name)
    if info.file_size > min(limit, _SMALL_BYTES + _MOST_PACKED * info.compress_size):
        raise IolaError(
            f"{name} unpacks to {info.file_size // 10**6:,} MB, which is over the limit for a "
            "workbook of its size. Export it as CSV."
        )
    depth = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > _MAX_DEPTH:
            raise _damaged(name)
        handler.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        handler.end(tag.rpartition(":")[2])

    def refuse_doctype(*_: object) -> None:
        raise _damaged(name)

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = (
        handler.texts.append,
        refuse_doctype,
    )
    with archive.open(info) as stream:
        try:
            while piece := stream.read(1 << 18):
                parser.Parse(piece)
                del handler.texts[:-10]
                yield
            parser.Parse(b"", True)
        except _NearlyEmpty as error:
            raise IolaError(
                f"{name} has a sheet of little but empty cells. Save it as CSV."
            ) from error
        except (expat.ExpatError, ValueError, LookupError) as error:
            raise _damaged(name) from error
        yield


class _Attributes(_Handler):
    def __init__(self, tag: str) -> None:
        super().__init__()
        self._tag = tag
        self.found: list[dict[str, str]] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == self._tag and len(self.found) < 10 * _MAX_SHEETS:
            self.found.append({key.rpartition(":")[2]: text for key, text in attributes.items()})


class _Strings(_Handler):
    def __init__(self) -> None:
        super().__init__()
        self.found: list[str] = []
        self._text = ""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.texts.clear()

    def end(self, tag: str) -> None:
        if tag == "t":
            self._text = cell_text(self._text + "".join(self.texts))
        elif tag == "si":
            self.found.append(self._text)
            self._text = ""


class _Rows(_Handler):
    """Empty rows and cells are left out of the file, and are put back here."""

    def __init__(self, strings: list[str]) -> None:
        super().__init__()
        self.lines: list[str] = []
        self._strings = strings
        self._cells: list[str] = []
        self._row = self._written = self._waste = 0
        self._shared = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.texts.clear()
        self._waste += 1
        if self._waste > _MOST_EMPTY:
            raise _NearlyEmpty
        if tag == "c":
            self._shared = attributes.get("t") == "s"
            column = _column(attributes.get("r", "").rstrip("0123456789")[:4])
            count = max(min(column, MAX_COLUMNS) - len(self._cells), 1)
            self._cells += repeat("", count)
            self._waste += count
        elif tag == "row":
            self._row = int(attributes.get("r", self._row + 1))
            if self._row > _MAX_ROWS:
                raise ValueError("no worksheet has so many rows")

    def end(self, tag: str) -> None:
        if tag in ("v", "t") and self._cells:
            text = "".join(self.texts)
            self._waste -= _EMPTY_TO_A_VALUE
            self._cells[-1] += self._strings[int(text)] if self._shared else cell_text(text)
        elif tag == "row":
            if any(self._cells):
                self.lines += repeat("", self._row - self._written - 1)
                self.lines.append("\t".join(self._cells[:MAX_COLUMNS]))
                self._written = max(self._row, self._written)
            self._cells = []


@lru_cache(maxsize=MAX_COLUMNS)
def _column(letters: str) -> int:
    """A is 1, and AA is 27."""
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters)))
