"""Any music file, a block at a time. All who read it here agree on where its time 0 is."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import soundfile

from iola.arrays import Audio
from iola.audio import ffmpeg, mp3
from iola.core.errors import IolaError
from iola.sound_file import SUFFIXES_TO_CONVERT, ForeignSound, SoundInfo, probe

BLOCK_FRAMES = 32_768
"""Few enough to stay in the processor's cache."""
MAX_PEAK = 1000.0
"""60 dB over full scale: a float file beyond this holds something other than sound."""


@dataclass(frozen=True, slots=True)
class SoundStream:
    path: Path
    info: SoundInfo
    subtype: str | None
    """libsndfile's name for the encoding. None if ffmpeg reads it."""
    length_unstated: bool = False

    def blocks(self) -> Iterator[Audio]:
        """(frames, channels) at the file's own rate. There is at least one."""
        path, done = self.path, 0
        for block in (
            _read(path, self.length_unstated)
            if self.subtype
            else ffmpeg.read_blocks(path, self.info, BLOCK_FRAMES)
        ):
            if not -MAX_PEAK <= block.min() <= block.max() <= MAX_PEAK:
                frame = done + int(np.argmin((np.abs(block) <= MAX_PEAK).all(axis=1)))
                raise IolaError(
                    f"{path} is damaged: the sample at {frame / self.info.rate_hz:.3f} s is not a "
                    "number, or is far beyond full scale. Export it again."
                )
            done += len(block)
            yield block
        if not done:
            raise IolaError(f"{path} holds no sound. Export it again.")


def open_sound(path: Path) -> SoundStream:
    try:
        info = probe(path)
    except IolaError as error:
        by_name = path.suffix.lower() in SUFFIXES_TO_CONVERT and os.access(path, os.R_OK)
        if not (isinstance(error, ForeignSound) or by_name):
            raise
    else:
        with _opened(path) as file:
            subtype = file.subtype
            is_guess = file.format == "MP3" and not mp3.states_length(path)
        if is_guess:
            info = replace(info, frames=sum(map(len, _read(path, length_unstated=True))))
        return SoundStream(path, info, subtype, is_guess)
    return SoundStream(path, ffmpeg.probe(path), None)


def probe_sound(path: Path) -> SoundInfo:
    """A song has many stems, so the usual ones are opened only once."""
    if path.suffix.lower() != ".mp3":
        with suppress(IolaError):
            return probe(path)
    return open_sound(path).info


def resampled(
    blocks: Iterable[Audio], from_hz: int, to_hz: int, channels: int, quality: str = "HQ"
) -> Iterator[Audio]:
    if from_hz == to_hz:
        yield from blocks
        return
    import soxr

    resampler = soxr.ResampleStream(from_hz, to_hz, channels, quality=quality)
    yield from map(resampler.resample_chunk, blocks)
    yield resampler.resample_chunk(np.zeros((0, channels), np.float32), last=True)


def mono_of(block: Audio) -> Audio:
    """The sum of the sides."""
    return block[:, 0] + block[:, 1] if block.shape[1] > 1 else block[:, 0]


class _Forward(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        """Else soundfile seeks after each read, and an MP3 loses the bits that it had saved up."""
        return False


@contextmanager
def _opened(path: Path, length_unstated: bool = False) -> Iterator[_Forward]:
    # As bytes, a name need not be valid UTF-8.
    name = path if os.name == "nt" else os.fsencode(path)
    try:
        with (
            mp3.Overstated(path) if length_unstated else nullcontext(name) as source,
            _Forward(source) as file,
        ):
            yield file
    except (soundfile.SoundFileError, OSError) as error:
        raise IolaError(f"{path} is damaged or cut short. Export it again.") from error


def _read(path: Path, length_unstated: bool) -> Iterator[Audio]:
    with _opened(path, length_unstated) as file:
        try:
            while len(block := file.read(BLOCK_FRAMES, dtype="float32", always_2d=True)):
                yield block
        except soundfile.SoundFileError:
            if not (length_unstated and file.name.is_near_end):
                raise
