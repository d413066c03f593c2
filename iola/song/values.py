"""The kinds of value in a song: how each is spelled, its range, and its JSON Schema.

A reader raises ValueError with words that follow the key's name: "bpm" + " must be ...".
"""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Any

from pydantic import BeforeValidator, GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic_core import core_schema

from iola.core.errors import did_you_mean
from iola.song.document import Items, Keys, Text
from iola.text import quoted

MAX_NAME_CHARACTERS = 100
MAX_PATH_CHARACTERS = 1000
MAX_PULSE = 8
BPM_RANGE = (10, 1000)
"""Wide, because a beat may be anything from a whole note to a sixteenth."""

_NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?"
_CLOCK = r"(\d{1,4}):([0-5]\d(?:\.\d{1,9})?)"
_SECONDS = {"": 1.0, "s": 1.0, "ms": 0.001}


@dataclass(frozen=True, eq=False)
class Spelled:
    """Marks a type as read from one scalar by `read`, and as described by `schema`."""

    read: Callable[[Text], Any]
    schema: Mapping[str, Any]
    example: str

    def __call__(self, value: object) -> Any:
        if not isinstance(value, Text):
            raise ValueError(f"takes one value, such as {self.example}.")
        return self.read(value)

    def __get_pydantic_core_schema__(self, _type: Any, _handler: GetCoreSchemaHandler) -> Any:
        return core_schema.no_info_plain_validator_function(self)

    def __get_pydantic_json_schema__(self, _core: Any, _handler: GetJsonSchemaHandler) -> Any:
        return dict(self.schema)


def _measure(text: str, units: Mapping[str, float]) -> float:
    """NaN, which is in no range, if the text is not a number with one of those units."""
    match = re.fullmatch(rf"\s*({_NUMBER})\s*([a-zA-Z%]*)\s*", text.replace("\u2212", "-")[:100])
    if not match or match[2].lower() not in units:
        return float("nan")
    return float(match[1].replace(",", ".")) * units[match[2].lower()]


def number(
    low: float,
    high: float,
    example: str,
    what: str = "a number",
    units: Mapping[str, float] | None = None,
) -> Spelled:
    def read(text: Text) -> float:
        if not low <= (value := _measure(text, units or {"": 1.0})) <= high:
            raise ValueError(f"must be {what} from {low:g} to {high:g}, not {quoted(text)}.")
        return value

    pattern = rf"^{_NUMBER} ?[a-zA-Z]*$" if units else rf"^{_NUMBER}$"
    schema = {"type": ["number", "string"], "minimum": low, "maximum": high, "pattern": pattern}
    return Spelled(read, schema, example)


def count(low: int, high: int) -> Spelled:
    def read(text: Text) -> int:
        value = _measure(text, {"": 1.0})
        if not (low <= value <= high and value.is_integer()):
            raise ValueError(f"must be a whole number from {low} to {high}, not {quoted(text)}.")
        return int(value)

    return Spelled(read, {"type": "integer", "minimum": low, "maximum": high}, "4")


def seconds(high: float) -> Spelled:
    return number(0, high, "1.5 or 200ms", "a time in seconds", _SECONDS)


def duration(low_s: float, high_s: float = 86_400) -> Spelled:
    """A time that may be long enough to be written in minutes."""

    def read(text: Text) -> float:
        value = _measure(text, _SECONDS | {"min": 60.0, "h": 3600.0})
        if clock := re.fullmatch(_CLOCK, text.strip()):
            value = 60 * int(clock[1]) + float(clock[2])
        if not low_s <= value <= high_s:
            raise ValueError(
                f"must be a time from {low_s:g} to {high_s:g} seconds, written as 90, 1.5min or "
                f"1:30, not {quoted(text)}."
            )
        return value

    pattern = rf"^({_NUMBER} ?(m?s|min|h)?|{_CLOCK})$"
    schema = {"type": ["number", "string"], "minimum": low_s, "maximum": high_s, "pattern": pattern}
    return Spelled(read, schema, "90, 1.5min or 1:30")


def choice(*words: str) -> Spelled:
    def read(text: Text) -> str:
        if (word := text.strip().lower()) not in words:
            listed = f"{', '.join(words[:-1])} or {words[-1]}"
            raise ValueError(f"must be {listed}, not {quoted(text)}.{did_you_mean(word, words)}")
        return word

    return Spelled(read, {"enum": list(words)}, words[0])


def share(text: str) -> float:
    """8%, 8 and 0.08 are the same: no pace changes by 800 %, and none is felt to by 0.08 %."""
    value = _measure(text, {"": 1.0, "%": 1.0})
    return value / 100 if "%" in text or abs(value) >= 1 else value


def _change(text: Text) -> float:
    if not 0 < (value := share(text)) <= 3:
        raise ValueError(f"must be a percentage above 0% and up to 300%, not {quoted(text)}.")
    return value


def _chance(text: Text) -> float:
    """A bare 1 could be certainty or 1 %, so it is refused."""
    if _measure(text, {"": 1.0}) == 1:
        raise ValueError("of 1 is unclear. Write 1% or 100%.")
    if not 0 < (value := share(text)) <= 1:
        raise ValueError(f"must be a percentage above 0% and up to 100%, not {quoted(text)}.")
    return value


def _offset_s(text: Text) -> float:
    """A bare 30 is milliseconds and a bare 0.03 is seconds: only so is either in range."""
    bare = _measure(text, {"": 1.0})
    value = bare / 1000 if abs(bare) >= 1 else _measure(text, _SECONDS)
    if not abs(value) <= 0.1:
        raise ValueError(f"must be a time from -100ms to 100ms, not {quoted(text)}.")
    return value


def _pulse(text: Text) -> Fraction:
    terms = [_measure(term, {"": 1.0}) for term in re.split("[:/]", text)]
    ratio = terms[0] / terms[-1] if len(terms) == 2 and terms[-1] else terms[0]
    if len(terms) > 2 or not terms[-1] or not 1 / MAX_PULSE <= ratio <= MAX_PULSE:
        raise ValueError(
            f"must be steps:beats, such as 3:2, from 1:{MAX_PULSE} to {MAX_PULSE}:1, "
            f"not {quoted(text)}."
        )
    pulse = Fraction(ratio).limit_denominator(MAX_PULSE)
    if abs(pulse / ratio - 1) > 0.01:
        raise ValueError(f"must have its steps meet a beat within {MAX_PULSE} beats, as 3:2 does.")
    return pulse


def _meter(text: Text) -> tuple[int, int]:
    match = re.fullmatch(r"\s*([1-9]\d?)\s*/\s*(1|2|4|8|16|32)\s*", text)
    if not match:
        raise ValueError(f"must be a time signature such as 4/4 or 7/8, not {quoted(text)}.")
    return int(match[1]), int(match[2])


def _flag(text: Text) -> bool:
    if (word := text.lower()) not in ("true", "yes", "on", "false", "no", "off"):
        raise ValueError(f"must be true or false, not {quoted(text)}.")
    return word in ("true", "yes", "on")


def _flag_or_seconds(text: Text) -> bool | float:
    for read in (_flag, duration(0)):
        with suppress(ValueError):
            return read(text)
    raise ValueError(f"must be true, false or a time such as 4s, not {quoted(text)}.")


def _line_of_text(limit: int) -> Callable[[Text], Text]:
    def read(text: Text) -> Text:
        if not text.strip() or len(text) > limit or re.search(r"[\0-\x1f\x7f-\x9f]", text):
            raise ValueError(f"must be one line of 1 to {limit} characters, not {quoted(text)}.")
        return text

    return read


def _as_list(value: object) -> object:
    if isinstance(value, Items) and not value:
        raise ValueError("is an empty list. Fill it in, or remove it.")
    return [value] if isinstance(value, Text | Keys) else value


class OneOrList:
    """Marks a list whose only item may be written bare."""

    def __init__(self, may_be_empty: bool = False) -> None:
        self._may_be_empty = may_be_empty

    def __get_pydantic_core_schema__(self, kind: Any, handler: GetCoreSchemaHandler) -> Any:
        listed = BeforeValidator(
            lambda value: [] if self._may_be_empty and value == [] else _as_list(value)
        )
        return listed.__get_pydantic_core_schema__(kind, handler)

    def __get_pydantic_json_schema__(self, core: Any, handler: GetJsonSchemaHandler) -> Any:
        several = handler(core)
        return {"anyOf": [several, several["items"]]}


NAME = Spelled(_line_of_text(MAX_NAME_CHARACTERS), {"type": ["string", "number"]}, "verse")
OFFSET = Spelled(
    _offset_s, {"type": ["string", "number"], "pattern": rf"^{_NUMBER} ?(m?s)?$"}, "30ms"
)
WEIGHT = number(0, 1_000_000, "3", "a weight")
PACE = number(0, 1000, "120", "a pace in steps a minute")
LEVEL = number(0, 1, "0.5", units={"": 1.0, "%": 0.01})
_PERCENT = {"type": ["string", "number"], "pattern": rf"^{_NUMBER} ?%?$"}

Name = Annotated[Text, NAME]
File = Annotated[
    Text, Spelled(_line_of_text(MAX_PATH_CHARACTERS), {"type": "string"}, "verse.flac")
]
Prose = Annotated[Text, Spelled(lambda text: text, {"type": ["string", "number"]}, "My Song")]
Amount = Annotated[Text, Spelled(lambda text: text, _PERCENT, "120")]
Flag = Annotated[bool, Spelled(_flag, {"type": "boolean"}, "true")]
FlagOrSeconds = Annotated[
    bool | float,
    Spelled(_flag_or_seconds, {"anyOf": [{"type": "boolean"}, duration(0).schema]}, "true or 4s"),
]
Time = Annotated[float, duration(0)]
Chance = Annotated[float, Spelled(_chance, _PERCENT, "30%")]
Bpm = Annotated[float, number(*BPM_RANGE, "112", units={"": 1.0, "bpm": 1.0})]
Pace = Annotated[float, PACE]
Gain = Annotated[float, number(-96, 24, "-3", "decibels", {"": 1.0, "db": 1.0})]
Change = Annotated[float, Spelled(_change, _PERCENT, "8%")]
Offset = Annotated[float, OFFSET]
Pulse = Annotated[
    Fraction,
    Spelled(_pulse, {"type": ["string", "number"], "pattern": r"^[\d.]+( ?[:/] ?[\d.]+)?$"}, "3:2"),
]
Meter = Annotated[
    tuple[int, int],
    Spelled(_meter, {"type": "string", "pattern": r"^[1-9]\d? ?/ ?(1|2|4|8|16|32)$"}, "4/4"),
]
