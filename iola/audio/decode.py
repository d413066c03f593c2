"""From a stem's file to a clip."""

from pathlib import Path

import numpy as np

from iola.arrays import Audio
from iola.audio.clip import Clip
from iola.audio.long_clip import decode_long
from iola.audio.stream import open_sound
from iola.core.errors import IolaError

# Nothing audible is lost when these are held in 16 bits.
COMPACT_SUBTYPES = frozenset({"PCM_16", "PCM_S8", "PCM_U8", "VORBIS", "OPUS", "MPEG_LAYER_III"})
LONG_FRAMES = 60 * 48_000
"""Up to here a file is decoded whole, which for a moment takes about 30 bytes a frame."""
EDGE_FRAMES = 256
"""Longer than the ringing of the resampler's filter."""


def decode_clip(path: Path, rate_hz: int) -> Clip:
    stream = open_sound(path)
    info = stream.info
    if info.channels > 2:
        raise IolaError(f"{path} has {info.channels} channels. Export it as stereo or mono.")
    try:
        if max(info.frames, info.duration_s * rate_hz) > LONG_FRAMES:
            return decode_long(stream, rate_hz)
        sound = np.concatenate(list(stream.blocks()))
    except MemoryError as error:
        raise IolaError(f"{path} is too long to hold in memory. Cut it into sections.") from error
    if info.rate_hz != rate_hz:
        sound = _resample(sound, info.rate_hz, rate_hz)
    return Clip.of(sound.T, rate_hz, compact=stream.subtype in COMPACT_SUBTYPES)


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
