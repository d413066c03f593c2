"""Reading the small JSON files that Iola keeps."""

import json
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

MAX_BYTES = 1_000_000


class Stored(BaseModel):
    """Text never passes for a number. Unknown keys, from a later Iola, are passed over."""

    model_config = ConfigDict(strict=True, allow_inf_nan=False, defer_build=True)


_Model = TypeVar("_Model", bound=BaseModel)


def read_json(path: Path) -> Any:
    """Raises OSError or ValueError."""
    if path.stat().st_size > MAX_BYTES:
        raise ValueError(f"it is larger than {MAX_BYTES:,} bytes")
    try:
        return json.loads(path.read_bytes())
    except RecursionError:
        raise ValueError("it is nested too deeply") from None


def check_version(stored: Any, key: str, version: int) -> None:
    if not isinstance(stored, dict) or key not in stored:
        raise ValueError(f"it has no {key} key")
    if stored[key] != version:
        raise ValueError(f"it is in format {stored[key]}, which needs a newer Iola")


def validated(model: type[_Model], value: Any) -> _Model:
    """Raises ValueError, naming the first key at fault."""
    try:
        return model.model_validate(value)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"])) or "it"
        if fault["type"] == "missing":
            raise ValueError(f"{place} is missing") from None
        wanted = fault["msg"].removeprefix("Input should be ")
        joint = ":" if wanted == fault["msg"] else " must be"
        raise ValueError(f"{place}{joint} {wanted}") from None
