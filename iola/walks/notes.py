"""What the user is told of a table that was read: what was assumed, and where samples are few."""

import numpy as np

from iola.arrays import Times
from iola.text import quoted
from iola.walks.choice import TIME_UNITS_S, Choice
from iola.walks.gravity import Unit
from iola.walks.table import Table

_SPARSE_HZ = 9.0
"""A step needs about five samples. The slowest sensors in use give 10 or 12.5 a second."""
_SPARSE_ROWS = 5
"""A rate is taken over this many samples, so that jitter does not break a stretch up."""
_LEAST_STRETCH_S = 2.0
_NAMED_STRETCHES = 3


class Assumptions:
    """Gathers guesses into one note, which ends with the flags that would say the same."""

    def __init__(self, table: Table, choice: Choice) -> None:
        self._table, self._choice = table, choice
        self._guesses: dict[str, str] = {}
        self._time_unit = ""
        if choice.time is not None and choice.time_guessed:
            self._guesses[f"{self._named(choice.time)} is the time"] = "--columns"
        if choice.axes and choice.axes.guessed:
            self._guesses[f"{self._named(*choice.axes.columns)} are x, y, z"] = "--columns"

    def of_time_unit(self, unit_s: float, step_s: float = 0.0) -> None:
        unit = next(name for name, size_s in TIME_UNITS_S.items() if size_s == unit_s)
        self._time_unit = f":{unit}"
        rate = f" ({1 / step_s:.0f} samples a second)" if step_s else ""
        self._guesses[f"times are in {'days' if unit == 'd' else unit}{rate}"] = "--columns"

    def of_rate(self, rate_hz: float) -> None:
        self._guesses[f"there are {rate_hz:g} samples a second, as it says"] = f"--rate {rate_hz:g}"

    def of_unit(self, unit: Unit) -> None:
        if isinstance(unit, str):
            self._guesses[f"acceleration is in {unit}"] = f"--unit {unit}"
        else:
            self._guesses[f"{unit:.10g} counts make 1 g"] = f"--unit {unit:.10g}"

    def of_footfalls(self) -> None:
        self._guesses["each row is a footfall"] = "--columns"

    def notes(self) -> list[str]:
        if not self._guesses:
            return []
        time, axes = self._choice.time, self._choice.axes
        columns = [] if time is None else [f"{time + 1}{self._time_unit}"]
        columns += [str(column + 1) for column in axes.columns] if axes else []
        flags = dict.fromkeys(
            f"{flag} {','.join(columns)}" if flag == "--columns" else flag
            for flag in self._guesses.values()
        )
        return [
            f"{self._table.name}: assumed that {'; '.join(self._guesses)}. "
            f"To confirm or change that, use {' '.join(flags)}"
        ]

    def _named(self, *columns: int) -> str:
        header = self._table.header
        if header and all(header[column] for column in columns):
            return ", ".join(quoted(header[column]) for column in columns)
        numbers = ", ".join(str(column + 1) for column in columns)
        return f"column{'s' * (len(columns) > 1)} {numbers}"


def sparse_notes(times_s: Times, name: str) -> list[str]:
    stretches = _sparse_stretches(times_s)
    if not stretches:
        return []
    longest = sorted(stretches, key=lambda rows: times_s[rows[0]] - times_s[rows[1]])
    parts = []
    for first, last in sorted(longest[:_NAMED_STRETCHES]):
        rate_hz = (last - first) / (times_s[last] - times_s[first])
        count = "no samples" if last == first + 1 else f"only {rate_hz:.2g} samples a second"
        parts.append(f"{count} from {times_s[first]:.1f} to {times_s[last]:.1f} s")
    if (more := len(stretches) - len(parts)) > 0:
        parts.append(f"too few in {more:,} more stretch{'es' * (more > 1)}")
    return [f"{name} has {', and '.join(parts)}. Steps there may be missed."]


def _sparse_stretches(times_s: Times) -> list[tuple[int, int]]:
    """The first and last row of each."""
    slow = np.flatnonzero(np.diff(times_s) > 1 / _SPARSE_HZ)
    before_s = times_s[slow + 1] - times_s[np.maximum(slow + 1 - _SPARSE_ROWS, 0)]
    after_s = times_s[np.minimum(slow + _SPARSE_ROWS, len(times_s) - 1)] - times_s[slow]
    slow = slow[np.maximum(before_s, after_s) > _SPARSE_ROWS / _SPARSE_HZ]
    if not len(slow):
        return []
    breaks = np.flatnonzero(np.diff(slow) > _SPARSE_ROWS)
    firsts, lasts = slow[np.r_[0, breaks + 1]], slow[np.r_[breaks, -1]] + 1
    lengths_s = times_s[lasts] - times_s[firsts]
    # Samples that were only held up come in a rush when the wait ends.
    rushed = np.searchsorted(times_s, times_s[lasts] + 0.01, side="right") - lasts - 1
    sparse = (lengths_s >= _LEAST_STRETCH_S) & (lasts - firsts + rushed < _SPARSE_HZ * lengths_s)
    return list(zip(firsts[sparse].tolist(), lasts[sparse].tolist(), strict=True))
