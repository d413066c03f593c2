"""A song as plain JSON values, and back. Only the core's own frozen values can be made from it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from iola.core import song as song_values
from iola.core.errors import IolaError
from iola.core.song import Song

FORMAT_VERSION = 1
_KINDS = {
    name: kind
    for name, kind in vars(song_values).items()
    if isinstance(kind, type) and is_dataclass(kind)
}


def song_to_data(song: Song, rename: Callable[[Path], str]) -> dict[str, Any]:
    """Each value is listed once, after its parts, since the core tells takes apart by identity."""
    values: list[Any] = []
    places: dict[int, int] = {}

    def plain(value: Any) -> Any:
        match value:
            case float() if not math.isfinite(value):
                return {"float": str(float(value))}
            case None | str() | int() | float():
                return value
            case Path():
                return {"path": rename(value)}
            case Fraction():
                return {"fraction": str(value)}
            case tuple():
                return [plain(item) for item in value]
            case frozenset():
                return {"set": [plain(item) for item in sorted(value)]}
            case Mapping():
                return {"map": [plain(pair) for pair in value.items()]}
        if id(value) not in places:
            kind = _KINDS[type(value).__name__]
            parts = {part.name: plain(getattr(value, part.name)) for part in fields(kind)}
            places[id(value)] = len(values)
            values.append([kind.__name__, parts])
        return {"value": places[id(value)]}

    plain(song)
    return {"iola_song_data": FORMAT_VERSION, "values": values}


def song_from_data(data: Mapping[str, Any]) -> Song:
    if data.get("iola_song_data") != FORMAT_VERSION:
        raise IolaError("This song was published by another release of Iola. Publish it again.")
    values: list[Any] = []
    makers: dict[str, Callable[[Any], Any]] = {
        "float": float,
        "path": Path,
        "fraction": Fraction,
        "set": frozenset,
        "map": dict,
        "value": values.__getitem__,
    }

    def made(plain: Any) -> Any:
        if isinstance(plain, dict):
            ((tag, content),) = plain.items()
            return makers[tag](made(content))
        return tuple(map(made, plain)) if isinstance(plain, list) else plain

    for kind, parts in data["values"]:
        values.append(_KINDS[kind](**{name: made(part) for name, part in parts.items()}))
    song: Song = values[-1]
    return song
