"""The scale of acceleration, from the header or from the size of gravity."""

import math
from statistics import median
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from iola.arrays import Times
from iola.core.errors import IolaError
from iola.core.sensing.samples import GRAVITY_M_S2
from iola.text import quoted
from iola.walks.columns import Axes

Unit: TypeAlias = str | float
"""A name in PER_G, or the number of raw counts that make 1 g."""
Vectors: TypeAlias = NDArray[np.floating[Any]]

PER_G = {"g": 1.0, "m/s2": GRAVITY_M_S2, "mg": 1000.0}

_WINDOW_S = 3.0
"""A few strides: long enough that, gravity apart, acceleration averages out."""
_COUNTS_WINDOW_S = 10.0
"""Counts need gravity measured, not just recognised, so a moment of rest is looked for longer."""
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
_REST_S, _REST_SPREAD = 0.15, 0.06
"""A walker's foot lies about this still, for this long, in each stride."""
_LONG_REST_SHARE = 0.25
_FEWEST_COUNTS = 14
"""Eight bits over 8 g either way make 16 to a g. Fewer may be m/s2."""
_CHIP_ERROR = 0.12
"""How far a cheap chip's gravity may be from the power of two that its data sheet gives."""
_MOST_MG = 1900
"""Gravity that measures more is 2,048 counts, not the milli-g of a hard-running foot."""
_MOTION_G = (0.002, 8.0)
"""The usual size of a sample without gravity, from sitting to sprinting."""


def parse_unit(unit: Unit) -> Unit:
    if unit in PER_G:
        return unit
    try:
        counts = float(unit)
    except (TypeError, ValueError):
        counts = math.nan
    if not 1e-6 <= counts <= 1e12:
        raise IolaError(
            f"The unit must be g, mg, m/s2 or the number of counts in 1 g, not {quoted(unit)}."
        )
    return counts


def per_g(unit: Unit) -> float:
    return PER_G[unit] if isinstance(unit, str) else unit


def unit_of(accel: Vectors, times_s: Times, axes: Axes, name: str) -> Unit:
    window = accel[_first_rows(accel, times_s, _WINDOW_S)].astype(np.float64)
    typical = _median(np.linalg.norm(window, axis=1))
    if axes.gravity_removed and (known := axes.unit or axes.usual_unit):
        if axes.unit or typical < _MOTION_G[1] * PER_G[known]:
            return known
        raise _unit_in_doubt(name, typical)
    shown = unit_shown(window)
    # No walker keeps up several g, so such a header is wrong. Too little may be gravity removed.
    too_large = not axes.unit or typical > _MOTION_G[1] * PER_G[axes.unit]
    unnamed_mg = shown == "mg" and axes.unit != "mg" and are_counts(window)
    if unnamed_mg or (too_large and not shown and _may_be_counts(window, axes)):
        rows = _first_rows(accel, times_s, _COUNTS_WINDOW_S)
        size, rested = _gravity(accel[rows].astype(np.float64), times_s[rows])
        _refuse_offset(accel, size, name)
        if size >= (_MOST_MG if shown else _FEWEST_COUNTS):
            return _counts_per_g(size, rested)
    if axes.unit and not (shown and PER_G[shown] > PER_G[axes.unit]):
        return axes.unit
    if shown:
        return shown
    raise _unit_in_doubt(name, typical)


def _first_rows(accel: Vectors, times_s: Times, length_s: float) -> slice:
    """Zeros are a sensor that is waking."""
    start = int(np.argmax(accel[:_WAKING_ROWS].any(axis=1)))
    stop = int(np.searchsorted(times_s, times_s[start] + length_s))
    return slice(start, max(stop, start + _LEAST_ROWS))


def _median(values: Vectors) -> float:
    """numpy's own imports its masked arrays, which takes a fifth as long as reading a walk."""
    return float(median(values.tolist()))


def _mean(window: Vectors) -> tuple[float, float]:
    """The length of the mean vector, and the mean length."""
    sizes = np.linalg.norm(window, axis=1)
    sane = sizes <= _WILD * _median(sizes)
    return float(np.linalg.norm(window[sane].mean(axis=0))), float(sizes[sane].mean())


def holds_gravity(window: Vectors) -> bool:
    steady, whole = _mean(window)
    return steady > _STEADY_SHARE * whole


def unit_shown(window: Vectors) -> str | None:
    """The named unit in which these samples hold gravity."""
    if not len(window) or not holds_gravity(window):
        return None
    sizes = np.linalg.norm(window, axis=1)
    typical, (mean, _) = _median(sizes), _mean(window)
    still = _median(np.abs(sizes - typical)) < _STILL_SPREAD * typical
    for unit, size in PER_G.items():
        low, high = _STILL_G if still else _SIZE_G
        if low < typical / size < high and _MEAN_G[0] < mean / size < _MEAN_G[1]:
            return unit
    return None


def are_counts(window: Vectors) -> bool:
    return bool((window == np.rint(window)).all()) and _mean(window)[0] >= _FEWEST_COUNTS


def _may_be_counts(window: Vectors, axes: Axes) -> bool:
    """A magnetometer's length is steady too, so fractions need a name that says acceleration."""
    return holds_gravity(window) and (axes.says_acceleration or are_counts(window))


def _gravity(window: Vectors, times_s: Times) -> tuple[float, bool]:
    """Its size, and whether that was measured at rest. Otherwise it is the mean vector's."""
    mean = _mean(window)[0]
    rows = max(round(_REST_S * len(window) / max(float(np.ptp(times_s)), _REST_S)), 4)
    moments = window[: len(window) // rows * rows].reshape(-1, rows, 3)
    sizes = np.linalg.norm(moments.mean(axis=1), axis=1)
    spreads = np.linalg.norm(moments.std(axis=1), axis=1)
    # A runner in flight is steady too, but weightless.
    resting = (spreads < _REST_SPREAD * sizes) & (sizes > _STEADY_SHARE * mean)
    if 0 < resting.sum() < _LONG_REST_SHARE * len(resting):
        # A swing is steady at its heaviest, too.
        resting &= sizes < max((1 + _CHIP_ERROR) * mean, 1.05 * _median(sizes))
    return (_median(sizes[resting]), True) if resting.any() else (mean, False)


def _counts_per_g(size: float, rested: bool) -> float:
    """Nearly every chip's is a power of two. Motion adds to the mean far more than it takes."""
    power = 2.0 ** math.floor(math.log2(size / 0.8))
    return power if not rested or abs(size / power - 1) < _CHIP_ERROR else float(f"{size:.3g}")


def _refuse_offset(accel: Vectors, size: float, name: str) -> None:
    """An analogue sensor's readings hover about the middle of its converter's range.

    A tilted sensor reads so too, but it is either still or moves far more for its size.
    """
    if accel.min() > size / 3 and size / 100 < accel.std(axis=0).max() < size / 12:
        raise IolaError(
            f"{name} holds counts that never come near zero on any axis, as an analogue sensor's "
            "do. Subtract each axis's reading at 0 g."
        )


def _unit_in_doubt(name: str, typical: float) -> IolaError:
    low, high = _MOTION_G
    fitting = [f"--unit {unit}" for unit, size in PER_G.items() if low < typical / size < high]
    choices = "".join(f"{flag}, or " for flag in fitting)
    return IolaError(
        f"{name} does not state its unit of acceleration, and gravity does not show it. Give "
        f"{choices}--unit COUNTS with the number that makes 1 g."
    )
