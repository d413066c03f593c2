"""From the footfall network's outputs, frame by frame, to footfalls, forecasts and activity."""

import math
from collections import deque
from collections.abc import Sequence
from statistics import median

from iola.core.observations import Activity, Foot, Footfall, Forecast, Observation, Placement
from iola.core.sensing.forecast_bias import ForecastBias
from iola.core.sensing.symmetry import Symmetry

FEET: tuple[Foot, ...] = ("same", "other", "unknown")
"""The network has a group of outputs for each. A shoe uses the first two, and a body the last."""
SAME, OTHER, EITHER = range(len(FEET))
LANDED, SINCE, SINCE_SPREAD, COMING, UNTIL, UNTIL_SPREAD = range(6)
GROUP = 6
WALKING, ON_SHOE = GROUP * len(FEET), GROUP * len(FEET) + 1
OUTPUTS = ON_SHOE + 1

LANDED_FROM_S, LANDED_UNTIL_S = -0.04, 0.2
"""LANDED is the log odds that a contact was this long ago, and SINCE says just how long."""
HORIZON_S = 0.8
"""COMING is the log odds that the next contact is within this, and UNTIL says just when."""
SINCE_UNIT_S, UNTIL_UNIT_S = 0.05, 0.25
LEAST_SPREAD_S, SPREAD_UNIT_S = 0.002, 0.02

REPORT_AFTER_S = 0.03
"""The heel's knock comes about this long after contact, and settles when contact was."""
PATIENCE_S = 0.14
"""A doubtful contact waits until this long after, for more evidence. It stays well short of
`LANDED_UNTIL_S`, near which the odds of a contact of uncertain time already fade."""
HASTE_MARGIN = 0.7
"""One that is reported at once must be this much of the way from the threshold to certainty."""
WARY_STEPS, WARY_S, WARY_MARGIN = 3, 10.0, 0.6
"""On the body a jolt is easily taken for a step. Until this many have come within this long, each
needs such a margin."""
SURE_SPREADS_S = (0.006, 0.01, 0.01)
"""For each of `FEET`. A contact whose time is less sure than this waits too."""
USUAL_STEP_S, TOO_SOON, SURE = 0.55, 0.65, 0.95
"""Without gravity, up looks much like down. So on the body, a step that comes sooner than this
share of the recent ones has to be sure."""
RECENT_STEPS = 7
SHORTEST_STEP_S, SHORTEST_STRIDE_S = 0.2, 0.42
"""A sprinter's."""
FRAMES_AN_ACTIVITY = 5
NEAR_S = 0.35
"""A contact that is further off is forecast only in every second frame, to save work."""
_CLEAR_LEANING, _MOST_LEANING = 15.0, 400.0
"""In frames of sure walking. A sensor seldom moves, so it can take eight seconds to say it has."""
_HOPELESS_ODDS = -4.0
"""Below any threshold. Most frames are, and so are spared the full test."""
_WIDEST_LOG_SPREAD = 5
"""About 3 s: no use as a forecast, and far from overflow."""
_SIGMA_PER_SPREAD = math.sqrt(2)
"""Spreads are those of a Laplace distribution."""


def spread_s(output: float) -> float:
    return LEAST_SPREAD_S + SPREAD_UNIT_S * math.exp(min(output, _WIDEST_LOG_SPREAD))


def probability(log_odds: float) -> float:
    return 0.5 + 0.5 * math.tanh(log_odds / 2)


class Decoder:
    def __init__(self, placement: Placement, threshold: float) -> None:
        self.threshold = threshold
        self.on_shoe = placement == "shoe"
        self._placement = placement
        self._landed_s = [-math.inf] * len(FEET)
        self._bias = [ForecastBias() for _ in FEET]
        self._symmetry = Symmetry()
        self._steps_s = deque([USUAL_STEP_S] * RECENT_STEPS, maxlen=RECENT_STEPS)
        self._leaning = 0.0
        self._latest_s = deque([-math.inf] * WARY_STEPS, maxlen=WARY_STEPS)
        self._frames = 0

    def read(self, outputs: Sequence[float], end_s: float, known_s: float) -> list[Observation]:
        """One frame, whose last sample ends at `end_s`. Footfalls are left with the usual force."""
        walking = probability(outputs[WALKING])
        if self._placement == "auto":
            leaning = self._leaning + walking * walking * math.tanh(outputs[ON_SHOE] / 2)
            if abs(leaning) < _MOST_LEANING:
                self._leaning = leaning
            if abs(self._leaning) > _CLEAR_LEANING or math.isinf(max(self._landed_s)):
                self.on_shoe = self._leaning > 0
        found: list[Observation] = []
        for index in (SAME, OTHER) if self.on_shoe else (EITHER,):
            landed, since, doubt, coming, until, spread = outputs[
                index * GROUP : (index + 1) * GROUP
            ]
            since_s = since * SINCE_UNIT_S
            late_s = self._symmetry.other_late_s if index == OTHER else 0.0
            if landed > _HOPELESS_ODDS and self._is_new(
                index, end_s - since_s, since_s, landed, doubt
            ):
                self._steps_s.append(min(end_s - since_s - max(self._landed_s), USUAL_STEP_S))
                self._latest_s.append(end_s)
                self._landed_s[index] = end_s - since_s
                self._bias[index].landed(end_s - since_s)
                if index == SAME:
                    self._symmetry.stride_ended(self._landed_s[SAME], self._landed_s[OTHER])
                found.append(Footfall(min(end_s - since_s - late_s, end_s), known_s, FEET[index]))
            ahead_s = until * UNTIL_UNIT_S
            if coming > 0 and ahead_s > 0 and (ahead_s < NEAR_S or self._frames % 2):
                # A step that may not come at all is worth less, however well it would be timed.
                sigma_s = _SIGMA_PER_SPREAD * spread_s(spread) / probability(coming) ** 2
                time_s = self._bias[index].correct(end_s + ahead_s, ahead_s)
                found.append(Forecast(time_s - late_s, known_s, sigma_s, FEET[index]))
        self._frames += 1
        if self._frames % FRAMES_AN_ACTIVITY == 0:
            found.append(Activity(known_s, walking))
        return found

    def confidence(self, outputs: Sequence[float]) -> float:
        """That the sensor's own step has just landed."""
        return probability(outputs[(SAME if self.on_shoe else EITHER) * GROUP + LANDED])

    def _is_new(self, index: int, time_s: float, since_s: float, odds: float, doubt: float) -> bool:
        step_s, chance = time_s - max(self._landed_s), probability(odds)
        if since_s < REPORT_AFTER_S or step_s < SHORTEST_STEP_S:
            return False
        if self.on_shoe and time_s - self._landed_s[index] < SHORTEST_STRIDE_S:
            return False
        if not self.on_shoe and chance < SURE and step_s < TOO_SOON * median(self._steps_s):
            return False
        haste = max(PATIENCE_S - since_s, 0) / (PATIENCE_S - REPORT_AFTER_S)
        if spread_s(doubt) * haste > SURE_SPREADS_S[index]:
            return False
        margin = HASTE_MARGIN * haste
        if not self.on_shoe and time_s - self._latest_s[0] > WARY_S:
            margin = max(margin, WARY_MARGIN)
        return chance > self.threshold + margin * (1 - self.threshold)
