"""One `step` event for each footfall: as it lands if it was foreseen, or else at once."""

from collections import deque

from iola.core.events import Event
from iola.core.observations import Foot, Footfall
from iola.core.pace.pace import Pace
from iola.core.timeline import TICK_S

SAME_STEP_S = 0.18
"""Two announcements this close are of one step: even at a sprint, steps are 0.26 s apart."""
STALE_S = 0.5
"""A footfall that reaches the ear later than this is history, and sounding it would mislead."""


class StepAnnouncer:
    def __init__(self) -> None:
        self._announced_s: deque[float] = deque(maxlen=8)
        self._quiet_until_s = 0.0

    def foreseen(self, now_s: float, pace: Pace) -> Event | None:
        """The step that is expected to land in the tick that starts now."""
        if not pace.walking or now_s < self._quiet_until_s:
            return None
        if pace.contact_s(pace.step + 1) >= now_s + TICK_S:
            return None
        step = pace.nearest_step(now_s)
        contact_s = pace.contact_s(step)
        if not pace.step < step <= pace.foreseen or contact_s >= now_s + TICK_S:
            return None
        return self._announce(contact_s, now_s, pace.foot(step), pace.force)

    def landed(self, now_s: float, footfall: Footfall, latency_s: float) -> Event | None:
        if now_s - latency_s - footfall.time_s > STALE_S:
            return None
        return self._announce(footfall.time_s, now_s, footfall.foot, footfall.force)

    def _announce(self, contact_s: float, now_s: float, foot: Foot, force: float) -> Event | None:
        if any(abs(contact_s - earlier_s) < SAME_STEP_S for earlier_s in self._announced_s):
            return None
        self._announced_s.append(contact_s)
        self._quiet_until_s = contact_s + SAME_STEP_S - TICK_S
        return Event(max(contact_s, now_s), "step", {"foot": foot, "force": round(force, 3)})
