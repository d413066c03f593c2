"""What the engine gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from iola.arrays import Audio
from iola.core.events import Event
from iola.core.timeline import Timeline


@dataclass(frozen=True, slots=True, eq=False)
class Block:
    """The next stretch of a performance: stereo `audio` (frames, 2) that is heard at `time_s`."""

    time_s: float
    audio: Audio
    events: tuple[Event, ...] = ()
    timelines: tuple[Timeline, ...] = ()
    """One for each tick that starts in this block while music plays, counting quarter notes."""
    stems: Mapping[str, Audio] = field(default_factory=dict)
