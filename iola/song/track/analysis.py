"""All that is found out about a track, in one pass over its sound."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from iola.arrays import Audio
from iola.audio.loudness import SLICE_S, LoudnessMeter, integrated_lufs
from iola.audio.stream import open_sound
from iola.core.errors import IolaError
from iola.song.assets import MAX_FILE_S
from iola.song.track.beats import find_beats
from iola.song.track.spectra import spectra_of
from iola.stored import Stored

SILENCE = 1e-5
"""50 dB under the track's mean power."""
TIME_DIGITS = 4


class TrackAnalysis(Stored):
    duration_s: Annotated[float, Field(gt=0)]
    sound_s: tuple[float, float]
    """From the end of any silence at the start, to the start of any at the end."""
    loudness_lufs: float
    peak: float
    beats_s: tuple[float, ...]
    """From the first downbeat to the end of the last bar. Empty if there is no steady beat."""
    bar_beats: tuple[Annotated[int, Field(gt=0)], ...]

    @model_validator(mode="after")
    def _beats_fill_bars(self) -> Self:
        rising = all(before < after for before, after in pairwise(self.beats_s))
        if not rising or len(self.beats_s) != sum(self.bar_beats) + bool(self.bar_beats):
            raise ValueError("the beats do not fill the bars")
        return self

    @property
    def steady(self) -> bool:
        return bool(self.beats_s)

    @property
    def bpm(self) -> float | None:
        """The mean tempo."""
        if not self.steady:
            return None
        return round(60 * sum(self.bar_beats) / (self.beats_s[-1] - self.beats_s[0]), 3)


def analyse(path: Path) -> TrackAnalysis:
    stream = open_sound(path)
    info = stream.info
    if info.channels > 2:
        raise IolaError(f"{path} has {info.channels} channels. Export it as stereo or mono.")
    meter, frames, peak = LoudnessMeter(info.rate_hz), 0, 0.0

    def measured() -> Iterator[Audio]:
        nonlocal frames, peak
        for block in stream.blocks():
            frames, peak = frames + len(block), max(peak, float(np.abs(block).max()))
            if max(frames, info.frames) > MAX_FILE_S * info.rate_hz:
                raise IolaError(
                    f"{path} lasts over {MAX_FILE_S // 60} minutes, which is the limit for a "
                    "track. Cut it into parts."
                )
            meter.feed(block)
            yield block

    spectra = spectra_of(measured(), info.rate_hz)
    powers, duration_s = meter.powers, frames / info.rate_hz
    if (loudness_lufs := integrated_lufs(powers)) is None:
        raise IolaError(f"{path} is silent, or too short to hear.")
    heard = np.flatnonzero(powers > SILENCE * powers.mean())
    from_s = round(max(int(heard[0]) - 1, 0) * SLICE_S, 1)
    to_s = round(min((int(heard[-1]) + 2) * SLICE_S, duration_s), TIME_DIGITS)
    beats_s, bar_beats = find_beats(spectra, from_s, to_s)
    return TrackAnalysis(
        duration_s=duration_s,
        sound_s=(from_s, to_s),
        loudness_lufs=round(loudness_lufs, 2),
        peak=round(peak, 4),
        beats_s=tuple(beats_s.round(TIME_DIGITS).tolist()),
        bar_beats=bar_beats,
    )
