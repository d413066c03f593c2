"""Every message that a page may send. This protocol is the page's own, and may change."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from iola.profile import MAX_LATENCY_MS

MAX_BYTES = 512
"""Several times the longest message."""
MAX_PACE = 220
SLOW_COST = 10
"""A command that touches the disk counts as this many against a page's allowance."""

Check: TypeAlias = Callable[[object], bool]


def _flag(value: object) -> bool:
    return isinstance(value, bool)


def _name(value: object) -> bool:
    return isinstance(value, str) and 0 < len(value) <= 64 and value.isprintable()


def _number(low: float, high: float) -> Check:
    # The exact type shuts out true and false, and the range shuts out NaN and infinity.
    return lambda value: (type(value) is int or type(value) is float) and low <= value <= high


_any_number = _number(-1e12, 1e12)


@dataclass(frozen=True, slots=True)
class CommandForm:
    fields: Mapping[str, Check] = field(default_factory=dict)
    cost: int = 1


FORMS = {
    "ping": CommandForm({"sent_s": _any_number}),
    "tap": CommandForm({"host_s": _any_number}),
    "mark": CommandForm({"host_s": _any_number}),
    "pause": CommandForm({"value": _flag}),
    "volume": CommandForm({"value": _number(0, 1)}),
    "latency": CommandForm({"value": _number(0, MAX_LATENCY_MS)}),
    "tightness": CommandForm({"value": _number(0, 1)}),
    # A setting's own range is known only where the detector runs, and is checked there.
    "tune": CommandForm({"name": _name, "value": _any_number}),
    "walk": CommandForm({"value": _number(0, MAX_PACE)}),
    "measure": CommandForm({"value": _flag}),
    "reset": CommandForm(),
    "save": CommandForm(cost=SLOW_COST),
    "record": CommandForm({"value": _flag}, SLOW_COST),
    "song": CommandForm({"name": _name}, SLOW_COST),
}


def parse_command(text: str) -> dict[str, Any]:
    """A message whose `do` is one of FORMS, with exactly its fields. Raises ValueError."""
    try:
        command = json.loads(text)
    except (ValueError, RecursionError):
        raise ValueError("not JSON") from None
    do = command.get("do") if isinstance(command, dict) else None
    if not isinstance(do, str) or do not in FORMS:
        raise ValueError("no such command")
    fields = FORMS[do].fields
    if command.keys() != {"do", *fields}:
        raise ValueError(f"{do} takes {', '.join(fields) or 'nothing'}")
    for name, check in fields.items():
        if not check(command[name]):
            raise ValueError(f"{do} has a bad {name}")
    return dict(command)
