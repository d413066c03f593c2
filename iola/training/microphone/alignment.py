"""Putting rough labels on the impacts that a recording holds."""

import numpy as np
from numpy.typing import NDArray

from iola.arrays import Times
from iola.core.pace.limits import LONGEST_STRIDE_S
from iola.detection.spectrum import FRAME_HZ, Spectra

RISE_FRAMES = 3
RISE_DELAY_S = 0.025
"""A frame's rise is greatest this long after an impact, as its window takes it in."""
LATEST_S, EARLIEST_S = 0.3, 0.1
"""How far from its impact a label may be on average. A key is pressed late, and seldom early."""
SNAP_S = 0.09
CLOSE_ENOUGH_S = 0.03
FEWEST_LABELS = 8
CLEAR_SIGMAS = 5.0
"""An offset is believed if the rises there stand this many standard errors over the usual."""


def rises(power: Spectra) -> NDArray[np.float64]:
    """How sharply the sound grows in each frame, in standard deviations."""
    level = np.log(power + 1e-4 * power.mean() + 1e-30)
    rise = np.zeros(len(power))
    rise[RISE_FRAMES:] = np.maximum(level[RISE_FRAMES:] - level[:-RISE_FRAMES], 0).mean(axis=1)
    rise[: 2 * RISE_FRAMES] = np.median(rise)
    standard: NDArray[np.float64] = (rise - rise.mean()) / (rise.std() + 1e-9)
    return standard


def frame_times_s(frames: int) -> Times:
    """The impact that each frame's rise would stand for."""
    return np.arange(1, frames + 1) / FRAME_HZ - RISE_DELAY_S


def both_feet(power: Spectra, own_s: Times) -> Times:
    """One foot's steps and the other's, which land about half way between them.

    They come from a shoe or a button, on a clock of its own, so even a slight delay is removed.
    """
    own_s = aligned(power, own_s, close_s=0)
    strides = np.diff(own_s) < LONGEST_STRIDE_S
    halfway_s = ((own_s[1:] + own_s[:-1]) / 2)[strides]
    return np.sort(np.concatenate([own_s, aligned(power, halfway_s, latest_s=EARLIEST_S)]))


def aligned(
    power: Spectra, labels_s: Times, latest_s: float = LATEST_S, close_s: float = CLOSE_ENOUGH_S
) -> Times:
    """Labels with their delay and scatter removed. Exact ones, or any lost in noise, are kept."""
    if len(labels_s) < FEWEST_LABELS or len(power) < FRAME_HZ:
        return labels_s
    rise, times_s = rises(power), frame_times_s(len(power))
    # Under one step, so that the impact before cannot be taken for this one.
    latest_s = min(latest_s, 0.7 * float(np.median(np.diff(labels_s))))
    shifts_s = np.arange(-latest_s, min(EARLIEST_S, latest_s / 2), 1 / FRAME_HZ)
    fits = np.interp(labels_s[:, None] + shifts_s, times_s, rise).mean(axis=0)
    if (fits.max() - fits.min()) * np.sqrt(len(labels_s)) < CLEAR_SIGMAS:
        return labels_s
    shift_s = shifts_s[fits.argmax()]
    shifted_s = labels_s + (shift_s if abs(shift_s) > close_s else 0)
    near_s = shifted_s[:, None] + np.arange(-SNAP_S, SNAP_S, 1 / FRAME_HZ)
    snapped_s: Times = near_s[
        np.arange(len(near_s)), np.interp(near_s, times_s, rise).argmax(axis=1)
    ]
    # Feet are steadier than fingers, so snapping that does not steady the labels has found noise.
    return snapped_s if _scatter_s(snapped_s) < 0.8 * _scatter_s(shifted_s) else shifted_s


def _scatter_s(times_s: Times) -> float:
    """The usual change from one stride to the next, which a limp does not affect."""
    return float(np.median(np.abs(np.diff(times_s[2:] - times_s[:-2]))))
