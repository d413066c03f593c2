"""Whether a song's stems, fills and layers meet as their names say, and where its files are."""

from itertools import combinations

from iola import shipped
from iola.core.conductor.takes import variations
from iola.core.errors import did_you_mean
from iola.core.song import Fill, Section, Take
from iola.song.assets import outside_files
from iola.song.faults import Faults
from iola.song.load import Draft
from iola.song.new.names import same_instrument
from iola.text import quoted


def check_parts(draft: Draft, faults: Faults) -> None:
    _check_fills(draft, faults)
    _check_layers(draft, faults)
    _check_places(draft, faults)
    for section in draft.song.sections.values():
        _check_variations(section, draft, faults)
        for fill in {fill for rule in section.rules for fill in rule.fills}:
            _check_replacing(fill, section, draft, faults)


def _stem_names(*takes: Take) -> set[str]:
    return {stem.name for take in takes for stem in take.stems}


def _check_variations(section: Section, draft: Draft, faults: Faults) -> None:
    lines = draft.builder.lines
    strangers = {
        later: first
        for first, later in combinations(section.takes, 2)
        if variations([first], later) and not _stem_names(first) & _stem_names(later)
    }
    for later, first in strangers.items():
        faults.warn(
            lines[later],
            f"This take is a variation of the one on line {lines[first]}, but shares no stem with "
            f"it: {', '.join(sorted(_stem_names(later)))} would play in its place. If they belong "
            "together, list them under one take. If not, give their stems the same names.",
        )


def _check_replacing(fill: Fill, section: Section, draft: Draft, faults: Faults) -> None:
    theirs = _stem_names(*section.takes)
    for take in fill.takes:
        own = _stem_names(take)
        for name in own - theirs:
            if alike := sorted(other for other in theirs - own if same_instrument(name, other)):
                faults.warn(
                    draft.builder.lines[take],
                    f"Fill {fill.name} has the stem {name}, which does not replace {alike[0]}: "
                    "both would play. Give them the same name.",
                )


def _check_places(draft: Draft, faults: Faults) -> None:
    for path in outside_files(draft.song):
        if not path.resolve().is_relative_to(shipped.COMPOSITIONS.resolve()):
            faults.warn(
                draft.builder.assets.lines[path],
                f"{path.resolve()} is outside the song's folder. A render, report or site will "
                "carry it, and a copy of the folder will not. If it is meant, move it inside.",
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
