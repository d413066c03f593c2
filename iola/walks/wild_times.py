"""A mistyped time in a list of footfalls, told from a stop and from a list that is out of order."""

import numpy as np

from iola.arrays import Times

EARLY_S = 1.0
"""Rounding or a forecast may report a footfall a little before it lands, but not by this much."""
_ASTRAY_S = 5.0
"""Feet that are listed in turn, or steps that arrive together, are out of order by less."""
_RUN_ROWS = 3
_ALONE_S = 600.0
"""A last tap may follow a long stop. After a longer one than this, it is a slip."""


def wild_row(times_s: Times) -> int | None:
    """The first row that leaps out of a list which is otherwise in order."""
    steps_s = np.diff(times_s)
    if len(times_s) < 4 or (steps_s < -_ASTRAY_S).sum() > 2 + len(steps_s) // 10:
        return None
    if times_s[0] > times_s[1:].max() + _ASTRAY_S and np.median(steps_s) > 0:
        return 0
    for before in np.flatnonzero(np.abs(steps_s) > _ASTRAY_S).tolist():
        for after in range(before + 2, min(before + 2 + _RUN_ROWS, len(times_s))):
            low_s, high_s, run_s = times_s[before], times_s[after], times_s[before + 1 : after]
            astray = (run_s < low_s - _ASTRAY_S) | (run_s > high_s + _ASTRAY_S)
            if 0 <= high_s - low_s <= _ASTRAY_S * len(run_s) and astray.all():
                return int(before + 1)
    return None


def lone_end_row(times_s: Times, dated: bool) -> int | None:
    """A last row far beyond all the rest; or a first one, where it would set time 0."""
    if len(times_s) < 4:
        return None
    if times_s[-1] - times_s[:-1].max() > max(_ALONE_S, np.ptp(times_s[:-1])):
        return len(times_s) - 1
    if dated and times_s[1:].min() - times_s[0] > max(_ALONE_S, np.ptp(times_s[1:])):
        return 0
    return None
