"""Whether a rule's `when` holds, and why."""

from iola.core.conductor.passage import Visit
from iola.core.conductor.progress import Progress
from iola.core.pace.pace import Pace
from iola.core.song import Condition

SLACK = 1e-6
"""A pace that is exactly 8 % faster is 8 % faster, whatever the rounding."""


def holds(when: Condition, visit: Visit, progress: Progress, pace: Pace, plays: float) -> bool:
    """But for `chance`. Someone standing still has no pace, so is neither slower nor below any."""
    if (
        when.walking not in (None, pace.walking)
        or plays < (when.plays or 0)
        or progress.steps < (when.steps or 0)
        or progress.walked_s < (when.walked_s or 0)
        or (when.stopped_s and progress.stood_s < when.stopped_s)
        or (when.after is not None and visit.came_from not in when.after)
        or (when.visits and any(visit.entries[name] < least for name, least in when.visits))
    ):
        return False
    if not when.asks_pace:
        return True
    entry_pace = visit.entry_pace or pace.per_minute
    return (
        pace.walking
        and (when.faster is None or pace.slowest / entry_pace - 1 >= when.faster - SLACK)
        and (when.slower is None or 1 - pace.fastest / entry_pace >= when.slower - SLACK)
        and (when.above is None or pace.slowest > when.above + SLACK)
        and (when.below is None or pace.fastest < when.below - SLACK)
    )


def explain(when: Condition, visit: Visit, progress: Progress, pace: Pace, plays: int) -> str:
    now, entry = pace.per_minute, visit.entry_pace or pace.per_minute
    reasons = []
    if when.stopped_s:
        reasons.append(f"the walker has stood for {progress.stood_s:.0f} s")
    elif when.walking is not None:
        reasons.append("the walker is walking" if when.walking else "the walker stopped")
    for word, least in (("faster", when.faster), ("slower", when.slower)):
        if least is not None:
            reasons.append(
                f"the pace went from {entry:.0f} to {now:.0f}, which is"
                f" {abs(now / entry - 1):.0%} {word} (the rule asks for {100 * least:g}%)"
            )
    for word, bound in (("above", when.above), ("below", when.below)):
        if bound is not None:
            reasons.append(f"the pace of {now:.0f} is {word} {bound:g}")
    if when.plays is not None:
        reasons.append(f"the section has played {_times(plays)}")
    if when.walked_s is not None:
        reasons.append("the walk has lasted {}:{:02}".format(*divmod(round(progress.walked_s), 60)))
    if when.steps is not None:
        reasons.append(f"{progress.steps} steps have been walked")
    reasons += [f"{name} has been entered {_times(visit.entries[name])}" for name, _ in when.visits]
    if when.after is not None:
        reasons.append(f"{visit.came_from} came before")
    if when.chance is not None:
        reasons.append(f"a chance of {100 * when.chance:g}% came up")
    return " and ".join(reasons) or "the rule has no condition"


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count} times"
