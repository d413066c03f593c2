"""Which columns of a table hold the time and the three axes, and in what units."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from iola.core.errors import IolaError
from iola.text import quoted
from iola.walks.cells import is_clock_time, is_value, numbers
from iola.walks.table import Table

# Names are compared as lower-case words: `accelerationX (m/s²)` is `acceleration x m s2`.
_TIME_UNITS_S = {
    r"ns|nanos?|nano ?sec\w*": 1e-9,
    r"us|μs|usec|micros?|micro ?sec\w*": 1e-6,
    r"ms|msecs?|millis?|milli ?sec\w*": 1e-3,
    r"s|secs?|seconds?": 1.0,
    r"min|minutes": 60.0,
}
_ACCEL_UNITS = {
    r"m s ?2|ms ?2|mps ?2|m s s|mss|m sec ?2": "m/s2",
    r"mg|milli ?g": "mg",
    r"g|gs|g f|gf": "g",
}
_TIME = (
    r"\w*time\w*|\w*stamp|t|ts|epoch?|elapsed|date|clock|zeit\w*|temps|tiempo|tempo|tijd|czas|tid"
)
_NOT_TIME = r"reported|age|end|delta|dt|diff|interval|duration|zone|since last|stride|stance"
_OTHER_SENSOR = (
    r"gyr\w*|mag\w*|grav\w*|orient\w*|rot\w*|quat\w*|q|euler|ang\w*|as|vel\w*|pos\w*|attitude|"
    r"deg|dps|rad|ut|μt|gauss|w|b|h|bias"
)
_ACCELERATION = r"\w*acc\w*|a|g f|gf|beschleunigung|acel\w*|versnelling"
_NO_GRAVITY = r"lin\w*|free\w*|user\w*|without"
_PAPER = {"timestamp", "acceleration x", "sequence number", "event type"}
_SENSOR_LOGGER = {"time", "seconds elapsed", "x", "y", "z"}


@dataclass(frozen=True, slots=True)
class Axes:
    """`unit` is what the header states; `usual_unit` what the app that wrote it is known to use."""

    columns: tuple[int, int, int]
    unit: str | None = None
    usual_unit: str | None = None
    gravity_removed: bool = False


def words(name: str) -> str:
    plain = unicodedata.normalize("NFKD", name)
    plain = "".join(char for char in plain if not unicodedata.combining(char))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).lower()
    spaced = re.sub(
        r"\b(a|g|w|m|b|f|gf|(?:lin|free|user)?acc[a-z]*|gyro?|mag)([xyz])(?![a-z])",
        r"\1 \2",
        spaced,
    )
    spaced = re.sub(r"\b([xyz])(acc|axis)", r"\1 \2", spaced)
    return " ".join(re.findall(r"[^\W_]+", spaced))


def says(pattern: str, name: str) -> bool:
    return bool(re.search(rf"\b(?:{pattern})\b", name))


def named(table: Table, pattern: str) -> int | None:
    """The first column whose whole name fits."""
    fits = (at for at, name in enumerate(table.header) if re.fullmatch(pattern, words(name)))
    return next(fits, None)


def time_unit_s(table: Table, column: int) -> float | None:
    """Seconds to one unit of a column, if its name says."""
    name = words(table.header[column]) if table.header else ""
    if not says(_TIME, name) and not _is_named_by_unit(name):
        return None
    return next((unit for pattern, unit in _TIME_UNITS_S.items() if says(pattern, name)), None)


def time_column(table: Table) -> int | None:
    if not table.header:
        return _unnamed_time_column(table)

    def merit(column: int) -> tuple[bool, ...]:
        cells = [row[column] for row in table.sample]
        return (
            words(table.header[column]) == "time s",
            len(set(cells)) > 1,
            says(r"acc\w*", words(table.header[column])),
            not any(map(is_clock_time, cells)),
            time_unit_s(table, column) is not None,
        )

    candidates = [
        column
        for column, name in enumerate(map(words, table.header))
        if (says(_TIME, name) or _is_named_by_unit(name))
        and not says(_NOT_TIME, name)
        and (not table.sample or any(is_value(row[column]) for row in table.sample))
    ]
    return max(candidates, key=merit, default=None)


def _is_named_by_unit(name: str) -> bool:
    """As `millis` is, or a time in a language that Iola does not know: `Время (s)`."""
    return (
        name.count(" ") < 2
        and not says(r"[xyz]|m|deg|rad|\d+", name)
        and any(re.search(rf"\b(?:{pattern})$", name) for pattern in _TIME_UNITS_S)
    )


def value_columns(table: Table) -> list[int]:
    """The columns that hold numbers or times, less any that only counts the rows."""
    columns = [
        column
        for column in range(table.width)
        if 2 * sum(is_value(row[column]) for row in table.sample) > len(table.sample)
    ]
    return [column for column in columns if not _counts_rows(table, column)] or columns


def _counts_rows(table: Table, column: int) -> bool:
    cells = [row[column] for row in table.sample]
    return (
        len(cells) > 1
        and all(map(str.isdecimal, cells))
        and bool((np.diff(numbers(cells)) == 1).all())
    )


def _unnamed_time_column(table: Table) -> int | None:
    columns = value_columns(table)
    if len(columns) == 3 and not rises(table, columns[0]):
        return None
    return columns[0] if columns else None


def rises(table: Table, column: int) -> bool:
    values = numbers([row[column] for row in table.sample], table.grouping)
    return not (np.diff(values) <= 0).any()


def find_axes(table: Table, time: int | None) -> Axes | None:
    """The accelerometer's columns: of several sets, the one that includes gravity."""
    groups: dict[str, dict[str, int]] = {}
    for column, name in enumerate(map(words, table.header)):
        if len(axis := re.findall(r"\b([xyz])\d?\b", name)) == 1:
            groups.setdefault(re.sub(r"\b[xyz](?=\d?\b)", "", name), {}).setdefault(axis[0], column)
    whole = {name: axes for name, axes in groups.items() if len(axes) == 3}
    if not whole:
        return _unnamed_axes(table, time, bool(groups))

    def merit(name: str) -> tuple[bool, ...]:
        filled = any(is_value(row[whole[name]["x"]]) for row in table.sample)
        accelerates = says(_ACCELERATION, name) or _stated_unit(name) == "m/s2"
        whole_force = says("g f|gf|total|including|with", name)
        return filled, accelerates, not says(_NO_GRAVITY, name), whole_force, "uncal" not in name

    usable = [name for name in whole if not _is_other_sensor(name)]
    if not usable:
        raise _not_acceleration(table, table.header[next(iter(whole.values()))["x"]])
    name = max(usable, key=merit)
    columns = whole[name]["x"], whole[name]["y"], whole[name]["z"]
    names = set(map(words, table.header))
    if names == _SENSOR_LOGGER:
        if _is_other_sensor(words(table.stem)) and re.fullmatch(r"[A-Z][A-Za-z]+", table.stem):
            raise _not_acceleration(table, table.stem)
        # Only its uncalibrated table differs by phone, and there gravity shows the unit.
        return Axes(columns, None if "uncal" in table.stem.lower() else "m/s2")
    if names >= _PAPER:
        return Axes(columns, "g")
    usual = "g" if says(r"user\w*", name) else "m/s2" if says(_NO_GRAVITY, name) else None
    toolbox = name.strip() == "a" and bool(names & {"a t", "at", "atotal"})
    return Axes(columns, _stated_unit(name), "m/s2" if toolbox else usual, toolbox or bool(usual))


def _stated_unit(name: str) -> str | None:
    name = re.sub(r"\bwith(out)? g\b", "", name)
    return next((unit for pattern, unit in _ACCEL_UNITS.items() if says(pattern, name)), None)


def _is_other_sensor(name: str) -> bool:
    return says(_OTHER_SENSOR, name) and not says(r"\w*acc\w*", name)


def _not_acceleration(table: Table, what: str) -> IolaError:
    return IolaError(
        f"{table.name} holds {quoted(what)}, which is not acceleration. "
        "Give the accelerometer's table."
    )


def _unnamed_axes(table: Table, time: int | None, partly_named: bool) -> Axes | None:
    """Three columns of numbers beside the time can only be the axes."""
    others = [column for column in value_columns(table) if column != time]
    if partly_named or len(others) != 3 or named(table, "foot|feet|reported s") is not None:
        return None
    name = words(table.header[others[0]]) if table.header else ""
    if _is_other_sensor(name) or says(r"roll|pitch|yaw|azimuth|lat\w*", name):
        raise _not_acceleration(table, table.header[others[0]])
    return Axes((others[0], others[1], others[2]), _stated_unit(name))
