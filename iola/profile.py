"""What Iola remembers about one walker."""

import json
import math
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cache
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_args

from iola.atomic import writing
from iola.core.errors import IolaError, did_you_mean
from iola.core.observations import Placement

if TYPE_CHECKING:
    from iola.stored import Stored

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

    def __post_init__(self) -> None:
        if self.placement not in get_args(Placement):
            raise IolaError(f"The placement must be auto, shoe or body, not {self.placement!r}.")
        if not _is_number(self.tightness):
            raise IolaError(f"Tightness must be a number from 0 to 1, not {self.tightness!r}.")
        for key, values in (("detector", self.detector), ("latency_ms", self.latency_ms)):
            if not isinstance(values, Mapping) or not all(map(_is_number, values.values())):
                raise IolaError(f"A profile's {key} must map names to numbers, unlike {values!r}.")
        if not isinstance(self.model, str | os.PathLike | None):
            raise IolaError(f"A profile's model must be a path, not {self.model!r}.")
        object.__setattr__(self, "model", Path(self.model) if self.model else None)


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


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
    from iola.stored import read_json

    try:
        return profile_from_json(read_json(path), path.parent)
    except (OSError, ValueError) as error:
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
    from iola.stored import check_version, validated

    check_version(stored, "iola_profile", FORMAT_VERSION)
    keys = dict(validated(_stored_profile(), stored))
    keys["model"] = folder / keys["model"] if keys["model"] else None
    return Profile(**keys)


@cache
def _stored_profile() -> type["Stored"]:
    """Made on first use: pydantic takes a while to load, and most commands read no profile."""
    from pydantic import Field

    from iola.stored import Stored

    class StoredProfile(Stored):
        placement: Placement = "auto"
        model: str | None = None
        detector: dict[str, float] = Field({})
        tightness: float = Field(0.5, ge=0, le=1)
        latency_ms: dict[str, Annotated[float, Field(ge=-MAX_LATENCY_MS, le=MAX_LATENCY_MS)]] = (
            Field({})
        )

    return StoredProfile


def _home() -> Path:
    from platformdirs import user_config_path

    return Path(os.environ.get("IOLA_HOME") or user_config_path("iola"))
