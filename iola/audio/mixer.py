"""Turns each tick's cues into sound."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from iola.arrays import Audio
from iola.audio.clips import Clips
from iola.audio.limiter import Limiter
from iola.audio.voice import Voice
from iola.core.cue import Cue
from iola.core.timeline import TICKS_PER_S


class Mixer:
    def __init__(self, clips: Clips, rate_hz: int, *, stems: bool = False) -> None:
        self._clips = [clips]
        self._keeps_stems = stems
        self._limiter = Limiter(rate_hz)
        self._voices: dict[int, Voice] = {}
        self._last_frames = 0
        self._rate_hz, self._ticks = rate_hz, 0
        self._mixed: list[tuple[Audio, dict[str, Audio]]] = []
        self.frames_ready = 0

    def play(self, cues: Sequence[Cue]) -> None:
        """Mix the next tick, and keep it until it is taken."""
        start = self._ticks * self._rate_hz // TICKS_PER_S
        self._ticks += 1
        frames = self._ticks * self._rate_hz // TICKS_PER_S - start
        self._mixed.append(self.mix(cues, frames))
        self.frames_ready += frames

    def take(self, frames: int) -> tuple[Audio, dict[str, Audio]]:
        """The oldest of the frames that are ready, and their stems."""
        audio, stems = _joined(self._mixed)
        self.frames_ready -= frames
        if not self.frames_ready:
            self._mixed = []
            return audio, stems
        self._mixed = [(audio[frames:], {name: stem[frames:] for name, stem in stems.items()})]
        return audio[:frames], {name: stem[:frames] for name, stem in stems.items()}

    def add_clips(self, clips: Clips, in_use: Iterable[Path] = ()) -> None:
        """New voices take these first. Older clips go, unless they alone hold a path in use."""
        needed = {self._holder(path) for path in in_use if path not in clips}
        self._clips = [clips, *(older for older in self._clips if older in needed)]

    def mix(self, cues: Sequence[Cue], frames: int) -> tuple[Audio, dict[str, Audio]]:
        """One tick (frames, 2); and, if asked for, the stems that sound in it, which sum to it."""
        bus = np.zeros((2, frames), np.float32)
        stems: dict[str, Audio] = {}
        for stem, sound in self._sounds(cues, frames):
            bus += sound
            if self._keeps_stems:
                stems[stem] = stems.get(stem, np.zeros_like(bus)) + sound
        gains = self._limiter.gains(bus)
        if gains is not None:
            for sound in (bus, *stems.values()):
                sound *= gains
        return _interleaved(bus), {stem: _interleaved(sound) for stem, sound in stems.items()}

    def _sounds(self, cues: Sequence[Cue], frames: int) -> Iterator[tuple[str, Audio]]:
        uncued, self._voices = self._voices, {}
        for cue in cues:
            voice = uncued.pop(cue.voice, None) or Voice(self._holder(cue.path)[cue.path], cue)
            self._voices[cue.voice] = voice
            if (sound := voice.play(cue, frames, cues)) is not None:
                yield cue.stem, sound
        for voice in uncued.values():
            if (sound := voice.release(self._last_frames, frames, cues)) is not None:
                yield voice.cue.stem, sound
        self._last_frames = frames

    def _holder(self, path: Path) -> Clips:
        return next(clips for clips in self._clips if path in clips)


def _interleaved(sound: Audio) -> Audio:
    frames = np.empty(sound.shape[::-1], np.float32)
    frames[:, 0], frames[:, 1] = sound[0], sound[1]
    return frames


def _joined(pieces: list[tuple[Audio, dict[str, Audio]]]) -> tuple[Audio, dict[str, Audio]]:
    if len(pieces) <= 1:
        return pieces[0] if pieces else (np.zeros((0, 2), np.float32), {})
    names = dict.fromkeys(name for _, stems in pieces for name in stems)
    return np.concatenate([audio for audio, _ in pieces]), {
        name: np.concatenate([stems.get(name, np.zeros_like(audio)) for audio, stems in pieces])
        for name in names
    }
