"""Every sound of a song, decoded."""

import os
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Lock
from typing import Literal

import numpy as np

from iola.audio.clip import Clip
from iola.audio.decode import decode_clip
from iola.core.cue import Cue
from iola.core.ding import DING, DING_S
from iola.core.song import Song

DING_PARTIALS = ((1568.0, 0.2, 0.05), (3136.0, 0.06, 0.03), (4310.0, 0.04, 0.015))
"""Frequency in Hz, amplitude and decay in seconds: high and short, to carry over any music."""
MAX_THREADS = 4
"""Each holds a whole stem as floats while it works."""


class Clips:
    """Clips by path. One that is not yet decoded is decoded when it is asked for."""

    def __init__(
        self, paths: Iterable[Path], rate_hz: int, made: Mapping[Path, Clip] | None = None
    ) -> None:
        self.rate_hz = rate_hz
        self._locks = {path: Lock() for path in paths}
        self._ready = {DING: _ding(rate_hz), **(made or {})}

    def __contains__(self, path: Path) -> bool:
        return path in self._locks or path in self._ready

    def __getitem__(self, path: Path) -> Clip:
        if path not in self._ready:
            with self._locks[path]:
                if path not in self._ready:
                    self._ready[path] = decode_clip(path, self.rate_hz)
        return self._ready[path]

    def at_hand(self, path: Path, cues: Iterable[Cue] = ()) -> Clip | None:
        """What the mixer asks. A render has all the time it needs, so here it is never None.

        The stems of a take are cued together, and so are decoded side by side.
        """
        if path not in self._ready:
            self._decode(cue.path for cue in cues if cue.path in self._locks)
        return self[path]

    def wait(self) -> None:
        """Return once every clip is decoded, or raise the first fault."""
        self._decode(self._locks)

    def _decode(self, paths: Iterable[Path]) -> None:
        with ThreadPoolExecutor(min(os.cpu_count() or 1, MAX_THREADS)) as pool:
            list(pool.map(self.__getitem__, paths))


class ArrivingClips(Clips):
    """For live play, where a tick must not wait: another thread delivers them one by one."""

    def __init__(self, song: Song, rate_hz: int) -> None:
        super().__init__((stem.path for stem in song.stems()), rate_hz)
        self._missed: dict[Path, None] = {}

    def at_hand(self, path: Path, cues: Iterable[Cue] = ()) -> Clip | None:
        if (clip := self._ready.get(path)) is None:
            self._missed[path] = None
        return clip

    def missed(self) -> list[Path]:
        """Those that should be sounding and have not arrived, the first to be missed first."""
        return [path for path in list(self._missed) if path not in self._ready]

    def has_arrived(self, path: Path) -> bool:
        return path in self._ready

    def deliver(self, path: Path, clip: Clip) -> None:
        self._ready[path] = clip


def load_clips(
    song: Song | None, rate_hz: int, *, decode: Literal["now", "on demand"] = "now"
) -> Clips:
    """`on demand` spares the takes that never play."""
    clips = Clips((stem.path for stem in song.stems()) if song else (), rate_hz)
    if decode == "now":
        clips.wait()
    return clips


def _ding(rate_hz: int) -> Clip:
    time_s = np.arange(round(DING_S * rate_hz)) / rate_hz
    bell = np.zeros_like(time_s)
    for frequency_hz, amplitude, decay_s in DING_PARTIALS:
        if frequency_hz < rate_hz / 2:
            bell += (
                amplitude * np.sin(2 * np.pi * frequency_hz * time_s) * np.exp(-time_s / decay_s)
            )
    bell *= 1 - time_s / DING_S
    return Clip.of(bell.astype(np.float32)[None], rate_hz)
