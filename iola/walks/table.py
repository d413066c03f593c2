"""A text table as columns of cells, a piece at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice

from iola.arrays import Times
from iola.core.errors import IolaError
from iola.walks.cells import Calendar, grouping_mark, is_clock_time, numbers
from iola.walks.layout import find_layout, split
from iola.walks.printouts import is_printout, undecorated
from iola.walks.sensor_tags import find_tags
from iola.walks.source import Source
from iola.walks.stated_rate import rate_in_second_row, rate_in_titles

_HEAD_LINES = 1000
"""A few strides at the fastest rates: enough to tell what a column holds."""
_BARREN_LINES = 100_000
_LINES_PER_ROW = 30
"""An app that logs all its sensors to one table leaves most rows to the others."""


@dataclass(frozen=True, slots=True)
class Rows:
    """Consecutive lines, a row to each, held as one flat list of cells."""

    first_line: int
    count: int
    cells: list[str]
    stride: int
    unfinished: bool
    """The last line has no line ending, so it may have been cut short."""

    def column(self, index: int) -> list[str]:
        return self.cells[index :: self.stride]

    def row(self, index: int) -> list[str]:
        return self.cells[index * self.stride : (index + 1) * self.stride - 1]


class Table:
    """`header` is empty if there is none. `sample` holds the first few rows of values."""

    def __init__(self, source: Source) -> None:
        self.name, self.stem = source.name, source.stem
        lines = next(source.pieces, "").split("\n")
        layout, pieces = find_layout(lines, self.name, source.delimiter), source.pieces
        if not source.delimiter and is_printout(layout):
            lines, pieces = list(map(undecorated, lines)), map(undecorated, pieces)
            layout = find_layout(lines, self.name, " ")
        if tags := find_tags(lines, layout):
            lines[layout.start :] = tags.sift("\n".join(lines[layout.start :])).split("\n")
            layout, pieces = find_layout(lines, self.name, layout.delimiter), map(tags.sift, pieces)
        self.stated_rate_hz = rate_in_titles([*source.titles, *lines[: layout.start][:_HEAD_LINES]])
        if rate_hz := rate_in_second_row(layout):
            self.stated_rate_hz = rate_hz
            layout = replace(layout, sample=layout.sample[2:], start=layout.start + 2)
        self.notes = source.notes
        self._place = source.place
        self._head_lines = list(islice(filter(None, lines[layout.start :]), _HEAD_LINES))
        self._heads: dict[int, Times] = {}
        self.header, self.sample, self.width = layout.header, layout.sample, layout.width
        self.grouping = grouping_mark(self.sample)
        self._delimiter, self._first_line = layout.delimiter, layout.start + 1
        self._pieces = chain(["\n".join(lines[layout.start :])], pieces)

    def at(self, line: int) -> str:
        return f"{self.name}, {self._place(line)}"

    def has_clock_times(self, column: int) -> bool:
        return any(is_clock_time(row[column]) for row in self.sample)

    def head(self, column: int) -> Times:
        """A column's first rows as numbers, or as seconds if it holds clock times."""
        if column not in self._heads:
            cells = self._head_rows.column(column)
            clock = self.has_clock_times(column)
            self._heads[column] = (
                Calendar().seconds(cells) if clock else numbers(cells, self.grouping)
            )
        return self._heads[column]

    @cached_property
    def _head_rows(self) -> Rows:
        return self._rows("\n".join(self._head_lines), self._first_line)

    def refuse_if_barren(self, rows: Rows, kept: int) -> None:
        """A line that is no row is slow to examine, so a file of little else is given up on."""
        if (line := rows.first_line + rows.count - 1) > _BARREN_LINES + _LINES_PER_ROW * kept:
            raise IolaError(
                f"{self.at(line)}: hardly a line so far is a row of the table. Remove the others."
            )

    def rows(self) -> Iterator[Rows]:
        """The lines below the header, once through."""
        line = self._first_line
        for piece in self._pieces:
            if piece.strip():
                yield self._rows(piece, line)
            line += piece.count("\n")

    def _rows(self, piece: str, line: int) -> Rows:
        delimiter, unfinished = self._delimiter, not piece.endswith("\n")
        piece = piece.removesuffix("\n")
        count = piece.count("\n") + 1
        if delimiter != " " and '"' not in piece:
            # One split serves the whole piece, if the line ends fall where even rows put them.
            end = f"{delimiter}\n"
            cells = (piece.replace("\n", end + delimiter) + end).split(delimiter)
            stride = cells.index("\n") + 1
            even = len(cells) == count * stride and cells[stride - 1 :: stride].count("\n") == count
            if even and stride > self.width:
                return Rows(line, count, cells, stride, unfinished)
        cells, padding = [], [""] * (self.width + 1)
        for text in piece.split("\n"):
            cells += (split(text, delimiter) + padding)[: self.width + 1]
        return Rows(line, count, cells, self.width + 1, unfinished)
