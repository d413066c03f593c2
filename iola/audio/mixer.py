"""Turns each tick's cues into sound."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np

from iola.arrays import Audio
from iola.audio.clips import Clips
from iola.audio.limiter import Limiter
from iola.audio.span import add_spans
from iola.audio.voice import Voice
from iola.core.cue import Cue
from iola.core.timeline import TICKS_PER_S

Mix = tuple[Audio, dict[str, Audio]]
"""Sound (frames, 2); and, if asked for, the stems that sound in it, which sum to it."""


class Mixer:
    """Ticks are noted as they are played, and summed when they are taken: the same either way."""

    def __init__(self, clips: Clips, rate_hz: int, *, stems: bool = False) -> None:
        self.frames_ready = 0
        self._clips = [clips]
        self._rate_hz, self._keeps_stems = rate_hz, stems
        self._limiter = Limiter(rate_hz)
        self._voices: dict[int, Voice] = {}
        self._released: list[Voice] = []
        self._ticks = self._last_frames = 0
        self._tick_edges = [0]
        """Of the ticks that are yet to be summed."""
        self._spare: Mix | None = None

    def add_clips(self, clips: Clips, *, first: bool = True) -> None:
        """With `first`, new voices take these before any older clips of the same paths."""
        self._clips.insert(0 if first else len(self._clips), clips)

    def keep_only(self, in_use: Callable[[], Iterable[Path]]) -> None:
        """Let go of the clips of songs that can no longer sound."""
        if len(self._clips) > 1:
            needed = set(map(self._holder, in_use()))
            self._clips = [clips for clips in self._clips if clips in needed] or self._clips[:1]

    def play(self, cues: Sequence[Cue], frames: int | None = None) -> None:
        if frames is None:
            tick, rate_hz = self._ticks, self._rate_hz
            frames = (tick + 1) * rate_hz // TICKS_PER_S - tick * rate_hz // TICKS_PER_S
        at, uncued = self._tick_edges[-1], self._voices
        voices = self._voices = {}
        for cue in cues:
            if (voice := uncued.pop(cue.voice, None)) is None:
                if (clip := self._holder(cue.path).at_hand(cue.path, cues)) is None:
                    continue  # It joins late, and in its place.
                voice = Voice(clip, cue)
            voices[cue.voice] = voice
            voice.play(cue, frames, cues, at)
        for voice in uncued.values():
            voice.release(self._last_frames, frames, cues, at)
            self._released.append(voice)
        self._ticks += 1
        self._last_frames = frames
        self._tick_edges.append(at + frames)
        self.frames_ready += frames

    def take(self, frames: int) -> Mix:
        """The oldest of the frames that are ready."""
        audio, stems = _joined(self._spare, self._sum()) if self._spare else self._sum()
        self.frames_ready -= frames
        if not self.frames_ready:
            self._spare = None
            return audio, stems
        self._spare = audio[frames:], {name: stem[frames:] for name, stem in stems.items()}
        return audio[:frames], {name: stem[:frames] for name, stem in stems.items()}

    def mix(self, cues: Sequence[Cue], frames: int) -> Mix:
        self.play(cues, frames)
        return self.take(frames)

    def _sum(self) -> Mix:
        edges, self._tick_edges = self._tick_edges, [0]
        bus = np.zeros((2, edges[-1]), np.float32)
        stems: dict[str, Audio] = {}
        voices, self._released = [*self._released, *self._voices.values()], []
        # Always in one order, so that rounding cannot depend on how many ticks are taken at once.
        for voice in sorted(voices, key=lambda voice: voice.cue.voice):
            add_spans(voice.spans, bus)
            if self._keeps_stems and voice.spans:
                add_spans(voice.spans, stems.setdefault(voice.cue.stem, np.zeros_like(bus)))
            voice.spans = []
        if not self._limiter.passes(bus):
            for tick in map(slice, edges, edges[1:]):
                if (gains := self._limiter.gains(bus[:, tick])) is not None:
                    for sound in (bus, *stems.values()):
                        sound[:, tick] *= gains
        return _interleaved(bus), {stem: _interleaved(sound) for stem, sound in stems.items()}

    def _holder(self, path: Path) -> Clips:
        return next(clips for clips in self._clips if path in clips)


def _interleaved(sound: Audio) -> Audio:
    frames = np.empty(sound.shape[::-1], np.float32)
    frames[:, 0], frames[:, 1] = sound[0], sound[1]
    return frames


def _joined(*mixes: Mix) -> Mix:
    names = dict.fromkeys(name for _, stems in mixes for name in stems)
    return np.concatenate([audio for audio, _ in mixes]), {
        name: np.concatenate([stems.get(name, np.zeros_like(audio)) for audio, stems in mixes])
        for name in names
    }
