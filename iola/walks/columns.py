"""What a header says of the time, the three axes and their units."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from iola.core.errors import IolaError
from iola.text import quoted
from iola.walks.cells import is_clock_time, is_value, numbers
from iola.walks.names import (
    NO_GRAVITY,
    accelerates,
    axis_groups,
    axis_named,
    is_other_sensor,
    is_time,
    says,
    stated_time_unit_s,
    stated_unit,
    without_axis,
    words,
)
from iola.walks.table import Table

_OTHER_SENSORS_FILE = r"(array )?(gyro?|gyroscope|magn?|magnetometer|compass)( uncalibrated| data)?"
_PAPER = {"timestamp", "acceleration x", "sequence number", "event type"}
_SENSOR_LOGGER = {"time", "seconds elapsed", "x", "y", "z"}


@dataclass(frozen=True, slots=True)
class Axes:
    """`unit` is what the header states; `usual_unit` what the app that wrote it is known to use."""

    columns: tuple[int, int, int]
    unit: str | None = None
    usual_unit: str | None = None
    gravity_removed: bool = False
    says_acceleration: bool = False
    guessed: bool = False
    named_in: int | None = None
    """The column that says which axis a row holds, where all three share one column."""


def named(table: Table, pattern: str) -> int | None:
    """The first column whose whole name fits."""
    fits = (at for at, name in enumerate(table.header) if re.fullmatch(pattern, words(name)))
    return next(fits, None)


def time_unit_s(table: Table, column: int) -> float | None:
    """Seconds to one unit of a column, if its name says."""
    return stated_time_unit_s(words(table.header[column])) if table.header else None


def time_column(table: Table) -> int | None:
    def merit(column: int) -> tuple[bool, ...]:
        cells = [row[column] for row in table.sample]
        return (
            words(table.header[column]) == "time s",
            len(set(cells)) > 1,
            not _wanders(table, column),
            says(r"acc\w*", words(table.header[column])),
            not any(map(is_clock_time, cells)),
            time_unit_s(table, column) is not None,
        )

    candidates = [
        column
        for column, name in enumerate(map(words, table.header))
        if is_time(name)
        and (not table.sample or any(is_value(row[column]) for row in table.sample))
    ]
    return max(candidates, key=merit, default=None)


def _wanders(table: Table, column: int) -> bool:
    """Up and down, as a duration does and a time does not."""
    steps = np.diff(
        numbers([row[column] for row in table.sample], table.grouping).clip(-1e30, 1e30)
    )
    return bool(min((steps > 0).sum(), (steps < 0).sum()) > 1 + len(steps) / 10)


def sensor_column(table: Table) -> int | None:
    """The column that parts two sensors. One that names a device does so only if two take turns."""
    if (column := named(table, "sensor")) is not None:
        return column
    column = named(table, "device( name| id)?|sensor (name|id)|(mac )?address")
    if column is None:
        return None
    names = [row[column] for row in table.sample if row[column]]
    turns = sum(one != other for one, other in pairwise(names))
    return column if turns > 1 and 2 * len(set(names)) <= len(names) else None


def value_columns(table: Table) -> list[int]:
    """The columns that hold numbers or times, less any that only counts the rows."""
    columns = [
        column
        for column in range(table.width)
        if 2 * sum(is_value(row[column]) for row in table.sample) > len(table.sample)
    ]
    return [column for column in columns if not counts_rows(table, column)] or columns


def counts_rows(table: Table, column: int) -> bool:
    cells = [row[column] for row in table.sample]
    return (
        len(cells) > 1
        and all(map(str.isdecimal, cells))
        and bool((np.diff(numbers(cells)) == 1).all())
    )


def rises(table: Table, column: int) -> bool:
    values = numbers([row[column] for row in table.sample], table.grouping)
    return not (np.diff(values) <= 0).any()


def find_axes(table: Table) -> Axes | None:
    """The accelerometer's columns: of several sets, the one that includes gravity."""
    whole = {name: axes for name, axes in axis_groups(table.header).items() if len(axes) == 3}
    if not whole:
        return _axes_in_one_column(table)

    def merit(name: str) -> tuple[bool, ...]:
        filled = any(is_value(row[whole[name]["x"]]) for row in table.sample)
        whole_force = says("g f|gf|total|including|with", name)
        with_gravity = not says(NO_GRAVITY, name)
        return filled, accelerates(name), with_gravity, whole_force, "uncal" not in name

    usable = [name for name in whole if not is_other_sensor(name)]
    if not usable:
        raise not_acceleration(table, table.header[next(iter(whole.values()))["x"]])
    # With names such as x, y, z, only the file's name tells which sensor it was.
    name, stem = max(usable, key=merit), words(table.stem)
    sensor_logger = set(map(words, table.header)) == _SENSOR_LOGGER
    if sensor_logger and is_other_sensor(stem) and re.fullmatch(r"[A-Z][A-Za-z]+", table.stem):
        raise not_acceleration(table, table.stem)
    if not name.strip() and re.fullmatch(_OTHER_SENSORS_FILE, stem):
        raise not_acceleration(table, table.stem)
    return axes_at(table, (whole[name]["x"], whole[name]["y"], whole[name]["z"]))


def axes_at(table: Table, columns: tuple[int, int, int]) -> Axes:
    """With what their names, or the app that uses such names, say of them."""
    name = without_axis(words(table.header[columns[0]])) if table.header else ""
    names = set(map(words, table.header))
    if names == _SENSOR_LOGGER:
        # Only its uncalibrated table differs by phone, and there gravity shows the unit.
        return Axes(columns, None if "uncal" in table.stem.lower() else "m/s2")
    if names >= _PAPER:
        return Axes(columns, "g")
    usual = "g" if says(r"user\w*", name) else "m/s2" if says(NO_GRAVITY, name) else None
    toolbox = name.strip() == "a" and bool(names & {"a t", "at", "atotal"})
    usual = "m/s2" if toolbox else usual
    return Axes(columns, stated_unit(name), usual, bool(usual), accelerates(name))


def _axes_in_one_column(table: Table) -> Axes | None:
    """As in `time,axis,value`."""
    value = named(table, r"(value|reading|acc\w*)\b.*")
    if value is None:
        return None
    for column in range(table.width):
        if {axis_named(row[column]) for row in table.sample} >= set("xyz"):
            return replace(axes_at(table, (value, value, value)), named_in=column)
    return None


def names_other_sensor(table: Table, column: int) -> bool:
    name = words(table.header[column]) if table.header else ""
    return is_other_sensor(name) or says(
        r"roll|pitch|yaw|azimuth|lat|latitude|lon|lng|longitude", name
    )


def not_acceleration(table: Table, what: str) -> IolaError:
    return IolaError(
        f"{table.name} holds {quoted(what)}, which is not acceleration. "
        "Give the accelerometer's table."
    )


def unknown_axes(table: Table) -> IolaError:
    return IolaError(
        f"{table.name} is not a walk that Iola knows: no three of its columns are named x, y and "
        "z, or hold gravity. If it has acceleration, give --columns X,Y,Z, by name or number."
    )
