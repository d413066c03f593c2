"""Following the rules: what can never fire, never be reached, or never be heard."""

from collections.abc import Mapping
from math import inf
from typing import Any

from iola.core.errors import did_you_mean
from iola.core.song import Condition, Rule, Section
from iola.song.faults import Faults
from iola.song.load import Draft
from iola.text import quoted

HUMAN_PACES = (40, 240)
"""Nobody walks more slowly or runs faster for long."""

_COARSENESS = {"beat": 0, "bar": 1, "end": 2}


def check_flow(draft: Draft, faults: Faults) -> None:
    song, lines = draft.song, draft.builder.lines
    live: dict[str, list[Rule]] = {}
    reasons: dict[Rule, str] = {}
    for section in song.sections.values():
        live[section.name] = []
        for rule in section.rules:
            if rule in lines and (reason := _why_never(rule, section, lines)):
                reasons[rule] = reason
            else:
                live[section.name].append(rule)
    # A rule under `anywhere` is of use if it can fire in any one section.
    for rule in reasons.keys() - {rule for rules in live.values() for rule in rules}:
        faults.warn(lines[rule], f"This rule can never fire: {reasons[rule]}")
    _check_reach(draft, live, faults)
    _check_fills(draft, faults)
    _check_layers(draft, faults)


def _why_never(rule: Rule, section: Section, lines: Mapping[Any, int]) -> str | None:
    when = rule.when
    if when.faster and when.slower:
        return "no pace is both faster and slower. Make it two rules."
    if when.walking is False and _needs_pace(when):
        return "someone who has stopped has no pace. Make it two rules."
    if when.above is not None and when.below is not None and when.above >= when.below:
        return f"no pace is above {when.above:g} and below {when.below:g}. Make it two rules."
    if (when.above or 0) >= HUMAN_PACES[1] or (
        when.below is not None and when.below <= HUMAN_PACES[0]
    ):
        return "nobody keeps that pace. Count the steps of both feet in a minute: 60 to 200."
    if section.ends_song and (when.plays or 0) > 1:
        return f"the song ends after one play of {section.name}. Remove plays, or end."
    place = section.rules.index(rule)
    for other_place, other in enumerate(section.rules):
        if other is rule or other not in lines:
            continue
        as_often = _COARSENESS[other.at] <= _COARSENESS[rule.at]
        if other_place < place and as_often and _implies(when, other.when):
            return f"the rule on line {lines[other]} always wins over it. Swap them."
        always = other.when == Condition(plays=other.when.plays)
        if always and (other.when.plays or 1) < (when.plays or 0):
            return f"the rule on line {lines[other]} leaves sooner. Give that one a condition."
    return None


def _needs_pace(when: Condition) -> bool:
    return any(bound is not None for bound in (when.faster, when.slower, when.above, when.below))


def _implies(when: Condition, other: Condition) -> bool:
    walking = True if _needs_pace(when) else when.walking
    at_least = zip(
        (when.faster, when.slower, when.above, when.plays),
        (other.faster, other.slower, other.above, other.plays),
        strict=True,
    )
    return (
        all(theirs is None or (mine is not None and mine >= theirs) for mine, theirs in at_least)
        and (other.below is None or (when.below or inf) <= other.below)
        and other.walking in (None, walking)
    )


def _check_reach(draft: Draft, live: dict[str, list[Rule]], faults: Faults) -> None:
    song, lines = draft.song, draft.builder.lines
    reached, entered, waiting = set(), set(), [song.start] if song.sections else []
    while waiting:
        if (name := waiting.pop()) not in reached:
            reached.add(name)
            targets = [target for rule in live[name] for target in rule.to]
            entered.update(targets)
            waiting += targets
    for name, section in song.sections.items():
        if name not in reached and name != song.ending:
            faults.warn(
                lines[section],
                f"Section {name} is unreachable: no rule that can fire leads there from "
                f"{song.start}. Add one, such as {{to: {name}, when: {{plays: 2}}}}",
            )
        for rule in live[name] if name == song.start and name not in entered else ():
            if not rule.to and rule in lines and rule not in draft.builder.anywhere:
                faults.warn(
                    lines[rule],
                    f"No rule leads to {name}, so there is nothing to go back to. Use to.",
                )


def _check_fills(draft: Draft, faults: Faults) -> None:
    lines, unused = draft.builder.lines, set(draft.builder.fills.values())
    for section in draft.song.sections.values():
        beats = float(sum(section.bar_beats))
        for rule in section.rules:
            unused.difference_update(rule.fills)
            for fill in rule.fills:
                if rule in lines and 0 < beats < fill.beats:
                    faults.warn(
                        lines[rule],
                        f"Fill {fill.name} is longer than section {section.name}, which must "
                        "repeat before it fits. Use a shorter fill.",
                    )
    for fill in unused:
        faults.warn(lines[fill], f"No rule uses fill {fill.name}. Add fill: {fill.name} to one.")


def _check_layers(draft: Draft, faults: Faults) -> None:
    spec = draft.spec
    in_fills = {name for fill in spec.fills.values() for take in fill.takes for name in take.stems}
    stems = {
        name: in_fills.union(
            *({*take.stems, *["main"][: take.gives("audio")]} for take in section.takes)
        )
        for name, section in spec.sections.items()
    }
    scopes = [(section.layers, stems[name]) for name, section in spec.sections.items()]
    for layers, names in [(spec.layers, in_fills.union(*stems.values())), *scopes]:
        for name in layers.keys() - names:
            advice = did_you_mean(name, names) or " Name a layer after a key under stems."
            faults.warn(
                name.line,
                f"No stem here is named {quoted(name)}, so this layer does nothing.{advice}",
            )
