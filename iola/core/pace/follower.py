"""Holds observations back until they would have been known, then follows them."""

import heapq
from itertools import count

from iola.core.events import Event
from iola.core.observations import Footfall, Forecast, Observation
from iola.core.pace.announcer import StepAnnouncer
from iola.core.pace.pace import Pace
from iola.core.pace.tracker import PaceTracker
from iola.core.sensing.fusion import SensorFusion

LOGGED_LEAD_S = 0.3
"""Of the many forecasts of a step, the log keeps the first that is made this close to it."""
WILD_S = 1.0
"""A footfall reported this long before it lands has a damaged time, and would hide the next."""
ROUNDING_S = 1e-9


class Follower:
    def __init__(self) -> None:
        self.tracker = PaceTracker()
        self._waiting: list[tuple[float, int, int, Observation]] = []
        self._order = count()
        self._fusion = SensorFusion()
        self._announcer = StepAnnouncer()
        self._logged_s = -1.0

    def add(self, sensor: int, observation: Observation) -> None:
        if (
            isinstance(observation, Footfall)
            and observation.time_s > observation.reported_s + WILD_S
        ):
            return
        heapq.heappush(
            self._waiting, (observation.reported_s, sensor, next(self._order), observation)
        )

    def tick(self, now_s: float, latency_s: float) -> list[Event]:
        """Take in all that had arrived `latency_s` before now."""
        known_s, tracker, waiting = now_s - latency_s + ROUNDING_S, self.tracker, self._waiting
        before, events = tracker.pace, []
        while waiting and waiting[0][0] <= known_s:
            _, sensor, _, arrived = heapq.heappop(waiting)
            if observation := self._fusion.admit(sensor, arrived):
                tracker.observe(observation)
                events += self._tell(observation, now_s, latency_s)
        tracker.advance(known_s)
        pace = tracker.pace
        if pace.step != before.step or pace.walking != before.walking:
            events += _changes(now_s, before, pace)
        if step := self._announcer.foreseen(now_s, pace):
            events.append(step)
        return events

    def _tell(self, observation: Observation, now_s: float, latency_s: float) -> list[Event]:
        if isinstance(observation, Footfall):
            details = {
                "reported_s": observation.reported_s,
                "foot": observation.foot,
                "force": round(observation.force, 3),
            }
            step = self._announcer.landed(now_s, observation, latency_s)
            return [Event(observation.time_s, "footfall", details), *([step] if step else [])]
        if (
            isinstance(observation, Forecast)
            and observation.time_s - observation.reported_s <= LOGGED_LEAD_S
            and observation.time_s - self._logged_s > LOGGED_LEAD_S / 2
        ):
            self._logged_s = observation.time_s
            details = {"reported_s": observation.reported_s, "sigma_s": observation.sigma_s}
            return [Event(observation.time_s, "forecast", details)]
        return []


def _changes(now_s: float, before: Pace, pace: Pace) -> list[Event]:
    events = []
    if pace.walking and not before.walking:
        reason = f"{pace.steps_walked} steady steps at {pace.per_minute:.0f} a minute"
        events.append(Event(now_s, "start", {"reason": reason}))
    elif before.walking and not pace.walking:
        reason = f"no steady step since {pace.contact_s(pace.step):.1f} s"
        events.append(Event(now_s, "stop", {"reason": reason}))
    if pace.walking and pace.step != before.step:
        details = {"pace": round(pace.per_minute, 2), "confidence": round(pace.confidence, 3)}
        events.append(Event(now_s, "pace", details))
    return events
