"""A fill's crash meets the foot, or is left out. One that misses is worse than none."""

from collections.abc import Iterator

from iola.core.conductor.part import Part
from iola.core.conductor.passage import Branch, Visit
from iola.core.conductor.plan import Plan
from iola.core.events import Event
from iola.core.pace.pace import Pace
from iola.core.timeline import TICK_S

MOST_APART_S = 0.1
"""Further than this from its downbeat, a crash is no longer heard as part of it."""
SURE_S = 0.025
"""A step that is forecast to within this is sure enough, whoever walks."""
MOST_DOUBT = 1.4
"""So is one with up to this many times the usual doubt, or a loose sensor would get no crashes."""


class Crashes:
    def __init__(self, plan: Plan, voices: Iterator[int]) -> None:
        self._plan, self._voices = plan, voices
        self.due: list[tuple[Visit, Branch]] = []
        self._downbeats_s: dict[Branch, float] = {}
        """Each is followed until it has passed, and then remembered for a late foot."""

    def tick(self, now_s: float, pace: Pace | None, rate: float, gain: float) -> list[Event]:
        """`pace` is None once there are no more steps to meet."""
        plan, events = self._plan, []
        for visit, branch in plan.branches():
            if branch.fill and branch.fill.crash and not branch.crash_decided:
                if branch not in self._downbeats_s:
                    self.due.append((visit, branch))
                self._downbeats_s[branch] = now_s + plan.seconds_to(visit, branch.beat, rate)
        for visit, branch in self.due.copy():
            if visit.branch is branch:
                for_standing = branch.rule.when.walking is False
                aimed = pace if visit.section.follow == "lock" and not for_standing else None
                if not (event := self._decide(branch, now_s, aimed, gain)):
                    continue
                events.append(event)
            branch.crash_decided = True
            self.due.remove((visit, branch))
            del self._downbeats_s[branch]
        return events

    def _decide(self, branch: Branch, now_s: float, pace: Pace | None, gain: float) -> Event | None:
        """In the last tick before it would sound, when the forecast is at its best."""
        assert branch.fill and branch.fill.crash
        time_s = downbeat_s = self._downbeats_s[branch]
        doubt = ""
        if pace:
            step = pace.nearest_step(downbeat_s)
            contact_s = pace.contact_s(step)
            if not pace.walking:
                doubt = "the walker stopped"
            elif abs(contact_s - downbeat_s) > MOST_APART_S or contact_s < now_s - 2 * TICK_S:
                doubt = "the step came too far from the downbeat"
            else:
                time_s, doubt = contact_s, "" if is_sure(pace, step) else "the step was in doubt"
        if time_s >= now_s + TICK_S:
            return None
        details = {"fill": branch.fill.name, "section": branch.to.name}
        time_s = max(time_s, now_s)
        if doubt:
            return Event(time_s, "no_crash", details | {"reason": doubt})
        sound = Part.of_sound(branch.fill.crash, self._voices, time_s - now_s, gain)
        self._plan.ringing.append(sound)
        return Event(time_s, "crash", details)


def is_sure(pace: Pace, step: int) -> bool:
    return pace.doubt_s(step) <= max(SURE_S, MOST_DOUBT * pace.usual_doubt_s)
