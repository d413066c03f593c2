"""Songs made of clicks, and an ear for them, so that timing is measured from rendered sound.

Each take, fill and crash clicks at a pitch of its own, which says what is playing.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
import yaml

from iola.arrays import Audio, Times
from iola.core.events import Event
from iola.core.observations import Foot, Footfall
from iola.core.song import Song
from iola.offline.perform import perform
from iola.song.load import load_song
from iola.walks.setup import Setup
from iola.walks.walk import FootfallWalk, Walk

RATE_HZ = 48_000
CLICK_S = 0.012
PITCH_STEP_HZ = 250
FILL_HZ, CRASH_HZ = 7000, 9000


def click(pitch_hz: float) -> Audio:
    time_s = np.arange(round(CLICK_S * RATE_HZ)) / RATE_HZ
    tone = 0.3 * np.cos(2 * np.pi * pitch_hz * time_s) * (1 - time_s / CLICK_S) ** 2
    return tone.astype(np.float32)


class Studio:
    """Writes stems into a folder, and songs that use them."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._files = 0

    def stem(self, audio: Audio) -> str:
        self._files += 1
        name = f"stem-{self._files}.wav"
        soundfile.write(self.folder / name, audio, RATE_HZ, "FLOAT")
        return name

    def clicks(self, times_s: Iterable[float], pitches_hz: Iterable[float], length_s: float) -> str:
        audio = np.zeros(round(length_s * RATE_HZ), np.float32)
        for time_s, pitch_hz in zip(times_s, pitches_hz, strict=False):
            room = audio[round(time_s * RATE_HZ) :][: round(CLICK_S * RATE_HZ)]
            room += click(pitch_hz)[: len(room)]
        return self.stem(audio)

    def take(
        self, bpm: float, beats: int, pitch: float | Callable[[int], float], **keys: Any
    ) -> dict[str, Any]:
        """A click on every beat, at one pitch or at a pitch for each beat."""
        pitches = (pitch(beat) if callable(pitch) else pitch for beat in range(beats))
        audio = self.clicks(np.arange(beats) * 60 / bpm, pitches, beats * 60 / bpm)
        return {"bpm": bpm, "audio": audio, **keys}

    def section(self, bars: int, pitches_hz: dict[float, float], **keys: Any) -> dict[str, Any]:
        takes = [self.take(bpm, 4 * bars, pitch) for bpm, pitch in pitches_hz.items()]
        return {"bars": bars, "takes": takes, **keys}

    def fill(self, beats: int, bpms: Iterable[float]) -> dict[str, Any]:
        takes = [self.take(bpm, beats, FILL_HZ) for bpm in bpms]
        return {"beats": beats, "takes": takes, "crash": self.stem(3 * click(CRASH_HZ))}

    def song(self, sections: dict[str, Any], **keys: Any) -> Song:
        path = self.folder / "song.yaml"
        document = {"iola": 1, "sections": sections, **keys}
        path.write_text(yaml.safe_dump(document, sort_keys=False), encoding="utf-8")
        return load_song(path)


@dataclass(frozen=True)
class Heard:
    audio: Audio
    events: list[Event]
    times_s: Times
    pitches_hz: Times

    def at(self, *pitches_hz: float) -> Times:
        return self.times_s[np.isin(self.pitches_hz, pitches_hz)]

    def told(self, kind: str) -> list[Event]:
        return [event for event in self.events if event.type == kind]

    @property
    def order(self) -> list[float]:
        """The pitches in the order they came, each run counted once."""
        changed = np.diff(self.pitches_hz, prepend=0) != 0
        return list(self.pitches_hz[changed])


def listen(song: Song | None, walk: Walk, **setup: Any) -> Heard:
    blocks = list(perform(song, walk, Setup(**setup)))
    audio = np.concatenate([block.audio[:, 0] for block in blocks])
    return Heard(audio, [event for block in blocks for event in block.events], *find_clicks(audio))


def find_clicks(audio: Audio) -> tuple[Times, Times]:
    """The time and pitch of each click. Of two that sound together, the louder is named."""
    loud = np.flatnonzero(np.abs(audio) > 0.04)
    starts = loud[np.diff(loud, prepend=-RATE_HZ) > 0.004 * RATE_HZ]
    size = 2048
    peaks = [np.abs(np.fft.rfft(audio[at : at + 400], size)).argmax() for at in starts]
    pitches_hz = np.round(np.array(peaks) * RATE_HZ / size / PITCH_STEP_HZ) * PITCH_STEP_HZ
    return starts / RATE_HZ, pitches_hz


def steps(*stretches: tuple[float, float], start_s: float = 1.0) -> Times:
    """Perfectly even steps for each (pace, seconds). A pace of 0 stands."""
    times_s, now_s = [start_s], start_s
    for pace, seconds in stretches:
        count = round(seconds * pace / 60)
        times_s += [now_s + (index + 1) * 60 / pace for index in range(count)]
        now_s = times_s[-1] if pace else now_s + seconds
    return np.array(times_s)


def walk_of(times_s: Sequence[float] | Times, foot: Foot = "unknown") -> FootfallWalk:
    return FootfallWalk(None, tuple(Footfall(float(t), float(t), foot) for t in times_s))


def misses_ms(times_s: Times, steps_s: Times) -> Times:
    """How long after its nearest step each sound came, for those during the walk."""
    during = times_s[(times_s > steps_s[0] - 0.1) & (times_s < steps_s[-1] + 0.1)]
    nearest = np.abs(during[:, None] - steps_s).argmin(axis=1)
    misses: Times = 1000 * (during - steps_s[nearest])
    return misses
