"""Iola plays composed music to a walker's feet.

The names in `__all__` are the public API. Every module inside the package is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from iola.audio.block import Block
    from iola.core.errors import IolaError
    from iola.core.events import Event, Status
    from iola.core.observations import Footfall
    from iola.engine import Engine
    from iola.offline.render import render
    from iola.profile import Profile, load_profile
    from iola.readings import Samples, Sound
    from iola.song.load import load_song
    from iola.walks.read import load_walk

__all__ = [
    "Block",
    "Engine",
    "Event",
    "Footfall",
    "IolaError",
    "Profile",
    "Samples",
    "Sound",
    "Status",
    "load_profile",
    "load_song",
    "load_walk",
    "render",
]

# Cheapest first: a name is loaded on first use, so that the command line starts fast.
_MODULES = (
    "core.errors",
    "core.events",
    "core.observations",
    "readings",
    "audio.block",
    "profile",
    "walks.read",
    "song.load",
    "engine",
    "offline.render",
)


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'iola' has no attribute {name!r}")
    modules = (import_module(f"iola.{module}") for module in _MODULES)
    return next(getattr(module, name) for module in modules if hasattr(module, name))


def __dir__() -> list[str]:
    return __all__
