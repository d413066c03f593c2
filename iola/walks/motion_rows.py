"""The rows of an accelerometer table that are samples or presses, as numbers."""

import math
import re
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from iola.arrays import Times
from iola.core.errors import IolaError
from iola.text import quoted
from iola.walks.cells import MISSING, number, numbers
from iola.walks.columns import Axes, named, sensor_column
from iola.walks.layout import is_comment
from iola.walks.names import axis_named
from iola.walks.staggered import AxisGatherer, is_staggered
from iola.walks.stamps import MAX_STAMP, StampColumn
from iola.walks.table import Rows, Table

Records: TypeAlias = NDArray[np.void]

_FIELDS = [
    ("stamp", "f8"), ("accel", "f4", 3), ("line", "i4"), ("sensor", "i1"),
    ("sampled", "?"), ("pressed", "?"),
]  # fmt: skip
_PRESS = "footfall"
_STRAY_ROWS, _STRAY_SHARE = 5, 0.05
"""A stray bad row is a lost sample. More than these mean that the table is misunderstood."""
_OTHER_SENSOR = re.compile("gyr|mag|grav|orient|rot|lin|uncal|baro|press", re.I)


class MotionRows:
    """`stamp` comes from the time column, or else from a packet counter if there is one."""

    def __init__(self, table: Table, time: int | None, axes: Axes) -> None:
        self._time, self._axes = time, axes.columns
        self._named_in = axes.named_in
        self._gatherer = AxisGatherer() if is_staggered(table, axes) else None
        clock = named(table, "packet ?counter") if time is None else time
        self.stamps = None if clock is None else StampColumn(table, clock)
        self._sensor, self._age = sensor_column(table), named(table, "age ms")
        self._event = named(table, "event( ?type)?|label")
        self.has_ages = self._age is not None
        self.dtype = np.dtype(_FIELDS + [("age_ms", "f8")] * self.has_ages)
        self._sensors: dict[str, int] = {}
        self._kept = self._unreadable = 0
        self._first_fault = ""

    def read(self, table: Table, rows: Rows) -> Records:
        records: Records = np.zeros(rows.count, self.dtype)
        records["line"] = rows.first_line + np.arange(rows.count)
        if self.stamps:
            records["stamp"] = self.stamps.read(rows)
        if self._age is not None:
            records["age_ms"] = numbers(rows.column(self._age), table.grouping)
        values = self._values(table, rows)
        filled = np.abs(values) < MAX_STAMP
        sampled = filled[:, 0] & filled[:, 1] & filled[:, 2]
        if self._gatherer:
            values[~filled] = np.nan
            sampled = self._gatherer.gather(records["stamp"], values)
        values[~sampled] = 0
        records["accel"] = values
        stamped, pressed = np.abs(records["stamp"]) < MAX_STAMP, self._marked(rows)
        for row in np.flatnonzero(~(stamped & sampled) & ~pressed).tolist():
            if any(cells := rows.row(row)):
                pressed[row] = cells[self._axes[0]].strip().lower() == _PRESS
                if not pressed[row]:
                    self._note_fault(table, cells, rows.first_line + row, bool(stamped[row]))
        if rows.unfinished and _is_cut(table, rows.row(rows.count - 1)):
            sampled[-1] = False
        if self._sensor is not None and self._sensor != self._named_in:
            names, chosen = rows.column(self._sensor), np.flatnonzero(stamped & sampled)
            records["sensor"][chosen] = [self._number(table, names[row]) for row in chosen.tolist()]
            sampled &= records["sensor"] >= 0
        records["sampled"], records["pressed"] = sampled, pressed
        kept: Records = records[stamped & (sampled | pressed)]
        self._kept += len(kept)
        if self._unreadable > max(_STRAY_ROWS, _STRAY_SHARE * self._kept) or (
            self._unreadable and not self._kept
        ):
            raise IolaError(f"{self._first_fault} Correct or remove it, and any like it.")
        table.refuse_if_barren(rows, self._kept)
        return kept

    def _values(self, table: Table, rows: Rows) -> Times:
        values = np.array([numbers(rows.column(at), table.grouping) for at in self._axes]).T
        if self._named_in is not None:
            axes = np.array([axis_named(cell) for cell in rows.column(self._named_in)])
            values[axes[:, None] != np.array(list("xyz"))] = np.nan
        return values

    def _marked(self, rows: Rows) -> NDArray[np.bool_]:
        """The rows that a column of events calls footfalls."""
        marked = np.zeros(rows.count, bool)
        if self._event is not None:
            events = rows.column(self._event)
            if marks := {event for event in set(events) if event.strip().lower() == _PRESS}:
                marked = np.fromiter(map(marks.__contains__, events), bool, rows.count)
        return marked

    def _note_fault(self, table: Table, cells: list[str], line: int, stamped: bool) -> None:
        """Empty cells, comments, totals and repeated headers are no fault."""
        if is_comment(cells[0]) or not re.search(r"\d", cells[self._time or 0]):
            return
        for column in self._axes if stamped or self._time is None else (self._time,):
            cell = cells[column]
            if cell.strip().lower() not in MISSING and not math.isfinite(number(cell)):
                what = "time" if column == self._time else "number"
                self._unreadable += 1
                self._first_fault = (
                    self._first_fault or f"{table.at(line)}: {quoted(cell)} is not a {what}."
                )
                return

    def _number(self, table: Table, name: str) -> int:
        """0 or 1; or -1 for a gyroscope or the like, in a table that mixes sensors."""
        if name not in self._sensors:
            free = [sensor for sensor in (0, 1) if sensor not in self._sensors.values()]
            if _OTHER_SENSOR.search(name):
                self._sensors[name] = -1
            elif not name.strip():
                self._sensors[name] = 0
            elif free:
                self._sensors[name] = free[-1] if number(name) == 1 else free[0]
            else:
                raise IolaError(
                    f"{table.name} has a third sensor, {quoted(name)}. Keep two at most."
                )
        return self._sensors[name]


def _is_cut(table: Table, cells: list[str]) -> bool:
    """Whether a row lacks a last cell that the first rows all have."""
    return not cells[table.width - 1] and all(row[-1] for row in table.sample)
