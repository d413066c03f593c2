"""A walk to simulate, in words: `100 for 20s, to 130 over 5s, 130 for 1min, stop for 8s`."""

import re
from bisect import bisect_right
from dataclasses import dataclass

from iola.core.errors import IolaError
from iola.core.pace.limits import FASTEST_PACE, SLOWEST_PACE

SLOWEST_PLANNED, FASTEST_PLANNED = SLOWEST_PACE - 10, FASTEST_PACE + 40
"""Wider than Iola follows, so that its limits can be tried."""
LONGEST_S = 24 * 3600
"""A slip of the finger should not fill the disk."""

_NUMBER = r"\d+(?:\.\d*)?|\.\d+"
_LEG = re.compile(
    rf"(?:stop |(?P<ramp>(?:ramp )?to )?(?P<pace>{_NUMBER}) )"
    rf"(?:for |over )?(?P<length>{_NUMBER}) ?(?P<unit>s|min|h|)"
)
_UNIT_S = {"": 1, "s": 1, "min": 60, "h": 3600}
_FORMS = "`110 for 20s`, `to 130 over 5s` or `stop for 8s`, with commas between"


@dataclass(frozen=True, slots=True)
class Leg:
    """The pace moves in a straight line from `from_pace` to `to_pace`. Both are 0 in a stop."""

    start_s: float
    end_s: float
    from_pace: float
    to_pace: float


@dataclass(frozen=True, slots=True)
class PacePlan:
    """Legs, end to end from time 0."""

    legs: tuple[Leg, ...]

    @property
    def duration_s(self) -> float:
        return self.legs[-1].end_s

    def pace_at(self, time_s: float) -> float:
        """Steps a minute: 0 in a stop, and before or after the plan."""
        if not 0 <= time_s < self.duration_s:
            return 0.0
        leg = self.legs[bisect_right(self.legs, time_s, key=lambda leg: leg.end_s)]
        done = (time_s - leg.start_s) / (leg.end_s - leg.start_s)
        return leg.from_pace + done * (leg.to_pace - leg.from_pace)

    def bouts(self) -> list[tuple[float, float]]:
        """When each stretch of unbroken walking starts and ends."""
        bouts: list[tuple[float, float]] = []
        for leg in self.legs:
            if leg.to_pace:
                carries_on = bool(bouts) and bouts[-1][1] == leg.start_s
                bouts.append((bouts.pop()[0] if carries_on else leg.start_s, leg.end_s))
        return bouts


def parse_plan(text: str) -> PacePlan:
    legs: list[Leg] = []
    for part in re.split(r"[,;\n]", text):
        if words := " ".join(part.split()):
            legs.append(_parse_leg(words, legs[-1] if legs else Leg(0, 0, 0, 0)))
    if not legs:
        raise IolaError(f"The plan is empty. Write legs such as {_FORMS}.")
    return PacePlan(tuple(legs))


def _parse_leg(words: str, previous: Leg) -> Leg:
    def fault(message: str) -> IolaError:
        return IolaError(f"In the plan, {words!r} {message}.")

    match = _LEG.fullmatch(words.lower())
    if not match:
        raise fault(f"is not a leg. Write {_FORMS}")
    pace = float(match["pace"] or 0)
    end_s = previous.end_s + float(match["length"]) * _UNIT_S[match["unit"]]
    if match["pace"] and not SLOWEST_PLANNED <= pace <= FASTEST_PLANNED:
        raise fault(f"needs a pace from {SLOWEST_PLANNED:g} to {FASTEST_PLANNED:g} steps a minute")
    if match["ramp"] and not previous.to_pace:
        raise fault("has no pace to ramp from. Put a leg such as `100 for 5s` before it")
    if end_s <= previous.end_s:
        raise fault("takes no time. Give it a length above 0")
    if end_s > LONGEST_S:
        raise fault(f"makes the walk longer than {LONGEST_S // 3600} hours")
    return Leg(previous.end_s, end_s, previous.to_pace if match["ramp"] else pace, pace)
