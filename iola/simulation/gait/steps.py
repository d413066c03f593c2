"""The steps that a simulated sensor is to feel."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from iola.core.pace.limits import LONGEST_STRIDE_S
from iola.simulation.gait.shapes import Curve

LONGEST_STEP_S = LONGEST_STRIDE_S / 2
"""Any longer between footfalls, and the walker stood still."""
USUAL_STEP_S = 0.6


@dataclass(frozen=True, slots=True, eq=False)
class Steps:
    """Footfalls of both feet, in order."""

    times_s: Curve
    own: NDArray[np.bool_]
    """Whether the foot is on the sensor's side."""
    sizes: Curve
    """1 for a full step, and down to 0.2 for a shuffle."""
    forces: Curve
    """1 for a usual landing."""
    runs_above: float = 148.0
    """The pace at which this walker breaks into a run."""

    @property
    def first(self) -> NDArray[np.bool_]:
        """Whether each is the first after standing."""
        return np.diff(self.times_s, prepend=-np.inf) > LONGEST_STEP_S

    @property
    def last(self) -> NDArray[np.bool_]:
        return np.diff(self.times_s, append=np.inf) > LONGEST_STEP_S

    @property
    def lengths_s(self) -> Curve:
        """How long each step took. A first step is taken to be like the second."""
        after_s = np.where(self.last, USUAL_STEP_S, np.diff(self.times_s, append=np.inf))
        return np.where(self.first, after_s, np.diff(self.times_s, prepend=-np.inf))

    @property
    def running(self) -> Curve:
        """From 0 for a walk to 1 for a run."""
        lengths_s = self.lengths_s
        pace = 120 / (lengths_s + np.concatenate([lengths_s[:1], lengths_s[:-1]]))
        running: Curve = np.clip((pace - self.runs_above) / 8 + 0.5, 0, 1) * ~self.first
        return running
