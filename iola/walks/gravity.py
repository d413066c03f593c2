"""The unit of acceleration, from the header or from the size of gravity."""

import numpy as np
from numpy.typing import NDArray

from iola.errors import IolaError
from iola.events import Times
from iola.walks.columns import Axes

PER_G = {"g": 1.0, "m/s2": 9.80665, "mg": 1000.0}

_WINDOW_S = 3.0
"""A few strides: long enough that, gravity apart, acceleration averages out."""
_WINDOWS = 20
_MEAN_G = (0.6, 2.6)
"""The mean vector while moving. A runner's swinging foot adds a steady pull to gravity."""
_STILL_G = (0.85, 1.15)
_STILL_SPREAD = 0.1
_STEADY_SHARE = 0.5
"""With gravity the mean vector is most of a typical sample. Without, it is a small part."""


def unit_of(accel: NDArray[np.float32], times_s: Times, axes: Axes, name: str) -> str:
    if axes.gravity_removed and (known := axes.unit or axes.usual_unit):
        return known
    shown = _unit_shown(accel, times_s, 1 if axes.unit else _WINDOWS)
    # No walker keeps up several g, so such a header is wrong. Too little may be gravity removed.
    if axes.unit and not (shown and PER_G[shown] > PER_G[axes.unit]):
        return axes.unit
    if shown:
        return shown
    raise IolaError(
        f"{name} does not state its unit of acceleration, and gravity does not show it. "
        "Give --unit g, --unit mg or --unit m/s2."
    )


def _unit_shown(accel: NDArray[np.float32], times_s: Times, windows: int) -> str | None:
    """The unit in which the first telling window holds gravity."""
    start = 0
    for _ in range(windows):
        if start == len(times_s):
            break
        stop = int(np.searchsorted(times_s, times_s[start] + _WINDOW_S))
        window, start = accel[start:stop].astype(np.float64), stop
        sizes = np.linalg.norm(window, axis=1)
        typical = float(np.median(sizes))
        window = window[sizes <= 10 * typical]
        mean = float(np.linalg.norm(window.mean(axis=0)))
        if not typical:
            continue
        still = np.median(np.abs(sizes - typical)) < _STILL_SPREAD * typical / 3
        if not still and mean < _STEADY_SHARE * typical:
            return None
        size, (low, high) = (typical, _STILL_G) if still else (mean, _MEAN_G)
        return next((unit for unit, per_g in PER_G.items() if low < size / per_g < high), None)
    return None
