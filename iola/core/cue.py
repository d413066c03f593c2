"""What the core asks of a mixer."""

from collections.abc import Sequence
from math import inf
from pathlib import Path
from typing import NamedTuple, Protocol


class Cue(NamedTuple):
    """What one clip does for one tick. A voice sounds for as long as each tick has a cue for it.

    At the tick's first frame the clip is `position_s` into its file (negative: not yet begun), and
    it moves on by `speed` seconds each second. Only the file's `from_s` to `until_s` is heard,
    with a fade that ends at `from_s` and one that starts at `until_s`.
    """

    voice: int
    path: Path
    stem: str
    position_s: float
    speed: float = 1.0
    gain: float = 1.0
    """Reached at the end of the tick, from the last tick's. A new voice starts at it."""
    from_s: float = -inf
    until_s: float = inf
    fade_in_s: float = 0.005
    fade_out_s: float = 0.005


class Mixer(Protocol):
    def play(self, cues: Sequence[Cue]) -> None:
        """Sound the next tick. It is called once for every tick, silent ones included."""
