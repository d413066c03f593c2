"""A Kalman filter that keeps an even grid of steps on the footfalls."""

import math
from collections.abc import Sequence

from iola.core.observations import Foot
from iola.core.pace.rhythm import LONGEST_PERIOD_S, SHORTEST_PERIOD_S, Rhythm

# Standard deviations for each step, as shares of the period. A long step is not made up for by
# the next, so the phase wanders, and faster than the pace does.
PHASE_WANDER = 0.025
PERIOD_WANDER = 0.006
LIMP_WANDER = 0.002
LEAST_JITTER_S = 0.008
"""About the best that a detector does. Noisier sources are recognised by their errors."""
OTHER_FOOT_JITTER = 2.0
"""A shoe feels the other foot's landing only faintly."""
SURPRISE = 2.2
"""Errors beyond this many standard deviations say that the walker did something new."""
DRIFT_FLOOR, DRIFT_MEMORY = 1.6, 0.5
"""Drift is what two like errors have beyond this many scatters, and it halves with each step."""
MOST_CHANCE = 0.09
"""However ragged the start was, like errors of over this share of a step are no accident."""
SCATTER_MEMORY = 0.12
"""The newest error's weight in the running scatter: about eight steps are remembered."""
FIRST_DOUBT = (0.025, 0.045, 0.02)
"""The standard deviations of a new grid's phase, period and limp, as shares of the period."""
MEAN_ERROR_PER_SIGMA = 0.8
"""Of a normal distribution."""
DRIFT_IN_PERIOD = 0.9
"""The share of a drift that is put down to the period."""
MOST_LIMP = 0.25
"""As a share of the period."""
MOST_SCATTER_RISE, MOST_SCATTER = 3, 1 / 3
"""An error counts for this many scatters at most, and for this share of the period."""


class StepGrid:
    """State: the grid time of step `step`, the period, and the limp (see `Pace`)."""

    def __init__(self, step: int, time_s: float, rhythm: Rhythm, scatter_s: float) -> None:
        self.step = step
        self.scatter_s = scatter_s
        """The typical size of the error in predicting a footfall."""
        self.step_s = time_s - rhythm.late_s
        self.period_s = rhythm.period_s
        self.limp_s = rhythm.late_s * _sign(step)
        self._covariance = [[0.0] * 3 for _ in range(3)]
        for index, share in enumerate(FIRST_DOUBT):
            self._covariance[index][index] = (share * rhythm.period_s) ** 2
        self.drift_s = 0.0
        """How far recent errors have leant to one side, beyond what scatter explains."""
        self._last_error_s = 0.0

    @property
    def wander_s(self) -> float:
        """The standard deviation that each further step adds to a prediction."""
        usual_s = max(PHASE_WANDER * self.period_s, self.scatter_s / MEAN_ERROR_PER_SIGMA)
        return math.sqrt(usual_s**2 + self.drift_s**2 + self._covariance[1][1])

    def locate(self, time_s: float, foot: Foot) -> tuple[int, float]:
        """The step of that foot which is nearest the time, and how much later the time is."""
        step_s, period_s, limp_s = self.step_s, self.period_s, self.limp_s
        place = self.step + (time_s - step_s) / period_s
        if foot == "unknown":
            step = round(place)
        else:
            odd = foot == "other"
            step = 2 * round((place - odd) / 2) + odd
        return step, (place - step) * period_s - limp_s * _sign(step)

    def correct(self, step: int, error_s: float, foot: Foot) -> None:
        """Move on to `step`, whose footfall came `error_s` later than predicted."""
        ahead, period_s, sign = step - self.step, self.period_s, _sign(step)
        covariance = self._predict(ahead)
        jitter_s = max(LEAST_JITTER_S, self.scatter_s / 2)
        noise = (jitter_s * (OTHER_FOOT_JITTER if foot == "other" else 1)) ** 2

        # One odd step moves the phase. A second to the same side is a change of pace.
        variance = covariance[0][0] + 2 * sign * covariance[0][2] + covariance[2][2] + noise
        if abs(error_s) > SURPRISE * math.sqrt(variance):
            covariance[0][0] += (error_s / 2) ** 2
        shared_s = min(abs(error_s), 2 * abs(self._last_error_s)) * (
            error_s * self._last_error_s > 0
        )
        chance_s = min(DRIFT_FLOOR * self.scatter_s, MOST_CHANCE * period_s)
        self.drift_s = max(shared_s - chance_s, DRIFT_MEMORY * self.drift_s)
        self._last_error_s = error_s
        change_s = self.drift_s, DRIFT_IN_PERIOD / ahead * self.drift_s, 0.0
        _add_outer(covariance, change_s, change_s)

        # A footfall shows the grid's time and the limp together.
        shown = [row[0] + sign * row[2] for row in covariance]
        gain = [each / (shown[0] + sign * shown[2] + noise) for each in shown]
        self.step_s += ahead * period_s + gain[0] * error_s
        self.period_s = min(max(period_s + gain[1] * error_s, SHORTEST_PERIOD_S), LONGEST_PERIOD_S)
        most_s = MOST_LIMP * period_s
        self.limp_s = min(max(self.limp_s + gain[2] * error_s, -most_s), most_s)
        _add_outer(covariance, gain, [-each for each in shown])
        self.step = step
        self.note_error(max(abs(error_s) - self.drift_s, min(abs(error_s), self.scatter_s)))

    def note_error(self, error_s: float) -> None:
        # Capped, so that one stumble does not pass for a noisy sensor.
        most_s = MOST_SCATTER_RISE * self.scatter_s + LEAST_JITTER_S
        size_s = min(abs(error_s), most_s, MOST_SCATTER * self.period_s)
        self.scatter_s += SCATTER_MEMORY * (size_s - self.scatter_s)

    def _predict(self, steps: int) -> list[list[float]]:
        """Carry the covariance that many steps on."""
        covariance = self._covariance
        covariance[0] = [a + steps * b for a, b in zip(covariance[0], covariance[1], strict=True)]
        for index, wander in enumerate((PHASE_WANDER, PERIOD_WANDER, LIMP_WANDER)):
            covariance[index][0] += steps * covariance[index][1]
            covariance[index][index] += steps * (wander * self.period_s) ** 2
        return covariance


def _add_outer(matrix: list[list[float]], left: Sequence[float], right: Sequence[float]) -> None:
    for row, factor in zip(matrix, left, strict=True):
        for column, value in enumerate(right):
            row[column] += factor * value


def _sign(step: int) -> float:
    return -1.0 if step % 2 else 1.0
