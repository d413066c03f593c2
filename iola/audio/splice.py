"""Getting from one place in a clip to another without its being heard."""

from functools import cache

import numpy as np

from iola.arrays import Audio

COARSE_STRIDE = 4
"""The first search looks at every fourth sample, for a sixteenth of the work."""
ALIKE = 0.99
"""Above this correlation a plain crossfade loses nothing."""
TINY = np.float32(1e-20)


def best_match(leaving: Audio, candidates: Audio) -> tuple[int, float]:
    """Where in `candidates` the sound is most like `leaving`, and their correlation there."""
    pattern, field = _mono(leaving), _mono(candidates)
    frames = len(pattern)
    sparse_pattern, sparse_field = pattern[::COARSE_STRIDE].copy(), field[::COARSE_STRIDE].copy()
    coarse = COARSE_STRIDE * int(_likeness(sparse_pattern, sparse_field).argmax())
    first = max(0, coarse - COARSE_STRIDE + 1)
    fine = _likeness(pattern, field[first : coarse + COARSE_STRIDE + frames - 1])
    best = int(fine.argmax())
    return first + best, float(fine[best])


def crossfade(leaving: Audio, arriving: Audio) -> Audio:
    return leaving + (arriving - leaving) * rise(leaving.shape[1])


def morph(leaving: Audio, arriving: Audio) -> Audio:
    """A crossfade in which nothing cancels.

    The notes of a chord cannot all be in phase across one jump, and in a plain crossfade those that
    are not dip or vanish. So the fade passes through a third sound, in which each partial has the
    phase midway between its two. Both channels turn alike, which keeps the stereo image.
    """
    frames = leaving.shape[1]
    window, half_window, rest = _morph_shapes(frames)
    both = np.empty((2, *leaving.shape), np.float32)
    np.multiply(leaving, window, out=both[0])
    np.multiply(arriving, window, out=both[1])
    old, new = np.fft.rfft(both, norm="ortho")
    cross = new * old.conj()
    turn = cross[0] + cross[1] if len(cross) == 2 else cross[0]
    # The bins of one partial must turn together.
    turn[1:-1] += turn[:-2] + turn[2:]
    # Half of an angle lies along the sum of its unit vector and 1.
    turn += np.abs(turn) + TINY
    turn *= 1 / (np.abs(turn) + TINY)
    spectrum = old * turn + new * turn.conj()
    midway = np.fft.irfft(spectrum, frames, norm="ortho").astype(np.float32, copy=False)
    midway *= half_window
    middle = frames // 2
    midway[:, :middle] += leaving[:, :middle] * rest[:middle]
    midway[:, middle:] += arriving[:, middle:] * rest[middle:]
    return midway


@cache
def rise(frames: int) -> Audio:
    """A raised cosine from 0 to 1."""
    return (np.sin(np.pi / 2 * (np.arange(frames) + 0.5) / frames) ** 2).astype(np.float32)


@cache
def _morph_shapes(frames: int) -> tuple[Audio, Audio, Audio]:
    """A window, half of it, and the fade out and in that sums to 1 with its square."""
    phase = np.pi * (np.arange(frames) + 0.5) / frames
    window = np.sin(phase).astype(np.float32)
    return window, window * np.float32(0.5), 1 - window**2


def _mono(sound: Audio) -> Audio:
    mono: Audio = sound[0] + sound[1] if len(sound) == 2 else sound[0]
    return mono


def _likeness(pattern: Audio, field: Audio) -> Audio:
    """Correlation at each offset, lowered where the levels differ."""
    power = np.correlate(field * field, _ones(len(pattern)))
    power += np.dot(pattern, pattern) + TINY
    likeness: Audio = np.divide(np.correlate(field, pattern), power / 2, dtype=np.float32)
    return likeness


@cache
def _ones(frames: int) -> Audio:
    return np.ones(frames, np.float32)
