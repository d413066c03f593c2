"""From a stem's file to a clip."""

from pathlib import Path

import numpy as np
import soundfile

from iola.arrays import Audio
from iola.audio.clip import Clip
from iola.core.errors import IolaError
from iola.sound_file import probe

# Nothing audible is lost when these are held in 16 bits.
COMPACT_SUBTYPES = frozenset({"PCM_16", "PCM_S8", "PCM_U8", "VORBIS", "OPUS", "MPEG_LAYER_III"})
MAX_PEAK = 1000.0
"""60 dB over full scale: a float file beyond this holds something other than sound."""
EDGE_FRAMES = 256
"""Longer than the ringing of the resampler's filter."""


def decode_clip(path: Path, rate_hz: int) -> Clip:
    if (channels := probe(path).channels) > 2:
        raise IolaError(f"{path} has {channels} channels. Export it as stereo or mono.")
    try:
        with soundfile.SoundFile(path) as file:
            sound = file.read(dtype="float32", always_2d=True)
    except soundfile.SoundFileError as error:
        raise IolaError(f"{path} is damaged or cut short. Export it again.") from error
    except MemoryError as error:
        raise IolaError(f"{path} is too long to hold in memory. Cut it into sections.") from error
    if not len(sound):
        raise IolaError(f"{path} holds no sound. Export it again.")
    if not -MAX_PEAK <= sound.min() <= sound.max() <= MAX_PEAK:
        frame = int(np.argmin((np.abs(sound) <= MAX_PEAK).all(axis=1)))
        raise IolaError(
            f"{path} is damaged: the sample at {frame / file.samplerate:.3f} s is not a number, "
            "or is far beyond full scale. Export it again."
        )
    if file.samplerate != rate_hz:
        sound = _resample(sound, file.samplerate, rate_hz)
    return Clip.of(sound.T, rate_hz, compact=file.subtype in COMPACT_SUBTYPES)


def _resample(sound: Audio, from_hz: int, to_hz: int) -> Audio:
    """A file cut from a longer sound does not ring at its edges, so it still joins its fellows."""
    import soxr

    # The padding lasts a whole number of frames at both rates, so that it shifts nothing.
    unit = from_hz // int(np.gcd(from_hz, to_hz))
    padding = unit * -(-EDGE_FRAMES * max(1, from_hz // to_hz) // unit)
    padded = np.concatenate(
        [_continuation(sound, padding)[::-1], sound, _continuation(sound[::-1], padding)]
    )
    start = padding * to_hz // from_hz
    frames = max(1, round(len(sound) * to_hz / from_hz))
    resampled: Audio = soxr.resample(padded, from_hz, to_hz)[start : start + frames]
    return resampled


def _continuation(sound: Audio, frames: int) -> Audio:
    """What came before `sound`, nearest first: its mirror image, or silence if it starts hard."""
    before = np.zeros((frames, sound.shape[1]), np.float32)
    edge = sound[: frames + 1]
    if len(edge) > 2 and np.abs(np.diff(edge[:3], 2, axis=0)).max() < np.abs(edge[:32]).max() / 2:
        before[: len(edge) - 1] = 2 * edge[0] - edge[1:]
    return before
