"""The time and the three axes, told from the numbers where no header names them.

Time is the column that keeps rising. The axes are three columns side by side whose length is
steady, and is 1 g in some unit.
"""

import math

import numpy as np

from iola.arrays import Times
from iola.walks import stamps
from iola.walks.columns import (
    Axes,
    named,
    names_other_sensor,
    not_acceleration,
    rises,
    time_column,
    time_unit_s,
    value_columns,
)
from iola.walks.gravity import PER_G, are_counts, holds_gravity, unit_shown
from iola.walks.names import says, stated_unit, words
from iola.walks.table import Table

_FEW_ROWS = 8
"""Over fewer rows than this, any column may happen to rise."""
_ONE_WAY_SHARE = 0.9
_MOVING_SHARE = 0.05
"""Stamps change at least this often, even in bursts. A temperature that creeps up does not."""
_NOT_TIME = r"[xyz]|count\w*|index|id|n|no|seq\w*|samples?|packet|frame|steps?|distance"
_UNSTEADY = 0.45
"""The scatter of a moving gyroscope's length, as a share of it. An accelerometer's is less."""


def find_time(table: Table) -> int | None:
    """By its name; or without a header, by its rise."""
    if table.header:
        return time_column(table)
    columns = value_columns(table)
    first = columns[0] if columns else None
    if first is None or len(table.sample) < _FEW_ROWS:
        return None if first is None or (len(columns) == 3 and not rises(table, first)) else first
    if len(columns) <= 4 and _runs_one_way(table, first):
        return first
    if (rising := rising_column(table, columns)) is not None:
        return rising
    if len(columns) < 3:
        return first
    # A first column that is no axis holds times that are coarse or out of order.
    axes = _steady_axes(table, columns)
    return first if len(columns) == 4 and not (axes and first in axes) else None


def rising_column(table: Table, columns: list[int]) -> int | None:
    """Of those that run one way and do more than count, the first that seldom stands still."""
    rising = [
        column
        for column in columns
        if not (table.header and says(_NOT_TIME, words(table.header[column])))
        and _runs_one_way(table, column)
        and (table.has_clock_times(column) or np.median(_steps(table, column)) != 1)
    ]
    return max(rising, key=lambda at: np.mean(_steps(table, at) != 0) > 0.5, default=None)


def _steps(table: Table, column: int) -> Times:
    values = table.head(column)
    return np.diff(values[np.abs(values) < stamps.MAX_STAMP])


def _runs_one_way(table: Table, column: int) -> bool:
    """Upwards, or downwards in a table whose newest row is first."""
    steps = _steps(table, column)
    if len(steps) < _FEW_ROWS - 1:
        return False
    ups, downs = int((steps > 0).sum()), int((steps < 0).sum())
    moves = ups + downs >= _MOVING_SHARE * len(steps) or table.has_clock_times(column)
    return moves and max(ups, downs) >= _ONE_WAY_SHARE * (ups + downs)


def unnamed_axes(table: Table, time: int | None, unit_given: bool) -> Axes | None:
    """None for a table that may be a list of footfalls."""
    others = [column for column in value_columns(table) if column != time]
    if len(others) < 3 or named(table, "foot|feet|reported s") is not None:
        return None
    columns: tuple[int, int, int] | None = others[0], others[1], others[2]
    name = words(table.header[others[0]]) if table.header else ""
    slow = time is not None and _is_slow(table, time)
    if len(others) > 3:
        unclaimed = [column for column in others if not names_other_sensor(table, column)]
        columns = None if slow and table.header else _steady_axes(table, unclaimed)
    elif names_other_sensor(table, others[0]):
        raise not_acceleration(table, table.header[others[0]])
    elif slow and not (unit_given or stated_unit(name) or unit_shown(_head(table, others))):
        return None
    if columns is None:
        return None
    unit = stated_unit(words(table.header[columns[0]])) if table.header else None
    return Axes(columns, unit, guessed=True)


def _is_slow(table: Table, time: int) -> bool:
    """Whether the rows come at the pace of steps or slower, rather than of samples."""
    values = table.head(time)
    step = abs(stamps.usual_step(values[np.abs(values) < stamps.MAX_STAMP]))
    slowest_s = 1 / stamps.RATES_HZ[0]
    if unit_s := 1.0 if table.has_clock_times(time) else time_unit_s(table, time):
        return step * unit_s > slowest_s
    if step and stamps.epoch_unit_s(values[0]) == 1:
        return step > slowest_s
    return any(slowest_s < step * unit_s < 0.95 for unit_s in (1.0, 1e-3)) or step == 1000


def _head(table: Table, columns: list[int]) -> Times:
    values = np.column_stack([table.head(column) for column in columns])
    whole: Times = values[(np.abs(values) < stamps.MAX_STAMP).all(axis=1)]
    return whole


def _steady_axes(table: Table, columns: list[int]) -> tuple[int, int, int] | None:
    """Loggers write the accelerometer before the magnetometer, so the first that fits is taken."""
    columns = [at for at in columns if len(values := _head(table, [at])) and np.ptp(values)]
    triples = [columns[at : at + 3] for at in range(len(columns) - 2)]
    lengths = {at for at in columns for triple in triples[:2] if _is_length(table, at, triple)}
    columns = [at for at in columns if at not in lengths]
    misfits = [_misfit(_head(table, columns[at : at + 3])) for at in range(len(columns) - 2)]
    # Where the columns come in threes, a triple astride two sensors is a last resort.
    for stride in (3, 1) if len(columns) % 3 == 0 else (1,):
        for most in (1.0, 2.0):
            for first in range(0, len(misfits), stride):
                if misfits[first] < most:
                    overlapping = range(first, min(first + 3, len(misfits)), stride)
                    at = min(
                        overlapping,
                        key=lambda at: misfits[at] + _unlikeness(table, columns[at : at + 3]),
                    )
                    return columns[at], columns[at + 1], columns[at + 2]
    return None


def _unlikeness(table: Table, triple: list[int]) -> float:
    """One sensor's axes move by much the same amount, at rest or not."""
    spreads = [float(_head(table, [column]).std()) for column in triple]
    return math.log10(max(spreads) / min(spreads)) / 4 if min(spreads) else math.inf


def _is_length(table: Table, column: int, triple: list[int]) -> bool:
    """As an app's column of absolute acceleration is."""
    if column in triple or not len(values := _head(table, [column, *triple])):
        return False
    return bool(np.allclose(values[:, 0], np.linalg.norm(values[:, 1:], axis=1), 2e-3, 0.015))


def _misfit(values: Times) -> float:
    """Under 1 for acceleration in a known unit, and under 2 for what may be raw counts."""
    if len(values) < _FEW_ROWS or not holds_gravity(values):
        return math.inf
    sizes = np.linalg.norm(values, axis=1)
    typical = float(np.median(sizes))
    scatter = float(np.median(np.abs(sizes - typical))) / typical if typical else math.inf
    if scatter > _UNSTEADY:
        return math.inf
    if unit := unit_shown(values):
        return scatter + abs(math.log(typical / PER_G[unit])) / 3
    return 1 + scatter if are_counts(values) else math.inf
