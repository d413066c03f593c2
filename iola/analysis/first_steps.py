"""Steps that passed while the causal detector was still making up its mind.

A smooth swing takes it a stride or two to tell from rocking. A count can afford to look back.
"""

from collections.abc import Sequence

import numpy as np

from iola.core.observations import Footfall
from iola.core.pace.limits import LONGEST_STRIDE_S
from iola.readings import Samples

FOLLOWING = 6
"""This many steps in a row show a walk, and give its stride."""
EVEN = 0.12
"""The most that those strides may differ from their median."""
SETTING_OFF = (1.0, 1.08, 1.16)
"""The first strides are longer, by about so much."""
POINTS = 24
ALIKE, WEAKEST = 0.6, 0.4
"""The correlation with the same step a stride later, and the least share of its size."""


def unreported_steps(samples: Samples, footfalls: Sequence[Footfall]) -> int:
    """Those just before a run of the body's steps, in which it moved as it went on to."""
    ordered = sorted(footfalls, key=lambda step: step.time_s)
    times_s, found = np.array([step.time_s for step in ordered]), 0
    for index, step in enumerate(ordered[: 1 - FOLLOWING]):
        if "unknown" not in (step.foot, ordered[max(index - 1, 0)].foot):
            continue
        run_s = times_s[index : index + FOLLOWING + 1]
        before_s = times_s[index - 1] if index else samples.arrival_s[0]
        strides_s = run_s[2:] - run_s[:-2]
        stride_s = float(np.median(strides_s))
        even = np.mean(np.abs(strides_s / stride_s - 1) < EVEN) > 0.5
        if stride_s > LONGEST_STRIDE_S or not even:
            continue
        time_s = step.time_s - stride_s / 2
        while time_s > before_s + stride_s / 4 and any(
            _recurs(samples, time_s, longer * stride_s) for longer in SETTING_OFF
        ):
            found, time_s = found + 1, time_s - stride_s / 2
    return found


def _recurs(samples: Samples, time_s: float, stride_s: float) -> bool:
    around_s = time_s + np.linspace(-0.25, 0.25, POINTS) * stride_s
    near = samples.part(slice(*np.searchsorted(samples.arrival_s, [time_s - 4, time_s + 8])))
    if len(near.arrival_s) < POINTS:
        return False
    this_g, next_g = (
        np.array([np.interp(at_s, near.arrival_s, axis) for axis in near.accel_g.T]).T
        for at_s in (around_s, around_s + stride_s)
    )
    this_g, next_g = this_g - this_g.mean(axis=0), next_g - next_g.mean(axis=0)
    size, next_size = np.linalg.norm(this_g), np.linalg.norm(next_g)
    return bool(size > WEAKEST * next_size and (this_g * next_g).sum() > ALIKE * size * next_size)
