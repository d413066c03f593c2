"""A log in which every sensor writes rows of its own, each tagged with the sensor's name."""

import re
from collections import Counter
from dataclasses import dataclass

from iola.walks.layout import Layout, split

_HEAD_LINES = 1000
_OTHER_SENSOR = re.compile("gyr|mag|grav|orient|rot|baro|pres|light|gps|loca", re.I)
_ACCELEROMETER = re.compile(r"(?<![a-z])(total|linear|lin|user|raw)?acc(?!ura)", re.I)
_ANDROID_ACCELEROMETER, _ANDROID_OTHERS = "1", frozenset(("4", "9", "10", "11"))
"""Android's numbers for it, and for the gyroscope, gravity, linear acceleration and rotation."""
_SECOND_BEST = re.compile("lin|user|uncal", re.I)


@dataclass(frozen=True, slots=True)
class SensorTags:
    delimiter: str
    column: int
    kept: frozenset[str]

    def sift(self, text: str) -> str:
        """Other sensors' lines are emptied, so that the rest keep their numbers."""
        return "\n".join(line if self._keeps(line) else "" for line in text.split("\n"))

    def _keeps(self, line: str) -> bool:
        return _tag(split(line, self.delimiter), self.column) in self.kept or "FOOTFALL" in line


def _tag(cells: list[str], column: int) -> str:
    return cells[column].strip(' "') if column < len(cells) else ""


def find_tags(lines: list[str], layout: Layout) -> SensorTags | None:
    """None unless a column names both an accelerometer and some other sensor."""
    below = lines[layout.start : layout.start + _HEAD_LINES]
    for column, name in enumerate(layout.header):
        if re.fullmatch(r"(sensor.?)?type", name, re.I):
            types = {_tag(split(line, layout.delimiter), column) for line in below} - {""}
            if types > {_ANDROID_ACCELEROMETER} and types & _ANDROID_OTHERS:
                return SensorTags(layout.delimiter, column, frozenset(_ANDROID_ACCELEROMETER))
    if "acc" not in "".join(below).lower():
        return None
    rows = [split(line, layout.delimiter) for line in below]
    for column in range(layout.width):
        tags = [tag for tag, n in Counter(_tag(row, column) for row in rows).items() if n > 2]
        own = [tag for tag in tags if _ACCELEROMETER.search(tag)]
        best = [tag for tag in own if "total" in tag.lower()]
        best = best or [tag for tag in own if not _SECOND_BEST.search(tag)] or own
        if best and any(tag in own or _OTHER_SENSOR.search(tag) for tag in set(tags) - set(best)):
            return SensorTags(layout.delimiter, column, frozenset(best))
    return None
