"""A whole track as a clip: decoded piece by piece into 16 bits, never all at once as floats."""

import mmap
import tempfile
import time
import weakref
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from threading import Thread
from typing import IO

import numpy as np
from numpy.typing import NDArray

from iola.arrays import Audio
from iola.audio.clip import INT16_STEP, Clip
from iola.audio.onsets import Onset, find_onsets
from iola.audio.stream import SoundStream, mono_of, resampled
from iola.core.errors import IolaError

HEADROOM = 2.0
"""Lossy decoders and resamplers overshoot a loud master by up to 4 dB."""
MOST_HELD_BYTES = 70_000_000
"""Six minutes of stereo at 48 kHz. A longer clip lives in a temporary file."""
ONSET_PIECE_S, ONSET_MARGIN_S = 10.0, 0.25
"""The margin is longer than the past that an onset is judged against."""
RELEASE_EVERY_S = 1.0
BLOCKS_AHEAD = 12


def decode_long(stream: SoundStream, rate_hz: int) -> Clip:
    info, scale = stream.info, _scale(stream, rate_hz)
    onsets: list[Onset] = []
    blocks = _ahead(resampled(_ahead(stream.blocks()), info.rate_hz, rate_hz, info.channels))
    pieces = (_rounded(block, scale) for block in _noting_onsets(blocks, rate_hz, onsets))
    if 2 * info.channels * info.duration_s * rate_hz <= MOST_HELD_BYTES:
        held = bytearray()
        for piece in pieces:
            held += piece.tobytes()
        return Clip(_samples(held, info.channels), scale, rate_hz, tuple(onsets))
    try:
        with tempfile.TemporaryFile() as file:
            file.writelines(piece.tobytes() for piece in pieces)
            mapping = mapped(file)
    except OSError as error:
        raise IolaError(
            f"Cannot decode {stream.path} into the temporary folder: {error.strerror}."
        ) from error
    return Clip(_samples(mapping, info.channels), scale, rate_hz, tuple(onsets))


def mapped(file: IO[bytes]) -> mmap.mmap:
    """What has been played of it is handed back to the system's file cache, and takes no memory."""
    file.flush()
    mapping = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    if hasattr(mmap, "MADV_DONTNEED"):
        Thread(target=_release_pages, args=[weakref.ref(mapping)], daemon=True).start()
    return mapping


def _release_pages(reference: weakref.ref[mmap.mmap]) -> None:
    while (mapping := reference()) is not None:
        mapping.madvise(mmap.MADV_DONTNEED)
        del mapping
        time.sleep(RELEASE_EVERY_S)


def _ahead(blocks: Iterator[Audio]) -> Iterator[Audio]:
    """Made in a thread of their own: decoding, resampling and onsets each take a like time."""
    with ThreadPoolExecutor(1) as pool:
        coming = deque(pool.submit(next, blocks, None) for _ in range(BLOCKS_AHEAD))
        while (block := coming.popleft().result()) is not None:
            coming.append(pool.submit(next, blocks, None))
            yield block


def _scale(stream: SoundStream, rate_hz: int) -> float:
    peak = 1.0
    if stream.subtype in ("FLOAT", "DOUBLE"):
        peak = max(INT16_STEP, *(float(np.abs(block).max()) for block in stream.blocks()))
    elif (stream.subtype or "").startswith("PCM") and stream.info.rate_hz == rate_hz:
        return INT16_STEP
    return peak * HEADROOM * INT16_STEP


def _rounded(block: Audio, scale: float) -> NDArray[np.int16]:
    steps = block * np.float32(1 / scale)
    np.rint(steps.clip(-32768, 32767, out=steps), out=steps)
    return steps.astype(np.int16)


def _samples(interleaved: bytearray | mmap.mmap, channels: int) -> NDArray[np.int16]:
    return np.frombuffer(interleaved, np.int16).reshape(-1, channels).T


def _noting_onsets(blocks: Iterable[Audio], rate_hz: int, onsets: list[Onset]) -> Iterator[Audio]:
    """Pass the blocks on, and add their onsets to the list."""
    margin = round(ONSET_MARGIN_S * rate_hz)
    waiting: list[Audio] = []
    origin = judged = 0

    def judge(until: int) -> Audio:
        mono = np.concatenate(waiting)
        free_from = onsets[-1].accent + margin // 16 if onsets else 0
        for frame, accent, masks in find_onsets(mono[None], rate_hz):
            # An onset on the seam may be placed a little differently from each side.
            if max(free_from, judged - margin // 16) <= origin + frame < until:
                onsets.append(Onset(origin + frame, origin + accent, masks))
        return mono

    end = 0
    for block in blocks:
        waiting.append(mono_of(block))
        end += len(block)
        if end - origin >= ONSET_PIECE_S * rate_hz:
            waiting = [judge(end - margin)[-2 * margin :]]
            origin, judged = end - 2 * margin, end - margin
        yield block
    judge(end)
