"""Every message that a page may send. This protocol is the page's own, and may change."""

import json
from typing import Annotated, Any

from pydantic import AfterValidator, Field, create_model

from iola.core.pace.limits import FASTEST_PACE
from iola.profile import MAX_LATENCY_MS
from iola.stored import Stored, validated

MAX_BYTES = 512
"""Several times the longest message."""
COSTS = dict.fromkeys(("save", "record", "song", "next", "previous"), 10)
"""A command that touches the disk counts as this many against a page's allowance."""


def _printable(name: str) -> str:
    if not name.isprintable():
        raise ValueError("it cannot be printed")
    return name


def _number(low: float = -1e12, high: float = 1e12) -> Any:
    return Annotated[float, Field(ge=low, le=high)]


def _form(**fields: Any) -> type[Stored]:
    return create_model("Command", __base__=Stored, **fields)


_Name = Annotated[str, Field(min_length=1, max_length=64), AfterValidator(_printable)]

FORMS = {
    "ping": _form(sent_s=_number()),
    "tap": _form(host_s=_number()),
    "mark": _form(host_s=_number()),
    "pause": _form(value=bool),
    "volume": _form(value=_number(0, 1)),
    "latency": _form(value=_number(0, MAX_LATENCY_MS)),
    "tightness": _form(value=_number(0, 1)),
    # A setting's own range is known only where the detector runs, and is checked there.
    "tune": _form(name=_Name, value=_number()),
    "walk": _form(value=_number(0, FASTEST_PACE)),
    "measure": _form(value=bool),
    "reset": _form(),
    "save": _form(),
    "record": _form(value=bool),
    "song": _form(name=_Name),
    "next": _form(),
    "previous": _form(),
    "shuffle": _form(value=bool),
}


def parse_command(text: str) -> dict[str, Any]:
    """A message whose `do` is one of FORMS, with exactly its fields. Raises ValueError."""
    try:
        fields = json.loads(text)
    except (ValueError, RecursionError):
        raise ValueError("not JSON") from None
    do = fields.pop("do", None) if isinstance(fields, dict) else None
    if not isinstance(do, str) or do not in FORMS:
        raise ValueError("no such command")
    # The reason goes back in a short closing frame, so it never repeats the page's own words.
    if fields.keys() != FORMS[do].model_fields.keys():
        raise ValueError(f"{do} takes {', '.join(FORMS[do].model_fields) or 'nothing'}")
    return {"do": do, **dict(validated(FORMS[do], fields))}
