"""Rules that can never fire in a section, whatever leads there."""

from collections.abc import Mapping
from math import inf, lcm
from typing import Any

from iola.core.song import Condition, Rule, Section

HUMAN_PACES = (40, 240)
"""Nobody walks more slowly or runs faster for long."""


def why_never(rule: Rule, section: Section, lines: Mapping[Any, int], from_top: bool) -> str | None:
    """`from_top` says that the section is always entered at its first bar."""
    when, bars = rule.when, len(section.bar_beats) or 1
    if reason := _contradiction(when):
        return reason
    if section.bar_beats and rule.at_bars and min(rule.at_bars) > bars:
        return f"{section.name} has no bar {min(rule.at_bars)}. Its last is {bars}."
    if section.ends_song and _first_exit(rule, bars) > bars:
        key = "plays" if (when.plays or 0) > 1 else "every"
        return f"the song ends after one play of {section.name}. Remove {key}, or end."
    place = section.rules.index(rule)
    for other_place, other in enumerate(section.rules):
        if other is rule or other not in lines:
            continue
        in_step = from_top or bool(other.every_bars) == bool(rule.every_bars)
        wins = other_place < place and in_step and _implies(when, other.when)
        if wins and _has_exits_of(other, rule, bars):
            return f"the rule on line {lines[other]} always wins over it. Swap them."
        always = other.when == Condition(plays=other.when.plays)
        if always and from_top and _first_exit(other, bars) < _first_exit(rule, bars):
            return f"the rule on line {lines[other]} leaves sooner. Give that one a condition."
    return None


def _contradiction(when: Condition) -> str | None:
    if when.faster and when.slower:
        return "no pace is both faster and slower. Make it two rules."
    if when.walking is False and when.asks_pace:
        return "someone who has stopped has no pace. Make it two rules."
    if when.above is not None and when.below is not None and when.above >= when.below:
        return f"no pace is above {when.above:g} and below {when.below:g}. Make it two rules."
    if (when.above or 0) >= HUMAN_PACES[1] or (
        when.below is not None and when.below <= HUMAN_PACES[0]
    ):
        return "nobody keeps that pace. Count the steps of both feet in a minute: 60 to 200."
    return None


def _is_exit(rule: Rule, played: int, bars: int) -> bool:
    """Whether the rule may leave a section of `bars` bars once `played` have been played."""
    if rule.every_bars:
        return played % rule.every_bars == 0
    if rule.at_bars:
        return (played - 1) % bars + 1 in rule.at_bars
    return rule.at != "end" or played % bars == 0


def _first_exit(rule: Rule, bars: int) -> float:
    """The bars that must be played before the rule can fire."""
    least = (rule.when.plays or 0) * bars
    if rule.at == "beat":
        return least
    least = max(least, 1)
    if rule.at_bars:
        return min(
            (least + (bar - least) % bars for bar in rule.at_bars if bar <= bars), default=inf
        )
    stride = rule.every_bars or (bars if rule.at == "end" else 1)
    return least + -least % stride


def _has_exits_of(rule: Rule, other: Rule, bars: int) -> bool:
    if "beat" in (rule.at, other.at):
        return rule.at == "beat"
    stride = other.every_bars or (bars if other.at == "end" else 1)
    counts = range(stride, 2 * lcm(stride, bars) + 1, stride)
    return all(_is_exit(rule, played, bars) for played in counts if _is_exit(other, played, bars))


def _implies(when: Condition, other: Condition) -> bool:
    def leasts(each: Condition) -> tuple[float | None, ...]:
        pace = each.faster, each.slower, each.above
        return *pace, each.plays, each.stopped_s, each.walked_s, each.steps

    at_least = zip(leasts(when), leasts(other), strict=True)
    return (
        all(theirs is None or (mine is not None and mine >= theirs) for mine, theirs in at_least)
        and all(dict(when.visits).get(name, 0) >= least for name, least in other.visits)
        and (other.below is None or (when.below or inf) <= other.below)
        and other.walking in (None, True if when.asks_pace else when.walking)
        and (other.after is None or (when.after is not None and when.after <= other.after))
        and other.chance is None
    )
