"""The core's mixer, on a phone: it packs each tick's cues for the audio thread."""

import struct
from collections.abc import Mapping, Sequence
from pathlib import Path

from iola.core.cue import Cue


class CuePacker:
    """static/audio/cue.js unpacks them. Sounds and stems go by number."""

    def __init__(self, sounds: Mapping[Path, int]) -> None:
        self.sounding: Sequence[Cue] = ()
        self._sounds = sounds
        self._stems: dict[str, int] = {}
        self._numbers: list[float] = []
        self._tick = 0

    def play(self, cues: Sequence[Cue]) -> None:
        numbers, stems = self._numbers, self._stems
        numbers += (self._tick, len(cues))
        for cue in cues:
            numbers += (cue.voice, self._sounds[cue.path], stems.setdefault(cue.stem, len(stems)))
            numbers += cue[3:]
        self._tick += 1
        self.sounding = cues

    def take(self) -> bytes:
        numbers, self._numbers = self._numbers, []
        return struct.pack(f"{len(numbers)}d", *numbers)
