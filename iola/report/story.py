"""What happened in a performance, gathered from its events."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from iola.core.events import Event
from iola.core.pace.limits import LONGEST_STRIDE_S

NEAR_S = 0.6
"""A sound further than this from any step was not made for one."""


@dataclass(frozen=True, slots=True)
class Stretch:
    start_s: float
    end_s: float
    event: Event


@dataclass(frozen=True, slots=True)
class Step:
    time_s: float
    inferred: bool = False


class Story:
    def __init__(self, events: Sequence[Event], duration_s: float) -> None:
        self.events = sorted(events, key=lambda event: event.time_s)
        self.duration_s = duration_s
        self.steps = _steps(self.of("footfall"))

    def of(self, *types: str) -> list[Event]:
        return [event for event in self.events if event.type in types]

    def nearest_step(self, time_s: float) -> Step | None:
        after = bisect_left(self.steps, time_s, key=lambda step: step.time_s)
        near = self.steps[max(after - 1, 0) : after + 1]
        near = [step for step in near if abs(step.time_s - time_s) <= NEAR_S]
        return min(near, key=lambda step: abs(step.time_s - time_s), default=None)

    def late_ms(self, event: Event) -> float | None:
        """How long after its step it sounded."""
        step = self.nearest_step(event.time_s)
        return 1000 * (event.time_s - step.time_s) if step else None

    def playing(self, kind: str) -> list[Stretch]:
        """When each `section` or `take` played. One that is resumed after a pause comes twice."""
        spans: list[Stretch] = []
        latest, is_open = None, False
        for event in self.of(kind, "music", "end"):
            if is_open:
                spans[-1] = replace(spans[-1], end_s=event.time_s)
            latest = event if event.type == kind else latest
            is_open = latest is not None and (
                event.type == kind or bool(event.details.get("playing"))
            )
            if latest and is_open:
                spans.append(Stretch(event.time_s, self.duration_s, latest))
        return [span for span in spans if span.end_s > span.start_s]

    def between(self, opening: str, *closing: str) -> list[Stretch]:
        """From each event of one type to the next of any of these, or to the end."""
        last = Event(self.duration_s, "")
        return [
            Stretch(event.time_s, following.time_s, event)
            for event, following in pairwise([*self.of(opening, *closing), last])
            if event.type == opening
        ]


def _steps(footfalls: list[Event]) -> list[Step]:
    """Where a shoe sensor felt only its own foot, the other is taken to land midway."""
    steps = [Step(event.time_s) for event in footfalls]
    for first, second in pairwise(footfalls):
        one_foot = first.details["foot"] == second.details["foot"] != "unknown"
        if one_foot and second.time_s - first.time_s <= LONGEST_STRIDE_S:
            steps.append(Step((first.time_s + second.time_s) / 2, inferred=True))
    return sorted(steps, key=lambda step: step.time_s)
