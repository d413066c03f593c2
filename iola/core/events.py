"""What a performance tells of itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, slots=True)
class Event:
    """Something that happened at `time_s`. `details` holds plain JSON values, by `type`."""

    time_s: float
    type: str
    details: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Status:
    """Where a performance stands."""

    time_s: float = 0.0
    walking: bool = False
    pace: float | None = None
    confidence: float = 0.0
    locked: bool = False
    """The pace is steady and the music, if there is any, is on the steps."""
    steps: int = 0
    section: str | None = None
    take_bpm: float | None = None
    bar: int | None = None
    next_section: str | None = None
    song_over: bool = False
    """The song has ended, and no other has followed it."""
