"""How many steps a walk holds, and at what pace."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from iola.detection import counter
from iola.detection.choose import detect
from iola.detection.weights import load_weights
from iola.events import Footfall
from iola.profile import Profile
from iola.walks.walk import MotionWalk, Walk

LONGEST_STRIDE_S = 4.0
"""A longer one holds a stop."""


@dataclass(frozen=True, slots=True)
class Tally:
    steps: int
    """Of both feet."""
    cadence: float
    """The median pace while walking, in steps a minute. 0 if there is too little to tell."""


def count(walk: Walk, profile: Profile) -> Tally:
    """A counter gives no step times, so its cadence is the mean over the whole recording."""
    if profile.model and (weights := load_weights(profile.model)).kind == counter.KIND:
        steps = max(round(counter.count_steps(weights, walk)), 0)
        return Tally(steps, 60 * steps / walk.duration_s if walk.duration_s else 0.0)
    footfalls = list(detect(walk, profile))
    one_sensor = isinstance(walk, MotionWalk) and len(walk.sensors) == 1
    return tally(footfalls, one_shoe=one_sensor or all(step.foot == "same" for step in footfalls))


def tally(footfalls: Sequence[Footfall], *, one_shoe: bool) -> Tally:
    """With `one_shoe`, each step of the sensor's foot stands for two: the other is seldom felt."""
    own_s = np.sort([step.time_s for step in footfalls if one_shoe and step.foot == "same"])
    each_s = np.sort([step.time_s for step in footfalls if not one_shoe or step.foot == "unknown"])
    strides_s = np.concatenate([np.diff(own_s), each_s[2:] - each_s[:-2]])
    strides_s = strides_s[(strides_s > 0) & (strides_s < LONGEST_STRIDE_S)]
    cadence = 120 / float(np.median(strides_s)) if len(strides_s) else 0.0
    return Tally(2 * len(own_s) + len(each_s), cadence)
