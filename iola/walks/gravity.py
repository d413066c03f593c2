"""The unit of acceleration, from the header or from the size of gravity."""

import numpy as np
from numpy.typing import NDArray

from iola.arrays import Times
from iola.core.errors import IolaError
from iola.walks.columns import Axes

PER_G = {"g": 1.0, "m/s2": 9.80665, "mg": 1000.0}

_WINDOW_S = 3.0
"""A few strides: long enough that, gravity apart, acceleration averages out."""
_LEAST_ROWS = 100
"""In case a gap follows the first sample."""
_WAKING_ROWS = 2000
_WILD = 50
"""A sample so many times the usual size is corrupt."""
_MEAN_G = (0.6, 2.6)
"""The mean vector while moving. A runner's swinging foot adds a steady pull to gravity."""
_SIZE_G = (0.85, 4.0)
_STILL_G = (0.85, 1.15)
_STILL_SPREAD = 0.03
_STEADY_SHARE = 0.4
"""With gravity the mean vector is much of an average sample. Without, it is a small part."""


def unit_of(accel: NDArray[np.float32], times_s: Times, axes: Axes, name: str) -> str:
    if axes.gravity_removed and (known := axes.unit or axes.usual_unit):
        return known
    shown = _unit_shown(accel, times_s)
    # No walker keeps up several g, so such a header is wrong. Too little may be gravity removed.
    if axes.unit and not (shown and PER_G[shown] > PER_G[axes.unit]):
        return axes.unit
    if shown:
        return shown
    raise IolaError(
        f"{name} does not state its unit of acceleration, and gravity does not show it. "
        "Give --unit g, --unit mg or --unit m/s2."
    )


def _unit_shown(accel: NDArray[np.float32], times_s: Times) -> str | None:
    """The unit in which the first samples hold gravity. Zeros are a sensor that is waking."""
    start = int(np.argmax(accel[:_WAKING_ROWS].any(axis=1)))
    stop = max(int(np.searchsorted(times_s, times_s[start] + _WINDOW_S)), start + _LEAST_ROWS)
    window = accel[start:stop].astype(np.float64)
    sizes = np.linalg.norm(window, axis=1)
    typical = float(np.median(sizes))
    sane = sizes <= _WILD * typical
    mean = float(np.linalg.norm(window[sane].mean(axis=0)))
    if mean <= _STEADY_SHARE * sizes[sane].mean():
        return None
    still = np.median(np.abs(sizes - typical)) < _STILL_SPREAD * typical
    for unit, per_g in PER_G.items():
        low, high = _STILL_G if still else _SIZE_G
        if low < typical / per_g < high and _MEAN_G[0] < mean / per_g < _MEAN_G[1]:
            return unit
    return None
