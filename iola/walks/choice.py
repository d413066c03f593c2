"""Which columns are read: those that the user gives, or the header names, or the numbers show."""

import re
from dataclasses import dataclass

from iola.core.errors import IolaError, did_you_mean
from iola.text import quoted
from iola.walks.columns import Axes, axes_at, find_axes, value_columns
from iola.walks.gravity import Unit
from iola.walks.inference import find_time, rising_column, unnamed_axes
from iola.walks.names import axis_groups, words
from iola.walks.table import Table

TIME_UNITS_S = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "d": 86_400.0}


@dataclass(frozen=True, slots=True)
class Overrides:
    """What the user says of a table that does not say it itself."""

    rate_hz: float | None = None
    unit: Unit | None = None
    columns: str | None = None


@dataclass(frozen=True, slots=True)
class Choice:
    """With no axes, the table can only be a list of footfalls."""

    time: int | None
    axes: Axes | None
    time_given: bool = False
    time_guessed: bool = False
    time_unit_s: float | None = None
    """What the user says it is."""


def choose_columns(table: Table, given: Overrides) -> Choice:
    names = [] if given.columns is None else given.columns.split(",")
    if len(names) not in (0, 1, 3, 4):
        raise IolaError(
            "--columns takes TIME,X,Y,Z, or X,Y,Z, or the TIME of a list of footfalls, each as a "
            f"name or as a number from 1. {quoted(given.columns)} is {len(names)} columns."
        )
    unit_s = None
    if len(names) in (1, 4) and (match := re.fullmatch(r"(.+):\s*(\w+)\s*", names[0])):
        if match[2] in TIME_UNITS_S:
            names[0], unit_s = match[1], TIME_UNITS_S[match[2]]
        elif match[1].strip().isdecimal():
            raise IolaError(f"A unit of time is {', '.join(TIME_UNITS_S)}, not {quoted(match[2])}.")
    columns = [_column(table, name.strip()) for name in names]
    if len(set(columns)) < len(columns):
        raise IolaError(f"--columns {quoted(given.columns)} names a column twice.")
    axes = axes_at(table, (columns[-3], columns[-2], columns[-1])) if len(columns) > 1 else None
    if len(columns) in (1, 4):
        return Choice(columns[0], axes, time_given=True, time_unit_s=unit_s)
    return _found(table, axes, given)


def _found(table: Table, axes: Axes | None, given: Overrides) -> Choice:
    time = None if axes and given.rate_hz and not table.header else find_time(table)
    axes = axes or find_axes(table)
    if axes and time in axes.columns:
        time = None
    guessed = not table.header
    # A rate that is stated is surer than a column that merely rises.
    if time is None and not (given.rate_hz or table.stated_rate_hz):
        others = [at for at in value_columns(table) if not (axes and at in axes.columns)]
        if axes or len(others) > 3:
            time, guessed = rising_column(table, others), True
    if not axes and not axis_groups(table.header):
        axes = unnamed_axes(table, time, given.unit is not None)
    if not axes and table.header and guessed:
        time = None  # Any table may have a column that rises.
    return Choice(time, axes, time_guessed=guessed and time is not None)


def _column(table: Table, name: str) -> int:
    if name.isascii() and name.isdecimal() and len(name) < 9:
        if not 1 <= int(name) <= table.width:
            raise IolaError(f"{table.name} has columns 1 to {table.width}, and no column {name}.")
        return int(name) - 1
    if not table.header:
        raise IolaError(f"{table.name} has no header, so give its columns as numbers from 1.")
    for spelled in (str.casefold, words, lambda text: words(re.sub(r"[(\[].*", "", text))):
        fits = [at for at, own in enumerate(table.header) if spelled(own) == spelled(name)]
        if len(fits) == 1 and spelled(name):
            return fits[0]
        if fits and spelled(name):
            raise IolaError(f"{table.name} has several columns {quoted(name)}. Give its number.")
    hint = did_you_mean(name, (own for own in table.header if own.isprintable()))
    raise IolaError(f"{table.name} has no column {quoted(name)}.{hint}")
