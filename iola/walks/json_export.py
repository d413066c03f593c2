"""An app's JSON, as a table.

Apps nest their samples in every way, so none is looked for by its keys. Each list of like things
becomes a table, and the one with three axes of acceleration is taken.
"""

import json
from collections import ChainMap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain, islice
from typing import IO, Any

import numpy as np

from iola.core.errors import IolaError
from iola.text import quoted
from iola.walks.json_text import MAX_RECORDS, MAX_VALUES, documents, limited_text, over_the_limit
from iola.walks.names import axis_groups, is_other_sensor, is_time, says, words
from iola.walks.sheets import MAX_COLUMNS, Worksheet, best_named, cell_text

MAX_LISTS = 1000

_TAGS = (
    "sensor", "name", "type", "sensorName", "sensorType", "sensor_name", "sensor_type",
    "dataType", "data_type", "kind",
)  # fmt: skip
_LONGEST_NAME = 100
_MANY_KEYS = 20
"""An object with so many objects in it is a list with keys, as Firebase writes them."""
_MOST_TITLES = 100


def read_json(stream: IO[str], name: str) -> Worksheet:
    tables = _Tables(name)
    try:
        for document in documents(limited_text(stream, name)):
            tables.visit(document, "", _Outer())
    except json.JSONDecodeError as error:
        raise IolaError(
            f"{name}, line {error.lineno}, column {error.colno}: this JSON is damaged or cut "
            "short. Export it again."
        ) from error
    except RecursionError as error:
        raise IolaError(f"{name} is JSON that is nested too deep to be a recording.") from error
    except (ValueError, OverflowError) as error:
        raise IolaError(f"{name} is JSON with a number too long to be a reading.") from error
    return tables.best()


@dataclass(slots=True)
class _Outer:
    """What the object around a list says of it."""

    scalars: dict[str, Any] = field(default_factory=dict)
    names: dict[int, list[str]] = field(default_factory=dict)
    """For the columns of bare rows, by their number."""


@dataclass(slots=True)
class _Table:
    columns: dict[str, None] = field(default_factory=dict)
    lines: list[str] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    packet_time: str = ""
    packets: dict[int, Any] = field(default_factory=dict)
    """The stamp of each packet of samples, by its first row."""

    def sheet(self, name: str) -> Worksheet:
        header, lines = list(self.columns), iter(self.lines)
        if len(self.packets) > 1 and not any(map(_is_time, header)):
            stamps = _spread(self.packets, len(self.lines))
            header = [self.packet_time, *header] if header else []
            lines = map("\t".join, zip(stamps, self.lines, strict=True))
        above = ["\t".join(map(cell_text, header))] if header else []
        return Worksheet(name, chain(above, lines), bool(header), self.titles)


def _spread(packets: dict[int, Any], count: int) -> list[str]:
    """A stamp for each sample. A packet's own is its first sample's."""
    sizes = np.diff([*packets, count])
    try:
        stamps = np.array([float(stamp) for stamp in packets.values()])
    except (TypeError, ValueError):
        stamps = np.full(len(packets), np.nan)
    if not (np.abs(stamps) < 1e20).all():
        texts = [cell_text(stamp) for stamp in packets.values()]
        rows = [text for text, size in zip(texts, sizes, strict=True) for _ in range(size)]
    else:
        periods = np.diff(stamps) / sizes[:-1]
        usual = np.median(periods)
        # After a lost packet, the samples keep their usual spacing and the gap stays.
        periods = np.append(np.where(np.abs(periods - usual) < usual / 2, periods, usual), usual)
        places = np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
        spread = np.repeat(stamps, sizes) + places * np.repeat(periods, sizes)
        rows = list(map(repr, spread.tolist()))
    return [""] * (count - len(rows)) + rows


class _Tables:
    """Every list in a document, by the keys that lead to it."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._tables: dict[str, _Table] = {}
        self._rows = self._cells = 0

    def visit(self, value: Any, path: str, outer: _Outer) -> None:
        if isinstance(value, dict):
            if (listed := _as_list(value)) is None:
                return self._record(value, path, outer)
            value = listed
        if not value:
            return
        if isinstance(value[0], dict):
            for item in value:
                if isinstance(item, dict):
                    self._record(item, path, outer)
        elif isinstance(value[0], list):
            rows = [row for row in value if isinstance(row, list)]
            self._add(path, outer, outer.names.get(len(rows[0]), []), rows, len(rows))
        else:
            self._add(path, outer, [], zip(value), len(value))

    def _record(self, record: dict[str, Any], path: str, outer: _Outer) -> None:
        if not record:
            return
        for key in _TAGS:
            if isinstance(tag := record.get(key), str) and _names_sensor(tag[:_LONGEST_NAME], key):
                path = _joined(path, tag.rpartition(".")[2])
                del record[key]
                break
        scalars: dict[str, Any] = {}
        lists: dict[str, list[Any]] = {}
        _flatten(record, "", scalars, lists)
        if len(scalars) + len(lists) > MAX_COLUMNS:
            raise self._too_many_keys()
        if lists:
            around = ChainMap(scalars, outer.scalars)
            keys = islice(chain(scalars, outer.scalars), _MOST_TITLES)
            self._lists(lists, path, {key: around[key] for key in keys})
        if scalars:
            table = self._table(path, outer, scalars, 1)
            table.lines.append("\t".join(map(cell_text, map(scalars.get, table.columns))))

    def _lists(self, lists: dict[str, list[Any]], path: str, scalars: dict[str, Any]) -> None:
        """Plain lists of one length are the columns of one table."""
        by_length: dict[int, dict[str, list[Any]]] = {}
        for key, items in lists.items():
            if not isinstance(items[0], dict | list):
                by_length.setdefault(len(items), {})[key] = items
        names = {len(items): found for items in lists.values() if (found := _column_names(items))}
        for key, items in lists.items():
            if isinstance(items[0], dict | list):
                self.visit(items, _joined(path, key), _Outer(scalars, names))
                self._stamp(_joined(path, key), by_length.get(len(items), {}))
        for length, columns in by_length.items():
            where, rows = _joined(path, next(iter(columns))), zip(*columns.values(), strict=True)
            self._add(where, _Outer(scalars), list(columns), rows, length)

    def _stamp(self, path: str, columns: dict[str, list[Any]]) -> None:
        """A list of samples may have its times in a list beside it."""
        time, table = next(filter(_is_time, columns), None), self._tables.get(path)
        if time and table and (first := len(table.lines) - len(columns[time])) >= 0:
            table.packet_time = time
            table.packets.update(enumerate(columns[time], first))

    def _add(
        self, path: str, outer: _Outer, names: list[str], rows: Iterable[Sequence[Any]], count: int
    ) -> None:
        table = self._table(path, outer, dict.fromkeys(names), count)
        if names and list(table.columns)[: len(names)] != names:
            named = (dict(zip(names, row, strict=False)) for row in rows)
            rows = ([row.get(name) for name in table.columns] for row in named)
        table.lines.extend("\t".join(map(cell_text, row[: MAX_COLUMNS + 1])) for row in rows)

    def _table(self, path: str, outer: _Outer, names: dict[str, Any], count: int) -> _Table:
        """The one that is about to get `count` more rows."""
        if (table := self._tables.get(path)) is None:
            if len(self._tables) >= MAX_LISTS:
                raise IolaError(f"{self._name} is JSON with over {MAX_LISTS:,} different lists.")
            table = self._tables[path] = _Table()
            table.titles = [f"{key}: {cell_text(value)}" for key, value in outer.scalars.items()]
        if not names.keys() <= table.columns.keys():
            table.columns |= dict.fromkeys(names)
            if len(table.columns) > MAX_COLUMNS:
                raise self._too_many_keys()
        self._rows += count
        self._cells += count * len(table.columns) + len(outer.scalars)
        if self._rows > MAX_RECORDS or self._cells > MAX_VALUES:
            raise over_the_limit(self._name)
        if time := next(filter(_is_time, outer.scalars), None):
            table.packet_time = time
            table.packets[len(table.lines)] = outer.scalars[time]
        outer.scalars = {}  # Only a packet's first row takes its stamp.
        return table

    def _too_many_keys(self) -> IolaError:
        return IolaError(f"{self._name} is JSON with over {MAX_COLUMNS:,} keys to a record.")

    def best(self) -> Worksheet:
        tables = self._tables
        own = {path: table for path, table in tables.items() if not _is_other(path, table)}
        most = max((len(table.lines) for table in own.values()), default=0)
        long = [path for path, table in own.items() if len(table.lines) > 1]
        paths = [path for path in long if _has_axes(own[path])]
        paths = paths or [path for path in long if says(r"\w*acc\w*|foot\w*|steps?", words(path))]
        longest = [path for path in long if len(own[path].lines) == most]
        paths = paths or [path for path in longest if not path or _may_be_walk(own[path])]
        last_words = [_last_name(path) for path in paths]
        found = [paths[at] for at in best_named(last_words)]
        if len(found) > 1:
            raise IolaError(
                f"{self._name} holds several lists that may be the walk "
                f"({', '.join(map(quoted, found[:4]))}). Export just one sensor."
            )
        if not found:
            lists = [
                quoted(path) for path, table in tables.items() if path and len(table.lines) > 1
            ]
            only = f", only {', '.join(lists[:4])}" if lists else ""
            raise IolaError(
                f"{self._name} is JSON with no list of accelerometer samples or footfalls{only}. "
                "Export the accelerometer, as JSON or CSV."
            )
        return own[found[0]].sheet(_last_name(found[0]))


def _flatten(
    record: dict[str, Any], prefix: str, scalars: dict[str, Any], lists: dict[str, list[Any]]
) -> None:
    for key, value in record.items():
        name = _joined(prefix, key, " ") if prefix or len(key) > _LONGEST_NAME else key
        if not isinstance(value, (dict, list)):
            scalars[name] = value
        elif isinstance(value, dict):
            if (listed := _as_list(value)) is None:
                _flatten(value, name, scalars, lists)
            else:
                lists[name] = listed
        elif len(value) == 3 and isinstance(value[0], int | float) and _may_be_vector(name):
            scalars |= {f"{name} {axis}": item for axis, item in zip("xyz", value, strict=True)}
        elif value:
            lists[name] = value


def _as_list(record: dict[str, Any]) -> list[Any] | None:
    """An object whose keys only number its items, as pandas writes a column."""
    if len(record) < _MANY_KEYS:
        return None
    listed = all(map(str.isdecimal, record)) or all(isinstance(v, dict) for v in record.values())
    return list(record.values()) if listed else None


def _column_names(items: list[Any]) -> list[str]:
    """Rows that are bare lists may have their names in a list beside them."""
    names = []
    for item in items[: MAX_COLUMNS + 1]:
        if isinstance(item, dict) and isinstance(item.get("name"), str):
            item = f"{item['name']} ({cell_text(item.get('units', item.get('unit')))})"
        if not isinstance(item, str):
            return []
        names.append(cell_text(item))
    return names if len(set(names)) == len(items) else []


def _joined(path: str, key: str, mark: str = "\t") -> str:
    return f"{path}{mark}{cell_text(key)}".strip()[-_LONGEST_NAME:]


def _last_name(path: str) -> str:
    """The innermost key that names a sensor, or else the innermost."""
    keys = path.split("\t")
    return next((key for key in reversed(keys) if _names_sensor(key, "")), keys[-1])


@lru_cache(maxsize=1024)
def _names_sensor(tag: str, key: str) -> bool:
    """Otherwise a `type` or `name` is an ordinary column, such as which foot it was."""
    name = words(tag)
    if key.startswith("sensor"):
        return not says(r"left|right|\d+", name) or says(r"\w*acc\w*", name)
    return says(r"\w*acc\w*|location|baro\w*|light", name) or is_other_sensor(name)


@lru_cache(maxsize=1024)
def _is_time(key: str) -> bool:
    return is_time(words(key))


@lru_cache(maxsize=1024)
def _may_be_vector(key: str) -> bool:
    return not says("[xyz]|steps|foot\\w*", words(key)) and not _is_time(key)


def _is_other(path: str, table: _Table) -> bool:
    return is_other_sensor(words(_last_name(path))) and not any(
        says(r"\w*acc\w*", name) for name in axis_groups(list(table.columns))
    )


def _may_be_walk(table: _Table) -> bool:
    """A lone list of numbers, under a key that says nothing, is not taken for footfalls."""
    return "\t" in table.lines[0] or any(map(_is_time, table.columns))


def _has_axes(table: _Table) -> bool:
    groups = axis_groups(list(table.columns))
    return any(len(axes) == 3 and not is_other_sensor(name) for name, axes in groups.items())
