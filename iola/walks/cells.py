"""Numbers and clock times, as they are spelled in the cells of a table."""

import re
from contextlib import suppress
from datetime import date, datetime
from itertools import chain
from math import isfinite, nan

import numpy as np

from iola.arrays import Times

DAY_S = 86_400.0
MISSING = frozenset(("", "-", "--", "?", "na", "n/a", "#n/a", "nan", "null", "none", "nat"))

_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{other}\d*)?")
    for mark, other in (",.", ".,")
}
_LONGEST_CELL = 80
_DIGIT = re.compile(r"\d")
_SPACED = re.compile(r"[-+]?[1-9]\d{0,2}( \d{3})+([.,]\d*)?")
_DECIMAL = re.compile(r"[-+\u2212]?[\d.,]*([.,])\d+([eE][-+]?\d+)?")
_PLAIN = str.maketrans("\u2212\u2013", "--", "\u00a0\u202f'\u2019\"\ufeff\x1a")
_CLOCK = re.compile(
    r"(?:(?P<day>.{5,40}?)(?:T|_|,? +))??"
    r"(?:(?P<hour>\d\d?)(?P<mark>[:.-]))?(?P<minute>\d\d?)(?(hour)(?P=mark)|:)(?P<second>\d\d?)"
    r"(?:[.,](?P<fraction>\d+)|:(?P<ms>\d{1,3}))?"
    r"\s*(?P<half>[AP]M)?\s*(?:Z|UTC|GMT)?(?:(?P<zone>[-+]\d\d):?(?P<zone_minutes>\d\d)?)?",
    re.I | re.A,
)
_DAY_FORMATS = (
    "%Y %m %d", "%Y%m%d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%d %b %Y", "%b %d %Y",
    "%d %B %Y", "%B %d %Y", "%d %b %y",
)  # fmt: skip


def grouping_mark(rows: list[list[str]]) -> str:
    """The mark that parts thousands: the one that no cell uses for decimals. Empty if unsure."""
    decimal = {
        match[1]
        for cell in chain.from_iterable(rows)
        if len(cell) <= _LONGEST_CELL
        and (match := _DECIMAL.fullmatch(cell))
        and not re.fullmatch(r"[-+]?[1-9]\d{0,2}([.,]\d{3})+", cell)
    }
    if decimal:
        return {".": ",", ",": "."}[decimal.pop()] if len(decimal) == 1 else ""
    # Beside 877 in the same column, 1,052 is no fraction.
    for column in zip(*rows, strict=True):
        marks = [
            match[1] for cell in column if (match := re.fullmatch(r"-?\d\d?([.,])\d{3}", cell))
        ]
        if len(marks) > 1 and any(re.fullmatch(r"-?[1-9]\d\d", cell) for cell in column):
            return marks[0]
    return ""


def number(cell: str, grouping: str = "") -> float:
    """NaN if the cell holds no number."""
    if not grouping or grouping not in cell:
        try:
            return float(cell)
        except ValueError:
            pass
    if len(cell) > _LONGEST_CELL or not _DIGIT.search(cell):
        return nan
    text = cell.translate(_PLAIN).strip().removesuffix(";")
    if _SPACED.fullmatch(text):
        text = text.replace(" ", "")
    for mark, pattern in _GROUPED.items():
        certain = text.count(".") + text.count(",") > 1
        if (certain or mark == grouping) and pattern.fullmatch(text):
            text = text.replace(mark, "")
            break
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return nan


def numbers(cells: list[str], grouping: str = "") -> Times:
    """`number` for a whole column, at the speed of `float` wherever that is enough."""
    plain = cells
    if grouping == ".":
        joined = "\n".join(cells)
        if "." in joined:
            return np.array([number(cell, grouping) for cell in cells])
        plain = joined.replace(",", ".").split("\n")
    values: list[float] = []
    remaining = iter(plain)
    while len(values) < len(cells):
        try:
            values.extend(map(float, remaining))
        except ValueError:
            cell = cells[len(values)]
            values.append(number(cell, grouping) if _DIGIT.search(cell) else nan)
    return np.array(values, dtype=np.float64)


def is_clock_time(cell: str) -> bool:
    match = _CLOCK.fullmatch(cell.strip())
    return bool(match and (match["day"] or ":" in cell))


def is_value(cell: str) -> bool:
    return bool(_DIGIT.search(cell)) and (isfinite(number(cell)) or is_clock_time(cell))


class Calendar:
    """Turns clock times, with or without dates, into seconds from the first one's midnight.

    Only the days between dates matter, so 01/02 need not be known to be January or February: of
    the ways to read a change of date, the shortest is taken.
    """

    def __init__(self) -> None:
        self._day_text: str | None = None
        self._readings: dict[str, int] = {}
        self._days = 0

    def seconds(self, cells: list[str]) -> Times:
        return np.array([self._seconds(cell) for cell in cells], dtype=np.float64)

    def _seconds(self, cell: str) -> float:
        match = _CLOCK.fullmatch(cell.strip())
        if not match:
            return nan
        day, hour, _, minute, second, fraction, ms, half, zone, zone_minutes = match.groups()
        if day != self._day_text:
            self._turn_to(day)
        hours = int(hour or 0)
        if half:
            hours = hours % 12 + 12 * (half.upper() == "PM")
        minutes = hours * 60 + int(minute)
        if zone:
            minutes -= int(zone) * 60 + int(zone[0] + (zone_minutes or "0"))
        part_s = int(ms) / 1000 if ms else float(f"0.{fraction or 0}")
        return self._days * DAY_S + minutes * 60 + int(second) + part_s

    def _turn_to(self, day: str | None) -> None:
        readings = _day_numbers(day or "")
        steps = [readings[form] - self._readings[form] for form in readings.keys() & self._readings]
        self._days += min(steps, key=lambda step: (abs(step), -step), default=0)
        self._day_text, self._readings = day, readings or self._readings


def _day_numbers(day: str) -> dict[str, int]:
    """The day's number under each format that it fits."""
    words = re.findall(r"[^\W_]+", day)
    if len(words) == 3 and len(words[0]) == 4:
        with suppress(ValueError, OverflowError):
            return {_DAY_FORMATS[0]: date(*map(int, words)).toordinal()}
    found = {}
    for form in _DAY_FORMATS:
        with suppress(ValueError):
            found[form] = datetime.strptime(" ".join(words[-3:]), form).toordinal()
    return found
