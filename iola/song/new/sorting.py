"""From a folder of bounces to the makings of a song: passages, a crash and stingers."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath

from iola.song import bars, fit
from iola.song.contour import together
from iola.song.new import regions
from iola.song.new.bounces import BounceFile, read_bounces
from iola.song.new.names import LIKELY_BPM, SECTION, Naming, read_label, read_names
from iola.song.new.passages import FoundPassage, FoundTake, guess_bpm

_STINGER = r"\b(stingers?|stings?|one-?shots?)\b"
_EFFECT = r"\b(hits?|impact|stab|riser|sweep|whoosh|swell|sfx|fx|chime|gong)\d*\b"
"""These name a stinger only where no tempo or section says that they are a stem."""
_LONGEST_EFFECT_S = 12.0
_ROUNDING_BPM = 1.0


@dataclass(slots=True)
class Makings:
    passages: list[FoundPassage] = field(default_factory=list)
    crash: PurePath | None = None
    stingers: dict[str, list[PurePath]] = field(default_factory=dict)


def sort_folder(folder: Path, notes: list[str]) -> Makings:
    """What was left out or assumed is added to `notes`."""
    bounces = read_bounces(folder, notes)
    makings, files = _one_shots(bounces, notes)
    namings = {
        file: _with_embedded(naming, bounces[file]) for file, naming in read_names(files).items()
    }
    found = [each for take in _takes(namings, notes) for each in _regions(*take, bounces)]
    bpms = {naming.bpm for naming, _ in found if naming.bpm}
    passages: dict[str, FoundPassage] = {}
    for naming, take in found:
        passage = passages.setdefault(naming.section, FoundPassage(naming.section, naming.order))
        passage.stated_meter = passage.stated_meter or naming.meter
        passage.takes.append(take)
    for passage in passages.values():
        _measure(passage, bpms)
    makings.passages = list(passages.values())
    return makings


def _one_shots(
    bounces: dict[PurePath, BounceFile], notes: list[str]
) -> tuple[Makings, list[PurePath]]:
    """The crash and the stingers, and the files that are left."""
    crashes, files = [], []
    stingers: dict[str, list[PurePath]] = defaultdict(list)
    for file, bounce in bounces.items():
        label = read_label(" ".join(file.with_suffix("").parts))
        is_loose = not label.bpm and not re.search(rf"\b({SECTION})\b", label.section)
        is_effect = re.search(_EFFECT, label.section) or fit.is_one_stroke(bounce.contour)
        if re.search(_STINGER, label.section):
            stingers[re.sub(r"(-[a-f]|-?\d+)$", "", label.section)].append(file)
        elif re.search("crash|cymbal", file.stem, re.I) and not re.search(
            r"fill|\d{2}", file.stem, re.I
        ):
            crashes.append(file)
        elif is_loose and is_effect and bounce.contour.duration_s <= _LONGEST_EFFECT_S:
            stingers[re.sub(r"(-[a-f]|-?\d+)$", "", label.section) or "stinger"].append(file)
        else:
            files.append(file)
    if not files:
        return Makings(), list(bounces)
    notes += (f"Left out: {file}, since {crashes[0]} is the crash." for file in crashes[1:])
    return Makings([], next(iter(crashes), None), dict(stingers)), files


def _with_embedded(naming: Naming, bounce: BounceFile) -> Naming:
    """A name outranks the file, unless it is only the file's tempo rounded."""
    bpm = bounce.embedded.bpm or 0
    agrees = not naming.bpm or abs(naming.bpm - bpm) < _ROUNDING_BPM
    # Programs write 4/4 whatever the music is, so only another meter says anything.
    meter = bounce.embedded.meter if bounce.embedded.meter != (4, 4) else None
    return replace(
        naming,
        bpm=bpm if agrees and LIKELY_BPM[0] <= bpm <= LIKELY_BPM[1] else naming.bpm,
        meter=naming.meter or meter,
    )


def _takes(
    namings: dict[PurePath, Naming], notes: list[str]
) -> Iterator[tuple[Naming, dict[str, PurePath]]]:
    """The stems of each take. A variation of some stems borrows the rest."""
    groups: dict[object, dict[str, dict[PurePath, Naming]]] = defaultdict(lambda: defaultdict(dict))
    for file, naming in namings.items():
        groups[naming.section, naming.bpm, naming.pulse][naming.variation][file] = naming
    for variations in groups.values():
        every = [naming for group in variations.values() for naming in group.values()]
        naming = next((each for each in every if each.meter), every[0])
        stems = {mark: _stems(group, notes) for mark, group in variations.items()}
        shared = stems.get("", {})
        partial = [mark for mark in stems if mark and "main" not in {*stems[mark], *shared}]
        if partial and not any(shared.keys() & stems[mark].keys() for mark in partial):
            stems.pop("", None)
        for mark, own in stems.items():
            yield naming, shared | own if mark in partial else own


def _stems(group: dict[PurePath, Naming], notes: list[str]) -> dict[str, PurePath]:
    stems: dict[str, PurePath] = {}
    has_parts = sum(bool(naming.stem) for naming in group.values()) > 1
    for file, naming in group.items():
        if has_parts and not naming.stem:
            notes.append(f"Left out: {file} looks like a mix of the stems beside it.")
        elif (name := naming.stem or "main") in stems:
            notes.append(f"Left out: {file} seems to be the same stem as {stems[name]}.")
        else:
            stems[name] = file
    return stems


def _regions(
    naming: Naming, stems: dict[str, PurePath], bounces: dict[PurePath, BounceFile]
) -> Iterator[tuple[Naming, FoundTake]]:
    """The take; or one for each section, if its files are marked out in sections."""
    own = [bounces[file] for file in stems.values()]
    contour = together([(bounce.contour, 1.0) for bounce in own])
    marked = regions.cut(max((bounce.embedded.markers for bounce in own), key=len), contour)
    parts: list[tuple[Naming, tuple[float, float] | None]] = [*marked] or [(naming, None)]
    for label, region_s in parts:
        bpm, heard = label.bpm or naming.bpm, contour.between(*region_s) if region_s else contour
        take = FoundTake(
            bpm or 0, label.pulse or naming.pulse, dict(stems), heard, not bpm, region_s
        )
        yield replace(label, bpm=bpm, meter=label.meter or naming.meter), take


def _measure(passage: FoundPassage, bpms: set[float]) -> None:
    upper, lower = passage.stated_meter or (4, 4)
    for take in passage.takes:
        if take.bpm_is_guessed:
            quarters = upper if lower == 4 or upper % 2 else upper // 2
            take.bpm = guess_bpm(take.contour, bpms, quarters)
            # The sections of one bounce most likely share a tempo.
            bpms.update([take.bpm] if take.region_s else [])
        else:
            take.find_downbeat()
        if lower == 8:
            take.count_eighths(upper)
    for take in passage.takes if "fill" not in passage.name else ():
        in_three = not passage.stated_meter and bars.are_in_three(take.contour, take.beat_map)
        take.skip_lead_in(3 if in_three else upper)
    passage.takes.sort(key=lambda take: take.bpm * (take.pulse or 1))
