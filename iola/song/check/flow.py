"""Following the rules: what can never fire or be reached, and whether the song can end."""

from collections.abc import Iterable, Mapping

from iola.core.song import Rule, Song
from iola.song.check.shadows import why_never
from iola.song.faults import Faults
from iola.song.load import Draft


class _Routes:
    """The ways through a song that some walk could take."""

    def __init__(self, song: Song, rules: Mapping[str, list[Rule]]) -> None:
        self.onward: dict[str, set[str]] = {}
        """For each section that is reached, where its rules lead by name."""
        self.led_from: dict[str, set[str]] = {name: set() for name in song.sections}
        self.blocked: list[tuple[str, Rule]] = []
        """Rules that wait for a past which no walk can have."""
        self._rules = rules
        waiting = self._reach(song.start) if song.sections else []
        while waiting:
            self.blocked, opened = [], False
            while waiting:
                name, rule = waiting.pop()
                if self.obstacle(name, rule):
                    self.blocked.append((name, rule))
                    continue
                opened = True
                for target in rule.to:
                    self.onward[name].add(target)
                    self.led_from[target].add(name)
                    waiting += self._reach(target)
            waiting = self.blocked if opened else []

    def obstacle(self, name: str, rule: Rule) -> str | None:
        if rule.when.after and not rule.when.after & self.led_from[name]:
            return f"nothing leads from {' or '.join(sorted(rule.when.after))} to {name}."
        for counted, least in rule.when.visits:
            if counted not in self.onward:
                return f"{counted} cannot be visited before it does."
            if least > 1 and not self._can_recur(counted):
                return f"nothing leads to {counted} a second time."
        return None

    def _reach(self, name: str) -> list[tuple[str, Rule]]:
        if name in self.onward:
            return []
        self.onward[name] = set()
        return [(name, rule) for rule in self._rules[name]]

    def ways_in(self) -> dict[str, set[str]]:
        """For each section, those that can come just before it, by name or by `back`."""
        before = {name: set(earlier) for name, earlier in self.led_from.items()}
        for name in self.onward:
            if any(not rule.to for rule in self._rules[name]):
                for earlier in self.led_from[name]:
                    before[earlier].add(name)
        return before

    def _can_recur(self, name: str) -> bool:
        return name in _spread(self.led_from[name], self.ways_in())


def _spread(names: Iterable[str], neighbours: Mapping[str, set[str]]) -> set[str]:
    found, waiting = set(names), list(names)
    while waiting:
        fresh = neighbours[waiting.pop()] - found
        found |= fresh
        waiting += fresh
    return found


def check_flow(draft: Draft, faults: Faults) -> None:
    song, lines = draft.song, draft.builder.lines
    entered_late = {
        name
        for section in song.sections.values()
        for rule in section.rules
        for name in (rule.to if rule.enter_bar > 1 else ())
    }
    live: dict[str, list[Rule]] = {name: [] for name in song.sections}
    reasons: dict[Rule, str] = {}
    for name, section in song.sections.items():
        for rule in section.rules:
            reason = rule in lines and why_never(rule, section, lines, name not in entered_late)
            if reason:
                reasons[rule] = reason
            else:
                live[name].append(rule)
    routes = _Routes(song, live)
    for name, rule in routes.blocked:
        live[name].remove(rule)
        if rule in lines:
            reasons[rule] = f"{routes.obstacle(name, rule)} Change its when."
    # A rule under `anywhere` is of use if it can fire in any one section.
    for rule in reasons.keys() - {rule for rules in live.values() for rule in rules}:
        faults.warn(lines[rule], f"This rule can never fire: {reasons[rule]}")
    _check_reach(draft, live, routes, faults)
    _check_end(draft, routes, faults)


def _check_reach(
    draft: Draft, live: dict[str, list[Rule]], routes: _Routes, faults: Faults
) -> None:
    song, lines = draft.song, draft.builder.lines
    for name, section in song.sections.items():
        if name not in routes.onward and name != song.ending:
            faults.warn(
                lines[section],
                f"Section {name} is unreachable: no rule that can fire leads there from "
                f"{song.start}. Add one, such as {{to: {name}, when: {{plays: 2}}}}",
            )
        for rule in live[name] if name == song.start and not routes.led_from[name] else ():
            if not rule.to and rule in lines and rule not in draft.builder.anywhere:
                faults.warn(
                    lines[rule],
                    f"No rule leads to {name}, so there is nothing to go back to. Use to.",
                )


def _check_end(draft: Draft, routes: _Routes, faults: Faults) -> None:
    """A song may loop for ever. One that has an end should not be able to miss it for good."""
    song = draft.song
    ends = [name for name in routes.onward if song.sections[name].ends_song]
    can_end = _spread(ends, routes.ways_in())
    for name in routes.onward if ends else ():
        if name not in can_end and routes.led_from[name] & can_end:
            faults.warn(
                draft.builder.lines[song.sections[name]],
                f"Once it is in {name}, the song never ends: nothing leads on from there to "
                f"{' or '.join(ends)}. Add a rule, such as {{to: {ends[0]}, when: {{plays: 4}}}}",
            )


def describe_end(song: Song) -> str:
    """How the song stops, in a sentence."""
    targets = {name for each in song.sections.values() for rule in each.rules for name in rule.to}
    ends = [
        name
        for name, section in song.sections.items()
        if section.ends_song and name in (song.start, *targets)
    ]
    close = f"plays {song.ending}" if song.ending else "fades"
    if ends == [song.ending]:
        return f"The song ends with {song.ending}, by itself or when the walk is over."
    if ends:
        return f"The song ends with {' or '.join(ends)}. If the walk is over first, it {close}."
    return f"The song never ends by itself. When the walk is over, it {close}."
