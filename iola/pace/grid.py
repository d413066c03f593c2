"""A Kalman filter that keeps an even grid of steps on the footfalls."""

import math

import numpy as np

from iola.events import Foot
from iola.pace.rhythm import LONGEST_PERIOD_S, SHORTEST_PERIOD_S, Rhythm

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


class StepGrid:
    """State: the grid time of step `step`, the period, and the limp (see `Pace`)."""

    def __init__(self, step: int, time_s: float, rhythm: Rhythm, scatter_s: float) -> None:
        self.step = step
        self.scatter_s = scatter_s
        """The typical size of the error in predicting a footfall."""
        self._state = np.array(
            [time_s - rhythm.late_s, rhythm.period_s, rhythm.late_s * _sign(step)]
        )
        self._covariance = np.diag(np.square(np.array([0.025, 0.045, 0.02]) * rhythm.period_s))
        self.drift_s = 0.0
        """How far recent errors have leant to one side, beyond what scatter explains."""
        self._last_error_s = 0.0

    @property
    def step_s(self) -> float:
        return float(self._state[0])

    @property
    def period_s(self) -> float:
        return float(self._state[1])

    @property
    def limp_s(self) -> float:
        return float(self._state[2])

    @property
    def wander_s(self) -> float:
        """The standard deviation that each further step adds to a prediction."""
        # The mean size of a normal error is 0.8 of its standard deviation.
        usual_s = max(PHASE_WANDER * self.period_s, self.scatter_s / 0.8)
        return math.sqrt(usual_s**2 + self.drift_s**2 + self._covariance[1, 1])

    def locate(self, time_s: float, foot: Foot) -> tuple[int, float]:
        """The step of that foot which is nearest the time, and how much later the time is."""
        step_s, period_s, limp_s = self._state.tolist()
        place = self.step + (time_s - step_s) / period_s
        if foot == "unknown":
            step = round(place)
        else:
            odd = foot == "other"
            step = 2 * round((place - odd) / 2) + odd
        return step, (place - step) * period_s - limp_s * _sign(step)

    def correct(self, step: int, error_s: float, foot: Foot) -> None:
        """Move on to `step`, whose footfall came `error_s` later than predicted."""
        ahead, period_s = step - self.step, self.period_s
        advance = np.array([[1.0, ahead, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]])
        wander = np.square(np.array([PHASE_WANDER, PERIOD_WANDER, LIMP_WANDER]) * period_s)
        covariance = advance @ self._covariance @ advance.T + ahead * np.diag(wander)
        seen = np.array([1.0, 0.0, _sign(step)])
        jitter_s = max(LEAST_JITTER_S, self.scatter_s / 2)
        noise = (jitter_s * (OTHER_FOOT_JITTER if foot == "other" else 1)) ** 2

        # One odd step moves the phase. A second to the same side is a change of pace.
        if abs(error_s) > SURPRISE * math.sqrt(seen @ covariance @ seen + noise):
            covariance[0, 0] += error_s**2 / 4
        shared_s = min(abs(error_s), 2 * abs(self._last_error_s)) * (
            error_s * self._last_error_s > 0
        )
        chance_s = min(DRIFT_FLOOR * self.scatter_s, MOST_CHANCE * period_s)
        self.drift_s = max(shared_s - chance_s, DRIFT_MEMORY * self.drift_s)
        self._last_error_s = error_s
        change = np.array([1.0, 0.9 / ahead, 0.0]) * self.drift_s
        covariance += np.outer(change, change)

        gain = covariance @ seen / (seen @ covariance @ seen + noise)
        self._state = advance @ self._state + gain * error_s
        self._state[1] = min(max(self.period_s, SHORTEST_PERIOD_S), LONGEST_PERIOD_S)
        self._state[2] = min(max(self.limp_s, -period_s / 4), period_s / 4)
        self._covariance = covariance - np.outer(gain, seen @ covariance)
        self.step = step
        self.note_error(max(abs(error_s) - self.drift_s, min(abs(error_s), self.scatter_s)))

    def note_error(self, error_s: float) -> None:
        # Capped, so that one stumble does not pass for a noisy sensor.
        size_s = min(abs(error_s), 3 * self.scatter_s + LEAST_JITTER_S, self.period_s / 3)
        self.scatter_s += SCATTER_MEMORY * (size_s - self.scatter_s)


def _sign(step: int) -> float:
    return -1.0 if step % 2 else 1.0
