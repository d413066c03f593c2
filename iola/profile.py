"""What Iola remembers about one walker."""

import json
import math
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from iola.atomic import writing
from iola.core.errors import IolaError, did_you_mean
from iola.core.observations import Placement

FORMAT_VERSION = 1
DEFAULT_NAME = "default"
MAX_BYTES = 1_000_000
MAX_LATENCY_MS = 2000.0


@dataclass(frozen=True, slots=True)
class Profile:
    placement: Placement = "auto"
    model: Path | None = None
    """Weights to use in place of the shipped ones. Stored relative to the profile if beside it."""
    detector: Mapping[str, float] = field(default_factory=dict)
    """Values for the detector's settings, by name."""
    tightness: float = 0.5
    """How closely the groove follows the steps, from 0 (smooth) to 1 (tight)."""
    latency_ms: Mapping[str, float] = field(default_factory=dict)
    """The delay measured for each sound device, beyond what the device reports."""


def profile_path(name: str | Path) -> Path:
    """A bare name is kept in the user's settings folder; anything else is a path."""
    path = Path(name)
    if path.suffix or path.name != str(name) or path.is_file():
        return path
    return _home() / f"{name}.json"


def load_profile(name: str | Path) -> Profile:
    """Read a profile by name or path. The default profile need not have been saved yet."""
    path = profile_path(name)
    if not path.is_file():
        if name == DEFAULT_NAME:
            return Profile()
        hint = did_you_mean(str(name), (known.stem for known in _home().glob("*.json")))
        raise IolaError(f"There is no profile at {path}. `iola calibrate` makes one.{hint}")
    try:
        if path.stat().st_size > MAX_BYTES:
            raise ValueError(f"it is larger than {MAX_BYTES:,} bytes")
        return profile_from_json(json.loads(path.read_bytes()), path.parent)
    except (OSError, ValueError, RecursionError) as error:
        raise IolaError(f"{path} cannot be read as a profile: {error}.") from error


def save_profile(profile: Profile, name: str | Path) -> Path:
    path = profile_path(name)
    if path.parent == _home():
        path.parent.mkdir(parents=True, exist_ok=True)
    with writing(path) as scratch:
        scratch.write_text(json.dumps(profile_to_json(profile, path.parent), indent=2) + "\n")
    return path


def profile_to_json(profile: Profile, folder: Path) -> dict[str, Any]:
    model = profile.model and profile.model.resolve()
    if model and model.is_relative_to(folder.resolve()):
        model = model.relative_to(folder.resolve())
    return {"iola_profile": FORMAT_VERSION, **asdict(profile), "model": model and model.as_posix()}


def profile_from_json(stored: Any, folder: Path) -> Profile:
    """Raises ValueError, naming the key at fault."""
    if not isinstance(stored, dict) or "iola_profile" not in stored:
        raise ValueError("it has no iola_profile key")
    if stored["iola_profile"] != FORMAT_VERSION:
        raise ValueError(f"it is in format {stored['iola_profile']}, which needs a newer Iola")
    placement, model = stored.get("placement", "auto"), stored.get("model")
    if placement not in ("auto", "shoe", "body"):
        raise ValueError("placement must be auto, shoe or body")
    if not isinstance(model, str | None):
        raise ValueError("model must be a path")
    return Profile(
        placement=placement,
        model=folder / model if model else None,
        detector=_numbers(stored, "detector", -math.inf, math.inf),
        tightness=_number(stored.get("tightness", 0.5), "tightness", 0, 1),
        latency_ms=_numbers(stored, "latency_ms", -MAX_LATENCY_MS, MAX_LATENCY_MS),
    )


def _numbers(stored: dict[str, Any], key: str, low: float, high: float) -> dict[str, float]:
    values = stored.get(key, {})
    if not isinstance(values, dict):
        raise ValueError(f"{key} must map names to numbers")
    return {name: _number(value, f"{key}.{name}", low, high) for name, value in values.items()}


def _number(value: Any, key: str, low: float, high: float) -> float:
    if not isinstance(value, int | float) or not low <= value <= high or math.isinf(value):
        raise ValueError(f"{key} must be a number from {low:g} to {high:g}")
    return float(value)


def _home() -> Path:
    from platformdirs import user_config_path

    return Path(os.environ.get("IOLA_HOME") or user_config_path("iola"))
