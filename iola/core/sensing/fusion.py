"""Several sensors as one."""

from dataclasses import replace

from iola.core.observations import Activity, Foot, Footfall, Forecast, Observation

LIVE_S = 3.0
"""A sensor that has felt no step for this long no longer speaks for any foot."""
OPPOSITE: dict[Foot, Foot] = {"same": "other", "other": "same", "unknown": "unknown"}


class SensorFusion:
    """Each shoe speaks for its own foot, and for the other only while that one has no sensor.

    A phone or microphone is heard only while no shoe and no earlier sensor is. `same` comes out
    as the foot that wears sensor 0.
    """

    def __init__(self) -> None:
        self._shoe_s: dict[int, float] = {}
        self._body_s: dict[int, float] = {}
        self._activity: dict[int, Activity] = {}
        self._alone = True
        """Only sensor 0 has been heard from."""

    def admit(self, sensor: int, observation: Observation) -> Observation | None:
        self._alone = self._alone and not sensor
        if self._alone and isinstance(observation, Forecast):
            return observation
        since_s = observation.reported_s - LIVE_S
        if isinstance(observation, Activity):
            self._activity[sensor] = observation
            live = (seen for seen in self._activity.values() if seen.reported_s > since_s)
            walking = max(seen.walking for seen in live)
            return Activity(observation.reported_s, walking, observation.wary)
        foot = observation.foot
        if isinstance(observation, Footfall) and foot != "other":
            (self._shoe_s if foot == "same" else self._body_s)[sensor] = observation.reported_s
        if foot != "same" and any(s != sensor and at > since_s for s, at in self._shoe_s.items()):
            return None
        if foot == "unknown" and any(s < sensor and at > since_s for s, at in self._body_s.items()):
            return None
        if not sensor:
            return observation
        if isinstance(observation, Forecast):
            return observation._replace(foot=OPPOSITE[foot])
        return replace(observation, foot=OPPOSITE[foot])
