"""A bell on each step, for hearing how well they are found."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path

from iola.core.conductor.layers import Layers
from iola.core.conductor.part import Part
from iola.core.cue import Cue
from iola.core.events import Event
from iola.core.song import Stem

DING = Path("<ding>")
"""The path of a built-in bell."""
DING_S = 0.35


class Dings:
    def __init__(self) -> None:
        self.parts: list[Part] = []
        self._voices: Iterator[int] = count(-1, -1)  # The conductor counts upward.
        self._layers = Layers()

    def play(self, now_s: float, step: Event | None, cues: list[Cue]) -> None:
        if step:
            bell = Stem("ding", DING, DING_S)
            self.parts.append(Part.of_sound(bell, self._voices, step.time_s - now_s))
        for part in self.parts:
            part.play(now_s, 1.0, self._layers, cues)
        self.parts = [part for part in self.parts if not part.over]
