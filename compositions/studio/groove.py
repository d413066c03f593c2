"""A way of playing a song at one pace."""

from collections.abc import Mapping
from dataclasses import dataclass

from compositions.studio.desk import Channel, Part, Tempo
from compositions.studio.notation import Changes, Note, swung, tune


@dataclass(frozen=True, slots=True)
class Groove:
    """Patterns that fit any chords, each with the channel that plays it."""

    tempo: Tempo
    light: Mapping[int, str]
    """The drums of the quiet sections."""
    drums: Mapping[int, str]
    lift: Mapping[int, str]
    """What the loudest section adds to the drums, or changes."""
    bass: tuple[Channel, str]
    chords: tuple[Channel, str]
    figure: tuple[Channel, str]
    """A broken chord that fills the gaps that the chords leave."""

    @property
    def in_triplets(self) -> bool:
        return self.tempo.pulse != 1

    def sung(self, text: str, transpose: int = 0) -> list[Note]:
        """A tune, whose eighth notes fall in with the triplets if there are any."""
        return swung(tune(text, transpose), 2 / 3 if self.in_triplets else 0.5, pair_beats=1)

    def backing(self, changes: Changes) -> list[Part]:
        (bass, line), (keys, strokes) = self.bass, self.chords
        return [(bass, changes.bass_line(line)), (keys, changes.comping(strokes))]

    def figured(self, changes: Changes, transpose: int = 0) -> Part:
        channel, pattern = self.figure
        return channel, changes.arpeggio(pattern, transpose)
