"""How many steps a walk holds, and at what pace."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from iola.analysis import canrun, counter
from iola.analysis.contact import running_contacts_s
from iola.analysis.first_steps import unreported_steps
from iola.arrays import Times
from iola.core.observations import Footfall
from iola.core.pace.limits import LONGEST_STRIDE_S
from iola.detection.choose import detect, sound_detector
from iola.detection.microphone import MicrophoneDetector
from iola.detection.weights import load_weights
from iola.profile import Profile
from iola.walks.walk import MotionWalk, SoundWalk, Walk

NEIGHBOURS = 12
"""On each side: enough to outvote a run of misses, and few enough to follow a change of pace."""
STEP_SLACK = 0.12
"""How far from a whole number of steps a stride may be, given human and timing scatter."""
MISSED_ODDS, DOUBLED_ODDS = 0.4, 0.3
"""A stride's vote for a step length by which it holds a missed step, or an extra one."""


@dataclass(frozen=True, slots=True)
class StepCount:
    steps: int
    """Of both feet."""
    cadence: float
    """The median pace while walking, in steps a minute. 0 if there is too little to tell."""
    contact_s: float | None = None
    """The median ground contact time, from a runner's shoe or a microphone model that knows it."""


def count(walk: Walk, profile: Profile) -> StepCount:
    """A counter gives no step times, so its cadence is the mean over the whole recording."""
    weights = load_weights(profile.model) if profile.model else None
    if weights and weights.kind == canrun.KIND:
        steps_s = canrun.steps_s(weights, walk)
        return StepCount(len(steps_s), cadence_from_sound(steps_s))
    if weights and weights.kind == counter.KIND:
        steps = max(round(counter.count_steps(weights, walk)), 0)
        return StepCount(steps, 60 * steps / walk.duration_s if walk.duration_s else 0.0)
    if isinstance(walk, SoundWalk):
        return _count_from_sound(walk, profile)
    footfalls = list(detect(walk, profile))
    if isinstance(walk, MotionWalk) and len(walk.sensors) == 1:
        found = count_motion(walk, footfalls)
    else:
        found = count_footfalls(footfalls, one_shoe=all(step.foot == "same" for step in footfalls))
    if isinstance(walk, MotionWalk) and len(runs := running_contacts_s(walk.sensors[0], footfalls)):
        return replace(found, contact_s=float(np.median(runs[:, 1])))
    return found


def count_motion(walk: MotionWalk, footfalls: Sequence[Footfall]) -> StepCount:
    """From the footfalls that one sensor gave, with a look back for those that it let pass."""
    found = count_footfalls(footfalls, one_shoe=True)
    return replace(found, steps=found.steps + unreported_steps(walk.sensors[0], footfalls))


def count_footfalls(footfalls: Sequence[Footfall], *, one_shoe: bool) -> StepCount:
    """With `one_shoe`, each step of the sensor's foot stands for two: the other is seldom felt."""
    own_s = np.sort([step.time_s for step in footfalls if one_shoe and step.foot == "same"])
    each_s = np.sort([step.time_s for step in footfalls if not one_shoe or step.foot == "unknown"])
    strides_s = _unbroken(np.concatenate([np.diff(own_s), each_s[2:] - each_s[:-2]]))
    return StepCount(2 * len(own_s) + len(each_s), _cadence(strides_s))


def cadence_from_sound(steps_s: Times) -> float:
    """From steps in order, of which some may be missed or doubled, as soft ones are."""
    return _cadence(_mended(_unbroken(steps_s[2:] - steps_s[:-2])))


def _count_from_sound(walk: SoundWalk, profile: Profile) -> StepCount:
    detector = sound_detector(profile)
    assert isinstance(detector, MicrophoneDetector)
    steps_s: list[float] = []
    contacts_s = []
    for reading in walk.readings():
        new_s = [seen.time_s for seen in detector.feed(reading) if isinstance(seen, Footfall)]
        steps_s += new_s
        # The first step has no contact before it to tell of.
        if new_s and len(steps_s) > 1 and detector.contact_s is not None:
            contacts_s.append(detector.contact_s)
    contact_s = float(np.median(contacts_s)) if contacts_s else None
    return StepCount(len(steps_s), cadence_from_sound(np.array(steps_s)), contact_s)


def _cadence(strides_s: Times) -> float:
    return 120 / float(np.median(strides_s)) if len(strides_s) else 0.0


def _unbroken(strides_s: Times) -> Times:
    return strides_s[(strides_s > 0) & (strides_s < LONGEST_STRIDE_S)]


def _mended(strides_s: Times) -> Times:
    """Each scaled to two steps, if its neighbours show that it spans more or fewer.

    Otherwise missed steps would drag the median down. Evenly found steps are left as they are.
    """
    mended_s = strides_s.copy()
    for index, stride_s in enumerate(strides_s):
        near_s = strides_s[max(index - NEIGHBOURS, 0) : index + NEIGHBOURS + 1]
        spans = 2 * near_s / near_s[:, None]  # In steps, if the row's stride is a true one.
        whole = np.maximum(spans.round(), 1)
        odds = np.where(whole < 2, DOUBLED_ODDS, MISSED_ODDS ** (whole - 2))
        votes = (odds * np.exp(-0.5 * ((spans - whole) / STEP_SLACK) ** 2)).sum(axis=1)
        mended_s[index] *= 2 / max(round(2 * stride_s / near_s[votes.argmax()]), 1)
    return mended_s
