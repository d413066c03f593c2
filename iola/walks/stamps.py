"""From a column of stamps to seconds that never fall.

Every choice is made from the first rows, and every repair from the rows around the fault, so a
file that is cut short is read as the start of the whole file is.
"""

import numpy as np

from iola.arrays import Times
from iola.walks.cells import DAY_S, Calendar, numbers
from iola.walks.table import Rows, Table

MAX_WALK_S = DAY_S
MAX_STAMP = 1e20
"""Larger than nanoseconds since 1970, and small enough that sums stay finite."""
HEAD_ROWS = 400
"""A second of the fastest sensor: enough to span several of a radio's bursts."""
RATES_HZ = (5.0, 2000.0)
"""What a sensor may run at. The range is under a thousandfold, so just one unit of time fits it."""
JUMP_S = 0.5
"""Stamps that are merely out of order differ by less. More than this is a change of clock."""

_UNITS_S = (1.0, 1e-3, 1e-6, 1e-9)
_EPOCH_S = (9e8, 4e9)
"""From 1998 to 2096."""
_SPREADSHEET_DAYS = (36_000, 73_000)
"""The same years, as a spreadsheet counts them."""
_STRAY_ROWS = 10
"""A jump forward that is undone within this many rows was a fault in those rows' stamps."""
_LONE_S = 10.0
"""A sensor does not take one sample, and then none for this long."""
_MOST_STRAYS = 10_000
_SLOWEST_LOG_S = 2.0
_SLOWEST_MS = 750
"""Undated steps up to this are ms: as microseconds they would be over 1,300 samples a second."""


class StampColumn:
    """Reads a column as numbers, or as seconds if it holds clock times."""

    def __init__(self, table: Table, column: int) -> None:
        self._column, self._grouping = column, table.grouping
        self.is_clock = table.has_clock_times(column)
        self._calendar = Calendar()

    def read(self, rows: Rows) -> Times:
        cells = rows.column(self._column)
        return self._calendar.seconds(cells) if self.is_clock else numbers(cells, self._grouping)


def epoch_unit_s(stamp: float) -> float | None:
    """The unit in which a stamp is a date of our time, if there is one."""
    return next((unit for unit in _UNITS_S if _EPOCH_S[0] < stamp * unit < _EPOCH_S[1]), None)


def usual_step(stamps: Times) -> float:
    """The mean step over the first rows, through bursts, and leaving out gaps and jumps."""
    steps = np.diff(stamps[:HEAD_ROWS])
    moves = np.abs(steps[steps != 0])
    if not len(moves):
        return 0.0
    large = np.sort(moves)[int(0.8 * (len(moves) - 1))]
    return float(steps[np.abs(steps) <= 100 * large].mean())


def sample_unit_s(stamps: Times) -> float | None:
    """The unit that gives a sensor's stamps a likely rate."""
    step = abs(usual_step(stamps))
    spreadsheet = _SPREADSHEET_DAYS[0] < stamps[0] < _SPREADSHEET_DAYS[1] or 0 < stamps[0] < 1
    for unit_s in (*_UNITS_S, *([DAY_S] if spreadsheet else [])):
        if 1 / RATES_HZ[1] < step * unit_s <= 1 / RATES_HZ[0]:
            return unit_s
    return None


def slow_unit_s(stamps: Times) -> float | None:
    """The unit of a log that is slower than any sensor, whose stamps might pass for finer ones."""
    step, epoch_s = abs(usual_step(stamps)), epoch_unit_s(stamps[-1])
    if epoch_s in (1.0, 1e-3) and 1 / RATES_HZ[0] < step * epoch_s <= _SLOWEST_LOG_S:
        return epoch_s
    return 1e-3 if 1000 / RATES_HZ[0] < step <= _SLOWEST_MS and not epoch_s else None


def lone_ends(times_s: Times) -> list[int]:
    """The first or the last row, if its time is far from those of a steady run beside it."""
    if len(times_s) <= 2 * _STRAY_ROWS:
        return []
    ends = {0: times_s[: _STRAY_ROWS + 1], -1: times_s[: -_STRAY_ROWS - 2 : -1]}
    return [
        row
        for row, near_s in ends.items()
        if abs(near_s[0] - near_s[1]) > _LONE_S > np.ptp(near_s[1:])
    ]


def _without_strays(times_s: Times) -> Times:
    """A few wild stamps in a row, each wild in its own way, are spread between their neighbours."""
    jumps = np.flatnonzero(np.abs(np.diff(times_s)) > _LONE_S)
    mended = times_s.copy() if len(jumps) > 1 else times_s
    for place, first in enumerate(jumps[:_MOST_STRAYS].tolist()):
        for count, last in enumerate(jumps[place + 1 : place + _STRAY_ROWS].tolist()):
            rows, span_s = last + 1 - first, times_s[last + 1] - mended[first]
            short = count > 0 and rows <= _STRAY_ROWS + 1
            long = _STRAY_ROWS + 1 < rows <= HEAD_ROWS and times_s[first + 1] > mended[first]
            if (short or long) and 0 <= span_s < min(JUMP_S + rows / RATES_HZ[0], _LONE_S):
                mended[first : last + 2] = np.linspace(mended[first], times_s[last + 1], rows + 1)
                break
    return mended


def mend(times_s: Times) -> Times:
    """Times that never fall. Gaps stay; a clock that is set back carries on from where it was."""
    times_s = _without_strays(times_s)
    steps_s = np.diff(times_s)
    jumps = np.flatnonzero(np.abs(steps_s) > JUMP_S)
    shifts_s = np.zeros(len(times_s))
    for place in np.flatnonzero(steps_s[jumps] < 0).tolist():
        row = jumps[place]
        before, after = jumps[max(place - 1, 0)], jumps[min(place + 1, len(jumps) - 1)]
        recent_s = steps_s[max(row - HEAD_ROWS + 1, 0) : row]
        recent_s = recent_s[recent_s >= -JUMP_S]
        shift_s = max(usual_step(np.cumsum(np.r_[0, recent_s])), 0) - steps_s[row]
        shifts_s[row + 1] += shift_s
        # A jump forward by as much, just before or any time after, is the fault's other end.
        for other in (before if row - before <= _STRAY_ROWS else row, after):
            if abs(steps_s[other] + steps_s[row]) < JUMP_S and not shifts_s[other + 1]:
                shifts_s[other + 1] = -shift_s
                break
    mended: Times = np.maximum.accumulate(times_s + np.cumsum(shifts_s))
    return mended
