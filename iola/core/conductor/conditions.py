"""Whether a rule's `when` holds, and why."""

from iola.core.pace.pace import Pace
from iola.core.song import Condition

SLACK = 1e-6
"""A pace that is exactly 8 % faster is 8 % faster, whatever the rounding."""


def holds(when: Condition, pace: Pace, entry_pace: float | None, plays: float) -> bool:
    """Someone standing still has no pace, so is neither slower nor below anything."""
    if when.walking not in (None, pace.walking) or plays < (when.plays or 0):
        return False
    if not when.asks_pace:
        return True
    entry_pace = entry_pace or pace.per_minute
    return (
        pace.walking
        and (when.faster is None or pace.slowest / entry_pace - 1 >= when.faster - SLACK)
        and (when.slower is None or 1 - pace.fastest / entry_pace >= when.slower - SLACK)
        and (when.above is None or pace.slowest > when.above + SLACK)
        and (when.below is None or pace.fastest < when.below - SLACK)
    )


def explain(when: Condition, pace: Pace, entry_pace: float | None, plays: int) -> str:
    now, entry = pace.per_minute, entry_pace or pace.per_minute
    reasons = []
    if when.walking is not None:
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
        reasons.append(f"the section has played {'once' if plays == 1 else f'{plays} times'}")
    return " and ".join(reasons) or "the rule has no condition"
