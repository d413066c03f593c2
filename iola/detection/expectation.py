"""When the next step is expected, from the steps so far and from how the sound repeats.

The network is unsure of a step that swells twice, and can take up a fainter rhythm beside it. But
steps come evenly, and the sound as a whole repeats once for each.
"""

from collections import deque
from typing import NamedTuple

import numpy as np

from iola.arrays import Times
from iola.detection.microphone_network import HOP_S
from iola.detection.spectrum import Spectra

PERIODS = np.arange(13, 76)
"""Steps last this many hops: from 230 a minute down to 40."""
GROUPS = 16
"""Of bands. Coarse, as no two steps are quite alike."""
MEAN_HOPS, LIKENESS_HOPS = 1 / HOP_S, 2 / HOP_S
USUAL_PERIOD, SLOW_COST = 36, 0.3
"""A stride repeats as well as a step does, so each octave under 83 a minute costs this likeness."""
LIKENESS_WEIGHT = 6.0
SCATTER, JUMP = 0.04, 0.03
"""How much a step's length differs from the last, and the chance that it is any length at all."""
STOP, START = 0.02, 0.01
"""The chances of stopping at each step, and of setting off in each hop."""
NEUTRAL, UNHEARD = 0.04, 0.1
"""The confidence that is no evidence either way, and the odds of a step that made no sound."""
WALKING_WEIGHT, WALKING_NEUTRAL, WALKING_MOST = 0.05, 1.5, 3.0
"""The network's logit for walking counts for little in each hop, since it changes slowly."""
JUST_NOW_HOPS = 7


class Belief(NamedTuple):
    """The chances that a step of a steady walk has just landed, and that there is no such walk."""

    landed: float = 0.0
    idle: float = 1.0


class Expectation:
    """A hidden Markov filter, whose state is when the next step is due and how long it lasts."""

    def __init__(self) -> None:
        self._likeness = _Likeness()
        self._due = np.zeros((PERIODS[-1] + 1, len(PERIODS)))
        self._idle = 1.0
        self._landed: deque[float] = deque(maxlen=JUST_NOW_HOPS)
        near = np.exp(-0.5 * ((PERIODS[:, None] - PERIODS) / (SCATTER * PERIODS + 0.5)) ** 2)
        self._next = (1 - STOP) * ((1 - JUMP) * near / near.sum(axis=0) + JUMP / len(PERIODS))

    def __call__(self, power: Spectra, confidence: float, walking_logit: float) -> Belief:
        likeness, due = self._likeness(power), self._due
        walking = min(max(walking_logit - WALKING_NEUTRAL, -WALKING_MOST), WALKING_MOST)
        idle = self._idle * np.exp(-WALKING_WEIGHT * walking)
        due[:-1], due[-1] = due[1:], 0
        odds = np.exp(LIKENESS_WEIGHT * (likeness - likeness.max()))
        landing = (due[0] + idle * START / len(PERIODS)) * odds * (UNHEARD + confidence / NEUTRAL)
        due[0] = 0
        due[PERIODS, PERIODS - PERIODS[0]] += self._next @ landing
        idle = idle * (1 - START) + STOP * landing.sum()
        total = float(due.sum() + idle)
        due /= total
        self._idle = float(idle) / total
        self._landed.append(float(landing.sum()))
        self._landed = deque((each / total for each in self._landed), JUST_NOW_HOPS)
        # A belt swells evenly too, so rhythm vouches only for what sounds like walking.
        vouched = (1 + np.exp(-max(walking_logit, -20))) ** -2
        return Belief(float(vouched) * min(sum(self._landed), 1.0), self._idle)


class _Likeness:
    """How like itself the sound has lately been after each period, and not after half of it."""

    def __init__(self) -> None:
        self._hops, self._mean = 0, np.zeros(GROUPS)
        self._recent = np.zeros((PERIODS[-1] + 2, GROUPS))
        self._products = np.zeros(len(self._recent))
        self._slowness = SLOW_COST * np.maximum(np.log2(PERIODS / USUAL_PERIOD), 0)
        self._halves = np.where(PERIODS[0] + 1 < PERIODS // 2, PERIODS // 2, 0)

    def __call__(self, power: Spectra) -> Times:
        loudness = np.cbrt(power.sum(axis=0, dtype=float).reshape(GROUPS, -1).sum(axis=1) + 1e-30)
        self._hops += 1
        self._mean += (loudness - self._mean) / min(self._hops, MEAN_HOPS)
        recent = self._recent
        recent[1:] = recent[:-1]
        recent[0] = (recent[0] + loudness - self._mean) / 2
        self._products += recent @ recent[0] - self._products / LIKENESS_HOPS + 1e-40
        alike = self._products / self._products[0]
        # Within a hop either way, as steps are not quite even.
        best = np.append(0, np.maximum(np.maximum(alike[:-2], alike[2:]), alike[1:-1]).clip(-1, 1))
        likeness: Times = best[PERIODS] - np.maximum(best[self._halves], 0) - self._slowness
        return likeness
