"""What is known of the walker's pace at one moment."""

from math import inf
from typing import NamedTuple

from iola.core.observations import Foot

SETTLING_STEPS = 10
"""People take at least this many steps to reach their pace."""


class Pace(NamedTuple):
    """An even grid of steps, and how the coming footfalls are expected to stray from it.

    Steps are numbered, and the sensor's foot takes the even numbers. Step `step` is the latest
    that is known to have landed; it stands at `step_s` on the grid.
    """

    walking: bool = False
    step: int = 0
    step_s: float = 0.0
    period_s: float = 0.6
    limp_s: float = 0.0
    """Even steps land this long after the grid, and odd steps this long before it."""
    shifts_s: tuple[float, ...] = ()
    """What forecasts add to each of the steps after `step`. The last holds for all later ones."""
    doubts_s: tuple[float, ...] | None = None
    """How far out each of those steps may be. None where nothing forecasts them."""
    usual_doubt_s: float = 0.0
    """What that has lately been just before a step."""
    foreseen: int = 0
    """The latest step that there is reason to expect."""
    per_minute: float = 100.0
    """The pace over the last several steps: calm enough to make decisions on."""
    slowest: float = 100.0
    fastest: float = 100.0
    """The range of `per_minute` over the last few steps. A rule must hold for all of it."""
    steps_walked: int = 0
    """Since the walker last set off."""
    warming_up: bool = True
    """The walker has yet to hold a pace since setting off, so a change of it means nothing."""
    in_flux: bool = False
    """The latest footfall was far from where it was expected: the pace may be changing."""
    scatter: float = 0.0
    """The typical error in predicting a footfall from those before, as a share of a step."""
    confidence: float = 0.0
    steadiness: float = 0.0
    trend: float = 0.0
    force: float = 0.5
    knows_feet: bool = False

    @property
    def settling(self) -> bool:
        return self.steps_walked < SETTLING_STEPS

    def steps_at(self, time_s: float) -> float:
        """The place on the even grid, as a step number with a fraction."""
        return self.step + (time_s - self.step_s) / self.period_s

    def steps_foreseen_at(self, time_s: float) -> float:
        """The same, with the grid moved to where the coming step is forecast."""
        steps = self.steps_at(time_s)
        if not (shifts_s := self.shifts_s):
            return steps
        index = int(steps) - self.step
        shift_s = shifts_s[0 if index < 0 else index if index < len(shifts_s) else -1]
        return steps - shift_s / self.period_s

    def contact_s(self, step: int) -> float:
        """The best guess at when that step lands."""
        ahead, shifts_s = step - self.step, self.shifts_s
        time_s = self.step_s + ahead * self.period_s + (-self.limp_s if step % 2 else self.limp_s)
        if ahead > 0 and shifts_s:
            time_s += shifts_s[ahead - 1 if ahead < len(shifts_s) else -1]
        return time_s

    def doubt_s(self, step: int) -> float:
        """Infinite for a step of which a detector sees no sign."""
        ahead = step - self.step
        if self.doubts_s is None or ahead < 1:
            return 0.0
        return self.doubts_s[ahead - 1] if ahead <= len(self.doubts_s) else inf

    def nearest_step(self, time_s: float) -> int:
        before = int(self.steps_at(time_s) // 1)
        return before + (2 * time_s > self.contact_s(before) + self.contact_s(before + 1))

    def step_after(self, time_s: float) -> int:
        """The first step that lands at `time_s` or later."""
        step = self.nearest_step(time_s)
        return step + (self.contact_s(step) < time_s)

    def foot(self, step: int) -> Foot:
        return ("other" if step % 2 else "same") if self.knows_feet else "unknown"
