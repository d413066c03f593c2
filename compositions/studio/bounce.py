"""What a score hands to the studio, and the loop that turns it into files."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

from compositions.studio.desk import Channel, Part, Tempo, mix, write
from compositions.studio.notation import drumming
from compositions.studio.samplers import Drum

Fills: TypeAlias = Mapping[str, tuple[Mapping[int, str], Mapping[int, str]]]
"""The drum patterns of each fill, twice: in sixteenths, and in triplets for a hemiola."""


@dataclass(frozen=True, slots=True)
class Bounce:
    """One take. Its files are NAME-STEM.ogg, or NAME.ogg if it has one stem."""

    name: str
    tempo: Tempo
    beats: float
    stems: Mapping[str, Sequence[Part]]
    lufs: float
    tail_s: float = 1.4
    unwritten: tuple[str, ...] = ()
    """Stems that count in the mix but need no file of their own."""
    quality: float = 3
    """Vorbis's, from 0 to 10. Opus would be smaller, but takes three times as long to decode."""

    @property
    def files(self) -> dict[str, str]:
        return {
            stem: f"{self.name}-{stem}.ogg" if len(self.stems) > 1 else f"{self.name}.ogg"
            for stem in self.stems
            if stem not in self.unwritten
        }


def fill_bounces(fills: Fills, drums: Channel, tempo: Tempo, lufs: float) -> Iterator[Bounce]:
    for name, (straight, triplets) in fills.items():
        patterns = straight if tempo.pulse == 1 else triplets
        beats = max(len(pattern.split()) for pattern in patterns.values())
        stems = {"drums": [(drums, drumming(patterns, beats))]}
        yield Bounce(f"{name}-{tempo.bpm}", tempo, beats, stems, lufs, tail_s=0.5)


def crash_bounce(drums: Channel, lufs: float) -> Bounce:
    cymbal = (replace(drums, drive=0), drumming({Drum.CRASH: "X"}, 1))
    return Bounce("crash", Tempo(60), 1, {"drums": [cymbal]}, lufs, tail_s=2.2)


def bounce_all(bounces: Iterable[Bounce], folder: Path) -> None:
    """Write every take, or those whose names hold one of the program's arguments."""
    for take in bounces:
        if not any(word in take.name for word in sys.argv[1:] or [""]):
            continue
        waves = mix(take.stems, take.tempo, take.beats, take.lufs, take.tail_s)
        for stem, name in take.files.items():
            write(folder / name, waves[stem], take.quality, take.beats * take.tempo.beat_s)
