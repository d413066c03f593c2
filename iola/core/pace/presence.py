"""Telling a walker who has stopped from a missed step or a link that has dropped."""

from math import inf

from iola.core.observations import Activity, Footfall

SPARE_STEPS = 0.7
"""Waited for beyond one missed footfall, so that a late step after a missed one still counts."""
STILL, MOVING = 0.15, 0.7
"""A detector's probabilities of walking, below and above which it is believed."""
MOVING_PATIENCE_S = 1.5
"""A turn or a kerb can hide several steps from a detector that still feels walking."""
SILENT_LINK_S = 0.6
LINK_PATIENCE_S = 10.0
"""Long enough for a radio to reconnect while the music plays on."""
STRAY_PATIENCE_S = 3.0
"""Footfalls that fit no rhythm keep a walk alive for this long after the last one that did."""
LONGEST_DELAY_S = 1.5


class Presence:
    def __init__(self) -> None:
        self._stepped_s = self._heard_s = -inf
        self._delay_s = 0.0
        self._activity: Activity | None = None
        self._link_back_s = -inf

    def observe(self, activity: Activity) -> None:
        if self._activity and activity.reported_s - self._activity.reported_s > LONGEST_DELAY_S:
            self._link_back_s = activity.reported_s
        self._activity = activity

    @property
    def wary(self) -> bool:
        return self._activity is not None and self._activity.wary

    def stepped(self, footfall: Footfall) -> None:
        self._stepped_s = self._heard_s = footfall.time_s
        delay_s = min(footfall.reported_s - footfall.time_s, LONGEST_DELAY_S)
        self._delay_s = max(delay_s, 0.9 * self._delay_s)

    def stray(self, footfall: Footfall) -> None:
        self._heard_s = min(footfall.time_s, self._stepped_s + STRAY_PATIENCE_S)

    def has_stopped(self, known_s: float, period_s: float, steps_apart: int) -> bool:
        quiet_s = known_s - self._heard_s - self._delay_s
        if quiet_s < period_s:
            return False
        patience_s = (2 * steps_apart + SPARE_STEPS) * period_s
        if activity := self._activity:
            if known_s - activity.reported_s > SILENT_LINK_S + self._delay_s:
                return quiet_s > LINK_PATIENCE_S
            if known_s - self._link_back_s < patience_s + MOVING_PATIENCE_S:
                return False
            if activity.walking < STILL:
                patience_s -= steps_apart * period_s
            elif activity.walking > MOVING:
                patience_s += MOVING_PATIENCE_S
        return quiet_s > patience_s
