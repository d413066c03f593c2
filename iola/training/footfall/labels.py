"""Making late, scattered or missing labels fit to learn from, by reading the signal itself."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from iola.arrays import Times
from iola.simulation.gait.body import BOUNCE_LAG, RUNNING_BOUNCE_LAG, briskness
from iola.simulation.gait.shapes import RATE_HZ, Curve, smooth
from iola.simulation.gait.steps import LONGEST_STEP_S

KNOCK_AFTER_S = 0.03
"""The sharpest jerk follows contact by about this much."""
IMPACT_AFTER_S = {"trunk": 0.075, "thigh": 0.08}
"""When the body's acceleration peaks, where the feet have gyroscopes. An arm or a bag damps it."""
IMPACT_SOUGHT_S = (0.05, 0.145)
LATEST_PRESS_S, EARLIEST_PRESS_S = 0.4, 0.1
PRESS_SCATTER_S = 0.14
RUNNING_SPREAD_G = 0.66
"""In a pocket, the acceleration's size varies by more than this only at a run or a brisk walk."""
RUNNING_STEP_S = 0.42
_BANDWIDTH = 0.22
"""Of the pace: it follows a change within two steps, yet shuts out the stride's harmonics."""


def snap(accel_g: Curve, presses_s: Times) -> Times:
    """Move each press to the contact that it meant, by matching it with the mean landing."""
    jerk = np.linalg.norm(np.diff(accel_g, axis=0, prepend=accel_g[:1]), axis=1)
    shape = smooth(np.column_stack([accel_g, 4 * jerk]), 0.05)
    before, after, reach = (
        round(span_s * RATE_HZ) for span_s in (LATEST_PRESS_S, EARLIEST_PRESS_S, PRESS_SCATTER_S)
    )
    padded = np.pad(
        np.column_stack([shape, jerk]), ((before + reach, after + reach), (0, 0)), "edge"
    )
    windows = sliding_window_view(padded, before + after + 1, axis=0)
    pressed = np.rint(presses_s * RATE_HZ).astype(int).clip(0, len(accel_g) - 1)
    places = pressed + reach
    for _ in range(3):
        landing = windows[places, :4].mean(axis=0)
        for index, first in enumerate(pressed):
            misfit = ((windows[first : first + 2 * reach + 1, :4] - landing) ** 2).sum(axis=(1, 2))
            places[index] = first + np.argmin(misfit)
    knock = np.argmax(smooth(windows[places, 4].mean(axis=0), 0.03))
    contacts_s: Times = np.unique(places - reach - before + knock) / RATE_HZ - KNOCK_AFTER_S
    return contacts_s


def steps_by_bounce(accel_g: Curve, step_s: float | None = None) -> tuple[Times, Times]:
    """The steps of a body-worn sensor at a fairly even pace, and the spans where they are clear.

    It looks both ways in time, so it is far surer than a causal detector can be.
    """
    size_g = np.linalg.norm(accel_g, axis=1)
    lively = size_g.std() > RUNNING_SPREAD_G
    spectrum = np.fft.rfft(size_g - size_g.mean(), 2 * len(size_g))
    if step_s is None:
        strides_s = (0.58, 1.05) if lively else (0.85, 1.5)
        shortest, longest = (round(stride_s * RATE_HZ) for stride_s in strides_s)
        likeness = np.fft.irfft(np.abs(spectrum) ** 2)[shortest:longest]
        step_s = (shortest + int(np.argmax(likeness))) / RATE_HZ / 2
    off_pace = np.fft.rfftfreq(2 * len(size_g), 1 / RATE_HZ) * step_s - 1
    band = spectrum * np.exp(-0.5 * (off_pace / _BANDWIDTH) ** 2)
    bounce = np.fft.ifft(band, 2 * len(size_g))[: len(size_g)]
    running = lively and step_s < RUNNING_STEP_S
    lag = RUNNING_BOUNCE_LAG if running else BOUNCE_LAG * briskness(step_s)
    phase = np.maximum.accumulate(np.unwrap(np.angle(bounce)) / (2 * np.pi) + lag)
    places = np.interp(np.arange(np.ceil(phase[0]), phase[-1]), phase, np.arange(len(phase)))
    strength = np.abs(bounce)[places.astype(int)]
    strong = strength > max(0.3 * np.median(strength), 0.01) if len(places) else strength > 0
    times_s = places / RATE_HZ
    clear = strong[:-1] & strong[1:] & (np.abs(np.diff(times_s) / step_s - 1) < 0.3)
    edges = np.flatnonzero(np.diff(clear, prepend=False, append=False)).reshape(-1, 2)
    return times_s[strong], times_s[edges]


def by_impact(accel_g: Curve, times_s: Times, limb: str) -> Times:
    """Walking steps, all moved so that the mean step's impact follows them as a true one's does.

    The bounce places a step only roughly, as its phase depends on the shape of the whole step.
    """
    lags = np.arange(*(round(lag_s * RATE_HZ) for lag_s in IMPACT_SOUGHT_S))
    places = np.rint(times_s * RATE_HZ).astype(int)[:, None] + lags
    size_g = smooth(np.linalg.norm(accel_g, axis=1), 0.04)
    peak = int(size_g.take(places, mode="clip").mean(axis=0).argmax())
    if not 0 < peak < len(lags) - 1:
        return times_s
    moved_s: Times = times_s + lags[peak] / RATE_HZ - IMPACT_AFTER_S[limb]
    return moved_s


def with_other_foot(own_s: Times) -> tuple[Times, np.ndarray]:
    """Both feet, with the other midway through each stride, and which of them are the own."""
    strides_s = np.diff(own_s)
    other_s = (own_s[:-1] + strides_s / 2)[strides_s < 2 * LONGEST_STEP_S]
    times_s = np.concatenate([own_s, other_s])
    order = np.argsort(times_s)
    return times_s[order], order < len(own_s)
