"""How much begins at each moment, in each register."""

import numpy as np

from iola.arrays import Audio, Times
from iola.song.track.spectra import FRAMES_PER_S

REGISTERS = (0, 3, 8, 16, 26, 38)
"""The first band of each: from about 0, 160, 400, 950, 2000 and 4200 Hz."""
QUIET_SHARE = 0.3
"""Under this share of a band's mean level, a rise counts for little."""
EMPTY_SHARE = 0.003
"""A band this far under the loudest holds only noise."""
FAINT_RISE = 0.03
"""About a quarter of a decibel. A held note ripples by less."""
CONTEXT_S = 4.0


def rises(bands: Audio) -> Times:
    """(frame, register), in ratios, so that a quiet hi-hat shows beside a loud bass."""
    means = bands.mean(axis=0)
    return _rise(np.log1p(bands / (QUIET_SHARE * means + EMPTY_SHARE * means.max() + 1e-9)))


def blows(bands: Audio) -> Times:
    """(frame, register), in amplitude, so that an accent outweighs the notes around it."""
    return _rise(bands)


def evened(accents: Times) -> Times:
    """Less the local mean and over the local spread: each passage gets a like say."""
    span = round(CONTEXT_S * FRAMES_PER_S)
    centred = accents - moving_mean(accents, span // 8)
    power = moving_mean(centred**2, span)
    return np.asarray(centred / np.sqrt(power + 0.1 * power.mean(axis=0) + FAINT_RISE**2))


def moving_mean(values: Times, span: int) -> Times:
    """Centred, down the first axis."""
    reach = span // 2
    padding = [(reach + 1, reach), *[(0, 0)] * (values.ndim - 1)]
    sums = np.cumsum(np.pad(values, padding, "symmetric"), axis=0)
    return np.asarray((sums[2 * reach + 1 :] - sums[: len(values)]) / (2 * reach + 1))


def _rise(levels: Audio) -> Times:
    padded = np.pad(levels, ((3, 0), (0, 0)))
    rise = np.maximum(levels - np.maximum(padded[:-3], padded[1:-2]), 0)
    widths = np.diff([*REGISTERS, levels.shape[1]])
    return np.asarray(np.add.reduceat(rise, REGISTERS, axis=1) / widths, np.float64)
