"""A simulated walker, who varies as people do and can fall in with the beats that they hear."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass

from iola.core.observations import Footfall
from iola.simulation.pace_plan import PacePlan

VARIABILITY = 0.02
"""The spread of step times as a fraction of a step: about that of a healthy adult."""

_WANDER_MEMORY = 0.9
"""The pace wanders slowly, so each step keeps this much of the last one's wander."""
_WANDER, _JITTER, _LIMP = 0.65, 0.7, 0.3
"""Slow wander, fresh noise, and left against right. Their squares sum to about 1."""
_SETTING_OFF = (0.15, 0.05)
"""How much longer the first gaps between steps are, at the usual variability."""
_LAST_STEP = 0.12
"""Likewise for the gap before the step on which the walker stops."""
_ROUNDING_S = 1e-6


@dataclass(frozen=True, slots=True)
class Response:
    """How a walker answers a step that missed a beat: by correcting both phase and period.

    `phase` of the miss is taken off the next step alone, and `period` of it off every later step.
    Each step also gives up `habit` of the tempo so gained, since legs have a pace that they prefer.
    This is the usual model of tapping in time. Its gains here are assumed, not fitted to walkers.
    """

    phase: float = 0.3
    period: float = 0.08
    habit: float = 0.15


class Walker:
    """Takes one step each time it is asked. `pace`, the pace it prefers, may be set at any time."""

    def __init__(
        self,
        pace: float,
        *,
        start_s: float = 0.0,
        seed: int = 0,
        variability: float = VARIABILITY,
        response: Response | None = None,
    ) -> None:
        self.pace = pace
        self._variability = variability
        self._response = response or Response()
        self._random = random.Random(seed)
        self._wander = self._random.gauss()
        self._steps = 0
        self.set_off(start_s)

    def set_off(self, time_s: float) -> None:
        """Start from standing at `time_s`. The first foot lands one step later."""
        self.next_s = time_s + 60 / self.pace
        """When the next foot will land, unless a beat that is heard before then moves it."""
        self._last_s = -math.inf
        self._slow_steps = list(_SETTING_OFF)
        self._adopted_s = 0.0
        self._early_beat_s: float | None = None
        self._nearest_s, self._late_s = 0.0, 0.0

    def hear(self, beat_s: float) -> None:
        """A beat sounds. Each step answers the one beat that is nearest to it."""
        if beat_s - self._last_s > self.next_s - beat_s:
            self._early_beat_s = beat_s
        elif beat_s - self._last_s < self._nearest_s:
            self._answer(beat_s)

    def step(self, *, last: bool = False) -> Footfall:
        """Land the next foot. The `last` step before a stop comes a little late."""
        step_s = 60 / self.pace
        time_s = self.next_s + (step_s * self._slowing(_LAST_STEP) if last else 0)
        footfall = Footfall(time_s, time_s, "other" if self._steps % 2 else "same", self._force())
        self._steps += 1
        self._adopted_s *= 1 - self._response.habit
        self._last_s = time_s
        self.next_s = time_s + (step_s + self._adopted_s) * self._stretch()
        self._nearest_s, self._late_s = math.inf, 0.0
        if self._early_beat_s is not None:
            self._answer(self._early_beat_s)
            self._early_beat_s = None
        return footfall

    def _answer(self, beat_s: float) -> None:
        # A sine is the miss itself while that is small, and lets a beat midway between steps pass.
        radians_per_s = math.tau * self.pace / 60
        late_s = math.sin((self._last_s - beat_s) * radians_per_s) / radians_per_s
        unanswered_s = late_s - self._late_s
        self._adopted_s -= self._response.period * unanswered_s
        self.next_s -= (self._response.phase + self._response.period) * unanswered_s
        self._nearest_s, self._late_s = abs(self._last_s - beat_s), late_s

    def _stretch(self) -> float:
        """The length of the coming step, as a ratio to an even one."""
        fresh = math.sqrt(1 - _WANDER_MEMORY**2) * self._random.gauss()
        self._wander = _WANDER_MEMORY * self._wander + fresh
        noise = (
            _WANDER * self._wander + _JITTER * self._random.gauss() + _LIMP * (-1) ** self._steps
        )
        slowing = self._slowing(self._slow_steps.pop(0)) if self._slow_steps else 0
        return math.exp(self._variability * noise) + slowing

    def _slowing(self, usual: float) -> float:
        return usual * min(self._variability / VARIABILITY, 1)

    def _force(self) -> float:
        """About a half at a usual walk, and near 1 at a run."""
        force = self.pace / 220 * (1 + 4 * self._variability * self._random.gauss())
        return min(max(force, 0.05), 1.0)


def simulate_footfalls(
    plan: PacePlan, *, seed: int = 0, variability: float = VARIABILITY
) -> tuple[Footfall, ...]:
    """The steps of a walker who follows the plan and hears nothing. Variability 0 is dead even."""
    walker = Walker(pace=100, seed=seed, variability=variability)  # Each bout sets its own pace.
    return tuple(step for bout in plan.bouts() for step in _walk_bout(walker, plan, *bout))


def _walk_bout(walker: Walker, plan: PacePlan, start_s: float, end_s: float) -> Iterator[Footfall]:
    walker.pace = plan.pace_at(start_s)
    walker.set_off(start_s)
    while walker.next_s <= end_s + _ROUNDING_S:
        walker.pace = plan.pace_at(walker.next_s + _ROUNDING_S) or walker.pace
        stops = walker.next_s + 60 / walker.pace > end_s + _ROUNDING_S and end_s < plan.duration_s
        yield walker.step(last=stops)
