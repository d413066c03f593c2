"""YAML as plain text, lists and mappings that remember their lines.

No scalar is given a type here, because YAML 1.1 would read `3:2` as 182, `096` as text and `no` as
false. Tags are never acted on, so a song cannot run code.
"""

import re
import unicodedata
from collections.abc import Iterator
from typing import Any, TypeAlias

import yaml

from iola.song.faults import Faults
from iola.text import quoted

MAX_BYTES = 1_000_000
MAX_DEPTH = 24
"""The language itself goes seven deep."""
MAX_VALUES = 200_000
"""Counted with every alias written out."""

_NULLS = ("", "~", "null", "Null", "NULL")
_MERGE = "<<"
_QUOTED_PATH = re.compile(
    r'"[^"\n]{1,500}\.(?:wave?|aif[fc]?|flac|og[ga]|opus|mp3|m4a|midi?)"', re.I
)
_MEANT_ESCAPE = re.compile(r"\\(?:[\\/]|x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})")
_UNPRINTABLE = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")


class Text(str):
    line: int = 1

    @classmethod
    def at(cls, line: int, text: str) -> "Text":
        located = cls(text)
        located.line = line
        return located


class Items(list["Value"]):
    line: int = 1


class Keys(dict[Text, "Value"]):
    line: int = 1


Value: TypeAlias = Text | Items | Keys | None


def parse(text: str, faults: Faults) -> Value:
    text = _UNPRINTABLE.sub(" ", _QUOTED_PATH.sub(_with_slashes, text))
    # Text pasted from a web page is indented with spaces that do not break.
    text = re.sub(r"(?m)^[ \xa0]+|(?<=[:,-])\xa0", lambda run: " " * len(run[0]), text)
    text = re.sub(r"(?m)^[ \t]+(?=#|$)", "", text)
    events = yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    try:
        return _Composer(events, faults).document()
    except yaml.MarkedYAMLError as error:
        raise faults.fatal(*_explain(error, text.split("\n"))) from error
    except (yaml.YAMLError, ValueError) as error:
        raise faults.fatal(1, "This is not YAML text. Save the song as plain text.") from error


def _with_slashes(path: re.Match[str]) -> str:
    r"""In double quotes, YAML would take the \v of "stems\verse.wav" for a control character."""
    return path[0] if "\\" not in _MEANT_ESCAPE.sub("", path[0]) else path[0].replace("\\", "/")


def _explain(error: yaml.MarkedYAMLError, lines: list[str]) -> tuple[int, str]:
    unclosed = re.search("flow (mapping|sequence)|quoted scalar|simple key", error.context or "")
    mark = error.context_mark if unclosed else error.problem_mark
    index = min(mark.line if mark else 0, len(lines) - 1)
    line = lines[index]
    if re.match(r" *\t", line):
        advice = "Indent with spaces, not tabs."
    elif line.startswith("```"):
        advice = "Remove the lines of backticks."
    elif nested := re.search(r"\b(when|pace|lead|stems): +(\w+: [^#{}]*[^#{} ])", line):
        advice = f"Put the inner part in braces: {nested[1]}: {{{nested[2]}}}"
    elif "alias" in (error.context or "") or "mapping values" in (error.problem or ""):
        advice = "Check the indentation, and put quotes around a value that holds : or *."
    elif unclosed and unclosed[0] == "simple key":
        advice = "Write a colon and a space after the key."
    elif unclosed:
        advice = "Close each bracket and quote, and quote a name that holds , # [ ] { or }."
    else:
        advice = "Check that this line is indented like its neighbours."
    return index + 1, f"This is not valid YAML ({error.problem}). {advice}"


class _Composer:
    """Builds values from the parser's events, so that it can stop as soon as a limit is passed."""

    def __init__(self, events: Iterator[Any], faults: Faults) -> None:
        self._events, self._faults = events, faults
        self._anchors: dict[str, tuple[Value, int, int]] = {}
        self._count = self._deepest = 0

    def document(self) -> Value:
        found = None
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                value = self._value(event, 0)
                if found is not None and value is not None:
                    raise self._faults.fatal(value.line, "A file holds one song. Remove the ---.")
                found = value if found is None else found
        return found

    def _value(self, event: Any, depth: int, is_key: bool = False) -> Value:
        line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._faults.fatal(
                    line, f"The alias *{event.anchor} needs a finished &{event.anchor} above it."
                )
            value, count, height = self._anchors[event.anchor]
            self._spend(line, count, depth + height)
            return value
        if event.tag and not re.fullmatch(
            r"!|tag:yaml.org,2002:(str|int|float|bool|map|seq)", event.tag
        ):
            raise self._faults.fatal(
                line, f"A song cannot use the tag {quoted(event.tag)}. Remove it."
            )
        before, deepest, self._deepest = self._count, self._deepest, 0
        if isinstance(event, yaml.ScalarEvent):
            # A long text counts for more, so that aliases cannot multiply it without end.
            self._spend(line, 1 + len(event.value) // 100, depth)
            text = unicodedata.normalize("NFC", event.value.encode(errors="replace").decode())
            is_null = text in _NULLS and not event.style and not is_key
            value = None if is_null else Text.at(line, text)
        else:
            self._spend(line, 1, depth)
            is_list = isinstance(event, yaml.SequenceStartEvent)
            value = self._items(depth + 1) if is_list else self._keys(depth + 1)
            value.line = line
        if event.anchor:
            self._anchors[event.anchor] = value, self._count - before, self._deepest - depth
        self._deepest = max(deepest, self._deepest)
        return value

    def _spend(self, line: int, count: int, depth: int) -> None:
        self._count += count
        self._deepest = max(self._deepest, depth)
        if depth > MAX_DEPTH:
            raise self._faults.fatal(line, f"The nesting is deeper than the limit of {MAX_DEPTH}.")
        if self._count > MAX_VALUES:
            raise self._faults.fatal(
                line,
                f"With aliases written out, the song is over the limit of {MAX_VALUES:,} values.",
            )

    def _inside(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _items(self, depth: int) -> Items:
        values = (self._value(event, depth) for event in self._inside())
        return Items(value for value in values if value is not None)

    def _keys(self, depth: int) -> Keys:
        keys, lines, merged = Keys(), dict[str, int](), Keys()
        for event in self._inside():
            key = self._value(event, depth, is_key=True)
            value = self._value(next(self._events), depth)
            line = event.start_mark.line + 1
            if not isinstance(key, Text):
                self._faults.error(line, "A key must be a name. Remove the extra brackets.")
            elif key == _MERGE:
                for other in value if isinstance(value, Items) else [value]:
                    if not isinstance(other, Keys):
                        raise self._faults.fatal(line, "<< takes an alias of a mapping: <<: *name")
                    merged.update({name: other[name] for name in other if name not in merged})
            elif key in lines:
                self._faults.error(
                    line,
                    f"{quoted(key)} is given twice, on line {lines[key]} and line {line}. "
                    "Rename or remove one.",
                )
            else:
                keys[key], lines[key] = value, line
        keys.update({name: value for name, value in merged.items() if name not in keys})
        return keys
