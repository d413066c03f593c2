"""An accelerometer table, read as a walk."""

import re
from collections.abc import Iterable
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from iola.errors import IolaError
from iola.events import Samples, Times
from iola.text import quoted
from iola.walks import stamps
from iola.walks.cells import MISSING, numbers
from iola.walks.columns import Axes, named, time_unit_s, words
from iola.walks.gravity import PER_G, unit_of
from iola.walks.table import Rows, Table
from iola.walks.walk import MotionWalk

MAX_G = 1000.0
"""No accelerometer that is worn reads this much: such a row is corrupt."""

_PRESS = "footfall"
_UNREADABLE_SHARE = 0.05
"""A stray bad row is a lost sample. More than this share means that the table is misunderstood."""
_FEW_ROWS = 5
_COARSE_S = 0.45
"""Stamps that tick this rarely, as whole seconds do, cannot place a footfall."""
_COUNTER_WRAP = 1 << 16
_ROW = np.dtype(
    [("stamp", "f8"), ("accel", "f4", 3), ("line", "i4"), ("sensor", "i1"), ("press", "?")]
)


def read_motion(
    table: Table,
    continuations: Iterable[Table],
    path: Path,
    time: int | None,
    axes: Axes,
    rate_hz: float | None,
    unit: str | None,
) -> MotionWalk:
    reader = _Reader(table, time, axes)
    rows, age_s = reader.read(continuations)
    sampled = np.isfinite(rows["accel"]).all(axis=1)
    if sampled.sum() < 2:
        raise IolaError(f"{table.name} holds no samples to speak of. Record the walk again.")
    first = rows["sensor"] == rows["sensor"][sampled.argmax()]
    if reader.timed and stamps.usual_step(rows["stamp"][first]) < 0:
        rows, sampled = rows[::-1], sampled[::-1]  # Sorted with the newest row first.
    times_s, origin_s = _times_s(reader, rows, sampled, rate_hz)
    if times_s.max() > stamps.MAX_WALK_S:
        line = rows["line"][np.argmax(times_s > stamps.MAX_WALK_S)]
        raise IolaError(
            f"{table.at(line)}: this sample is over 24 hours after the first, which is the limit "
            "for a walk. Correct its time, or split the file there."
        )
    sensors = []
    for sensor in (0, 1):
        own = sampled & (rows["sensor"] == sensor)
        if own.any():
            accel = rows["accel"][own]
            per_g = PER_G[unit or unit_of(accel, times_s[own], axes, table.name)]
            accel /= np.float32(per_g)
            sane = (np.abs(accel) < MAX_G).all(axis=1)
            if 2 * sane.sum() < len(sane):
                raise IolaError(f"{table.name} reads over {MAX_G:.0f} g. Give the right --unit.")
            own[own] = sane
            taken = None
            if age_s is not None and np.isfinite(age_s[own][0]):
                taken = times_s[own] - np.nan_to_num(age_s[own], posinf=0, neginf=0)
            sensors.append(Samples(times_s[own], accel[sane], sensor, taken))
    return MotionWalk(path, tuple(sensors), np.sort(times_s[rows["press"]]), origin_s)


class _Reader:
    """Gathers the rows that are samples or presses, and counts those that are neither."""

    def __init__(self, table: Table, time: int | None, axes: Axes) -> None:
        self.table, self.time, self.timed, self._axes = table, time, time is not None, axes
        clock = time if self.timed else named(table, "packet ?counter")
        self.stamps = None if clock is None else stamps.StampColumn(table, clock)
        self._sensor, self._taken = named(table, "sensor"), named(table, "age ms")
        self._event = named(table, "event( ?type)?|label")
        self._sensors: dict[str, int] = {}
        self._unreadable, self._first_fault = 0, ""

    def read(self, continuations: Iterable[Table]) -> tuple[NDArray[np.void], Times | None]:
        parts, taken = [np.empty(0, _ROW)], [np.empty(0)]
        for rows in chain.from_iterable(each.rows() for each in chain([self.table], continuations)):
            part, kept = self._part(rows)
            parts.append(part[kept])
            if self._taken is not None:
                taken.append(numbers(rows.column(self._taken), self.table.grouping)[kept])
        whole = np.concatenate(parts)
        if self._unreadable > max(_FEW_ROWS, _UNREADABLE_SHARE * len(whole)):
            raise IolaError(
                f"{self._first_fault} In all, {self._unreadable:,} rows cannot be read. "
                "Correct or remove them."
            )
        return whole, None if self._taken is None else np.concatenate(taken) / 1000

    def _part(self, rows: Rows) -> tuple[NDArray[np.void], NDArray[np.bool_]]:
        part = np.zeros(rows.count, _ROW)
        part["line"] = rows.first_line + np.arange(rows.count)
        if self.stamps:
            part["stamp"] = self.stamps.read(rows)
        with np.errstate(over="ignore"):
            for axis, column in enumerate(self._axes.columns):
                part["accel"][:, axis] = numbers(rows.column(column), self.table.grouping)
        stamped = np.abs(part["stamp"]) < 1e20
        sampled = np.isfinite(part["accel"]).all(axis=1)
        if self._event is not None:
            events = rows.column(self._event)
            if marks := {event for event in set(events) if event.strip().lower() == _PRESS}:
                part["press"] = [event in marks for event in events]
        for row in np.flatnonzero(~(stamped & sampled)).tolist():
            cells = rows.row(row)
            if cells[self._axes.columns[0]].strip().lower() == _PRESS:
                part["press"][row] = True
            elif any(cells) and not part["press"][row]:
                self._note_fault(cells, rows.first_line + row, bool(stamped[row]))
        kept = stamped & (sampled | part["press"])
        if rows.unfinished and not rows.row(rows.count - 1)[self.table.width - 1]:
            kept[-1] &= all(not row[-1] for row in self.table.sample)
        if self._sensor is not None:
            names = rows.column(self._sensor)
            chosen = np.flatnonzero(kept & sampled)
            part["sensor"][chosen] = [self._sensor_number(names[row]) for row in chosen.tolist()]
            kept &= part["sensor"] >= 0
        return part, kept

    def _note_fault(self, cells: list[str], line: int, stamped: bool) -> None:
        """Empty cells, comments and repeated headers are no fault."""
        if cells[0].lstrip().startswith(("#", "//")) or not re.search(
            r"\d", cells[self.time or 0] + cells[self._axes.columns[0]]
        ):
            return
        suspects = self._axes.columns if stamped or self.time is None else (self.time,)
        for column in suspects:
            cell = cells[column]
            if cell.strip().lower() not in MISSING and not np.isfinite(numbers([cell])[0]):
                self._unreadable += 1
                what = "time" if column == self.time else "number"
                fault = f"{self.table.at(line)}: {quoted(cell)} is not a {what}."
                self._first_fault = self._first_fault or fault
                return

    def _sensor_number(self, name: str) -> int:
        """0 or 1; or -1 for a row of a gyroscope or the like, in a table that mixes sensors."""
        if name not in self._sensors:
            plain = name.strip().removesuffix(".0")
            free = [number for number in (0, 1) if number not in self._sensors.values()]
            if re.search("gyr|mag|grav|orient|rot|lin|uncal|baro|press", plain, re.I):
                self._sensors[name] = -1
            elif not free:
                raise IolaError(
                    f"{self.table.name} holds a third sensor, {quoted(name)}. Keep at most two."
                )
            else:
                self._sensors[name] = free[-1] if plain == "1" else free[0]
        return self._sensors[name]


def _times_s(
    reader: _Reader, rows: NDArray[np.void], sampled: NDArray[np.bool_], rate_hz: float | None
) -> tuple[Times, float]:
    """Each row's time from the first sample, and that sample's time on the file's clock."""
    table, raw = reader.table, rows["stamp"]
    head = raw[sampled & (rows["sensor"] == rows["sensor"][sampled.argmax()])][: stamps.HEAD_ROWS]
    unit_s, doubt = _unit_s(reader, head)
    times_s = np.zeros(len(rows))
    if doubt and not rate_hz:
        raise IolaError(
            f"{table.name} {doubt}. Give its samples a second with --rate, as in --rate 100."
        )
    # A logger may write its first row before its clock is set.
    unset = len(head) > 1 and abs(head[1] - head[0]) * unit_s > stamps.MAX_WALK_S
    origin = float(head[1] if unset else head[0])
    for sensor in (0, 1):
        own = sampled & (rows["sensor"] == sensor)
        if not own.any():
            continue
        if doubt and rate_hz:
            steps = np.ones(own.sum() - 1)
            if reader.stamps and not reader.timed:  # A packet counter shows what was lost.
                counted = np.diff(raw[own]) % _COUNTER_WRAP
                steps = np.where(counted < _COUNTER_WRAP / 2, counted, 1)
            times_s[own] = np.concatenate(([0], np.cumsum(steps))) / rate_hz
        else:
            own_s = (raw[own] - origin) * unit_s
            own_s[0] = 0 if unset else own_s[0]
            times_s[own] = stamps.mend(own_s, stamps.usual_step(head) * unit_s)
    # A press keeps its distance from the sample before it, whatever was done to that one's time.
    before = np.maximum.accumulate(np.where(sampled, np.arange(len(rows)), sampled.argmax()))
    presses = np.flatnonzero(~sampled)
    after_s = 0 if doubt else (raw[presses] - raw[before[presses]]) * unit_s
    times_s[presses] = times_s[before[presses]] + after_s
    start_s = float(times_s[sampled].min())
    return np.round(times_s - start_s, 6), 0.0 if doubt else origin * unit_s + start_s


def _unit_s(reader: _Reader, head: Times) -> tuple[float, str]:
    """Seconds to a unit of the stamps; or else why they cannot be used."""
    table, column = reader.table, reader.time
    if column is None or reader.stamps is None:
        return 1.0, "has no times"
    step = stamps.usual_step(head)
    unit_s = 1.0 if reader.stamps.is_clock else time_unit_s(table, column)
    if table.header and words(table.header[column]).replace(" ", "") == "sampletimefine":
        unit_s = 1e-4 if step < 2000 else 1e-6  # Xsens: ticks of 10 kHz, or of 1 MHz on a DOT.
    if unit_s is None and (np.diff(head) == 1).all():
        return 1.0, "counts its rows where it should have times"
    unit_s = unit_s or stamps.sample_unit_s(head) or stamps.epoch_unit_s(head[0]) or 1.0
    moves_s = np.abs(np.diff(head)) * unit_s
    if not moves_s.any():
        brief = len(head) < 50
        return unit_s, "" if brief else "has the same time in row after row"
    if len(head) < _FEW_ROWS:
        return unit_s, ""
    if moves_s[moves_s > 0].min() > _COARSE_S:
        return (
            unit_s,
            f"has times at least {moves_s[moves_s > 0].min():g} s apart, too coarse to find steps by",
        )
    if step * unit_s < 0.1 / stamps.RATES_HZ[1] and len(head) == stamps.HEAD_ROWS:
        return unit_s, "has times that hardly advance"
    return unit_s, ""
