"""Ground contact time, from a sensor on a shoe.

A foot lands, lies still, rolls up on to its toes and flicks off the ground. That flick is the
sharpest thing between its rest and its next landing, whichever way the sensor is turned.
"""

from collections.abc import Sequence

import numpy as np

from iola.arrays import Times
from iola.core.observations import Footfall
from iola.core.pace.limits import LONGEST_STRIDE_S
from iola.detection.timed import clocked
from iola.readings import Samples

GRID_HZ = 200
LEAST_RATE_HZ = 45
"""Slower samples step over the flick."""
FLICK_S, SWING_S = 0.008, 0.04
"""Between smoothings of these widths lies the flick, without noise or the swing of the leg."""
STILLEST = (0.08, 0.25)
"""The shares of a stride between which the foot has come to rest, walking or running."""
LATEST, LATEST_HURRIED = 0.82, 0.6
HURRIED_STRIDE_S = 0.85
"""After these shares the next landing is under way, or, in quicker strides, a vigorous swing."""
NEIGHBOURS = 4
"""Strides on each side that say where to look, and whether this is a run."""
NEAR = 0.06
"""The share of a stride by which toe-off may differ from theirs."""
LONGEST_RUNNING_STRIDE_S = 1.0
_SHARES = np.linspace(0, 1, 201)


def contact_times_s(samples: Samples, landings_s: Times) -> Times:
    """For each landing of the sensor's foot, how long it stays down. nan if that cannot be seen."""
    from scipy.ndimage import gaussian_filter1d, median_filter

    contacts_s, strides_s = np.full(len(landings_s), np.nan), np.diff(landings_s)
    timed = clocked(samples)
    sampled = np.diff(np.searchsorted(timed.taken_s, landings_s)) > LEAST_RATE_HZ * strides_s
    whole = np.flatnonzero(sampled & (strides_s < LONGEST_STRIDE_S))
    if len(whole) <= NEIGHBOURS:
        return contacts_s
    grid_s = np.arange(landings_s[0], landings_s[-1], 1 / GRID_HZ)
    accel_g = np.array([np.interp(grid_s, timed.taken_s, axis) for axis in timed.accel_g.T])
    quick_g, slow_g = (gaussian_filter1d(accel_g, GRID_HZ * each) for each in (FLICK_S, SWING_S))
    size_g = np.linalg.norm(quick_g, axis=0)
    moving_g = gaussian_filter1d(np.linalg.norm(quick_g - slow_g, axis=0), GRID_HZ * SWING_S / 2)
    flick_g = size_g - gaussian_filter1d(size_g, GRID_HZ * SWING_S)
    at_s = landings_s[whole, None] + strides_s[whole, None] * _SHARES
    moving, flicks = (np.interp(at_s, grid_s, each) for each in (moving_g, flick_g))

    around = 2 * NEIGHBOURS + 1, 1
    stillest = _best(-median_filter(moving, around, mode="mirror"), *STILLEST)[:, None]
    latest = np.where(strides_s[whole, None] < HURRIED_STRIDE_S, LATEST_HURRIED, LATEST)
    usual = _best(median_filter(flicks, around, mode="mirror"), stillest, latest)
    shares = _best(flicks, usual[:, None] - NEAR, usual[:, None] + NEAR)
    contacts_s[whole] = shares * strides_s[whole]
    return contacts_s


def running_contacts_s(samples: Samples, footfalls: Sequence[Footfall]) -> Times:
    """Rows of landing and contact time, for strides in which both feet leave the ground."""
    landings_s = np.sort([step.time_s for step in footfalls if step.foot == "same"])
    strides_s = np.diff(landings_s, append=np.inf)
    quick = strides_s < LONGEST_RUNNING_STRIDE_S
    if quick.sum() <= 2 * NEIGHBOURS:
        return np.empty((0, 2))
    contacts_s = contact_times_s(samples, landings_s)
    flying = quick & (contacts_s < strides_s / 2)
    company = np.convolve(flying, np.ones(2 * NEIGHBOURS + 1), "same")
    rows: Times = np.column_stack([landings_s, contacts_s])[flying & (company > NEIGHBOURS + 1)]
    return rows


def _best(values: Times, first: Times | float, last: Times | float) -> Times:
    """The share of each stride, between these, at which its values are highest."""
    inside = (first <= _SHARES) & (last >= _SHARES)
    shares: Times = _SHARES[np.where(inside, values, -np.inf).argmax(axis=1)]
    return shares
