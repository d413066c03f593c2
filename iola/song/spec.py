"""The base of the song format's models: a fault is noted with its line, and reading goes on."""

import re
from collections.abc import Callable
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, ValidationError, ValidationInfo, model_validator

from iola.core.errors import did_you_mean
from iola.song.document import Keys, Text
from iola.song.faults import Faults
from iola.text import quoted


def _describe(schema: dict[str, Any], model: type["Spec"]) -> None:
    """Fields may be None only so that reading can pass a fault: the schema does not offer it."""
    schema.pop("title", None)
    for key, field in schema["properties"].items():
        field.pop("title", None)
        if field.get("default") in (None, [], {}) or key == "pulse":
            field.pop("default", None)
        options = [each for each in field.pop("anyOf", []) if each != {"type": "null"}]
        field.update(options[0] if len(options) == 1 else {"anyOf": options} if options else {})
    if model.required:
        schema["required"] = list(model.required)
    schema["additionalProperties"] = False
    whole = dict(schema)
    if shorthand := model.shorthand_schema(whole):
        schema.clear()
        schema["anyOf"] = [whole, *shorthand]


class Spec(BaseModel):
    """One mapping of the YAML. A value that is at fault is left at its default."""

    model_config = ConfigDict(json_schema_extra=_describe, defer_build=True)

    noun: ClassVar[str]
    example: ClassVar[str]
    required: ClassVar[tuple[str, ...]] = ()
    hints: ClassVar[dict[str, str]] = {}
    """Keys that people try, and the key that they mean."""

    _line: int = 1
    _lines: dict[str, int] = {}
    _sound: bool = True

    @classmethod
    def longhand(cls, value: Any) -> Any:
        """The mapping for which a shorter spelling stands."""
        return value

    @classmethod
    def shorthand_schema(cls, whole: dict[str, Any]) -> list[dict[str, Any]]:
        return []

    def line(self, key: str = "") -> int:
        return self._lines.get(key, self._line)

    def gives(self, key: str) -> bool:
        """Whether the key was written, soundly or not."""
        return key in self._lines

    @property
    def is_sound(self) -> bool:
        """No fault was found in it."""
        return self._sound

    @model_validator(mode="wrap")
    @classmethod
    def _read(cls, value: Any, validate: Callable[[Any], Self], info: ValidationInfo) -> Self:
        faults = info.context
        assert isinstance(faults, Faults)
        line, errors = getattr(value, "line", 1), faults.error_count
        keys = cls.longhand(value)
        if isinstance(keys, dict):
            given, lines = cls._known(keys, faults)
            for key in cls.required:
                if key not in lines:
                    faults.error(line, f"This {cls.noun} needs {key}, as in {cls.example}")
        else:
            faults.error(line, f"A {cls.noun} is written as keys and values: {cls.example}")
            given, lines = {}, {}
        spec: Self = _validate_what_is_sound(validate, given, lines, faults)
        spec._line, spec._lines, spec._sound = line, lines, errors == faults.error_count
        return spec

    @classmethod
    def _known(cls, keys: dict[Text, Any], faults: Faults) -> tuple[dict[str, Any], dict[str, int]]:
        names = [field.alias or name for name, field in cls.model_fields.items()]
        given, lines = {}, {}
        for key, value in keys.items():
            meant = str(key) if key in names else cls._report_unknown(key, names, faults)
            # A misspelt key stands in for the right one, so that one slip makes one fault.
            if meant == key or (meant and meant not in keys):
                if value is not None or meant != key:
                    lines[meant] = key.line
                if value is not None and key not in cls.hints:
                    given[meant] = value
        return given, lines

    @classmethod
    def _report_unknown(cls, key: Text, names: list[str], faults: Faults) -> str | None:
        if (run := re.match(r"(\w+):\S", key)) and run[1] in names:
            faults.error(key.line, f"Put a space after the colon in {quoted(key)}.")
            return run[1]
        advice = did_you_mean(cls.hints.get(key.lower(), key), names)
        meant = advice.removeprefix(" Did you mean ").removesuffix("?") or None
        if key.isdecimal():
            advice = " Inside braces, write decimals with a point."
        advice = advice or f" It takes {', '.join(names)}."
        faults.error(key.line, f"A {cls.noun} has no key {quoted(key)}.{advice}")
        return meant


def _validate_what_is_sound(
    validate: Callable[[Any], Any], given: dict[str, Any], lines: dict[str, int], faults: Faults
) -> Any:
    try:
        return validate(given)
    except ValidationError as invalid:
        unsound = set()
        for error in invalid.errors(include_url=False):
            key, *inner = map(str, error["loc"])
            unsound.add(key)
            words = "takes names, each with a colon and its value."
            if error["type"] == "value_error":
                words = str(error["ctx"]["error"])
            value = error["input"]
            name = f"{key}: {inner[0]}" if inner and isinstance(given[key], Keys) else key
            faults.error(value.line if isinstance(value, Text) else lines[key], f"{name} {words}")
        return validate({key: value for key, value in given.items() if key not in unsound})


def with_empty_values_filled(value: Any) -> Any:
    """`verse:` with nothing under it is an empty mapping on that line."""
    if not isinstance(value, Keys):
        return value
    filled = {}
    for key, item in value.items():
        filled[key] = item = Keys() if item is None else item
        if isinstance(item, Keys):
            item.line = key.line
    return filled
