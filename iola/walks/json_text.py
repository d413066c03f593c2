"""JSON and JSON Lines, parsed within limits."""

import json
import re
from collections.abc import Iterator
from typing import IO, Any

from iola.core.errors import IolaError

MAX_CHARACTERS = 250_000_000
MAX_VALUES = 10_000_000
"""Half an hour of seven sensors at 100 Hz. More would not fit in a gigabyte."""
MAX_RECORDS = 2_000_000

_BETWEEN = re.compile(r"(?:[\s,]++|(?://|#|```).*+)*+")
"""Comments and fences get in when JSON is pasted from elsewhere."""


def limited_text(stream: IO[str], name: str) -> str:
    pieces, characters, values, containers = [], 0, 0, 0
    while piece := stream.read(1 << 20):
        pieces.append(piece)
        characters += len(piece)
        values += piece.count(",")
        containers += piece.count("{") + piece.count("[")
        if characters > MAX_CHARACTERS or values > MAX_VALUES or containers > MAX_RECORDS:
            raise over_the_limit(name)
    return "".join(pieces)


def over_the_limit(name: str) -> IolaError:
    return IolaError(
        f"{name} is over the limit for JSON: {MAX_CHARACTERS // 10**6} MB, {MAX_VALUES:,} values "
        f"or {MAX_RECORDS:,} records. Export it as CSV."
    )


def documents(text: str) -> Iterator[Any]:
    """The records of an outermost list, or of JSON Lines, one at a time. The last may be cut."""
    decode = json.JSONDecoder().raw_decode
    opened = re.compile(rf"{_BETWEEN.pattern}\[(?=\s*\{{)").match(text)
    at, count = opened.end() if opened else 0, 0
    while (gap := _BETWEEN.match(text, at)) and (at := gap.end()) < len(text):
        if opened and text[at] == "]":
            opened, at = None, at + 1
            continue
        if text[at] not in "[{":
            raise json.JSONDecodeError("", text, at)
        try:
            document, at = decode(text, at)
        except json.JSONDecodeError as error:
            if count and not re.search(r"[\]}]", text[error.pos :]):
                return
            raise
        count += 1
        # In JSON Lines, a bare list is one row.
        alone = count == 1 and not text[at : at + 100].strip()
        yield document if alone or isinstance(document, dict) else [document]
