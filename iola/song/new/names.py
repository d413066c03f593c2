"""What the names of bounces say: section, tempo, meter, pulse, stem and variation."""

import re
import unicodedata
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import PurePath

LIKELY_BPM = (40, 300)
SECTION = (
    r"intro|verse|pre|prechorus|chorus|refrain|hook|bridge|break|breakdown|build|drop|solo|outro|"
    r"ending|end|coda|rest|idle|interlude|fill|crash|theme"
)
WHOLE_KIT = r"drum|drums|kit|drumkit|drum-kit"
KIT_PIECE = r"kick|snare|hats?|hihats?|toms?|ride|cymbals?|overheads?"

_INSTRUMENT = (
    rf"{WHOLE_KIT}|{KIT_PIECE}|perc|percussion|shaker|claps?|bass|sub|keys|piano|"
    r"rhodes|organ|synths?|pads?|arp|lead|melody|chords|guitars?|gtr|strings|brass|horns|sax|flute|"
    r"vocals?|vox|choir|fx|reverb|delay|band|mix|master|full"
)
_MIX = r"(mix|master|full|-)*"
_FILLER = r"bpm|bounce|bounced|final|export|stems?|audio|bars?|\d+bars?"
_NUMBER = r"(?<![\d.])(\d{2,3}(?:[.,]\d{1,3}|[_p]\d{1,2}(?=\W*bpm))?)(?!\d)"
_PULSE = r"(?<![\d.])([23])\s?(?::|x|to|over)\s?([23])(?!\d)|(?<![\d.])(3)[-_](2)(?!\d)|hemiola"
_BETWEEN = r"(?:[-_:x\u2044\u2215]| ?over ?)"
_METER = (
    rf"(?<![\d.])(?<!bars.)(?:([2-7]){_BETWEEN}(4)|([35679]|12){_BETWEEN}(8))(?!\d|[\W_]*bars?\b)"
)
_TAKE_WORD = r"(?:take|var|alt|v)\d*"
_LETTER = r"[a-f]"
_TRACK = "\0"
"""Stands before a track's name, where its spelling shows it to be one."""
_TRACK_NAME = (
    rf"(?<= )(?=(?:\d\d?|[a-l])-(?!{SECTION}|bpm|bars?\b)[a-z]|e[ .]+(?:piano|bass|guitar|gtr)\b"
    r"|(?:audio|midi|inst) \d\d?\b)"
)


@dataclass(frozen=True, slots=True)
class Naming:
    section: str
    bpm: float | None
    stem: str
    """Empty for a whole mix."""
    variation: str = ""
    pulse: Fraction | None = None
    order: int | None = None
    """The number in front, as in `02 Chorus`."""
    meter: tuple[int, int] | None = None


def same_instrument(stem: str, other: str) -> bool:
    """Whether two stems' names differ only as two exports of one track do."""

    def plain(name: str) -> str:
        words = "-".join(re.findall(r"[^\W\d_]+", name.casefold())) or name
        return "drum" if re.fullmatch(WHOLE_KIT, words) else words.removesuffix("s")

    return plain(stem) == plain(other)


def read_label(label: str) -> Naming:
    """A marker's label, which names a section and no stem."""
    before, after, naming = _parts(label)
    words = [word for word in (*before, *after) if word != _TRACK]
    return replace(naming, section=_joined(words))


def read_names(files: list[PurePath]) -> dict[PurePath, Naming]:
    """Each path starts from the song's folder, and the names of its folders count too."""
    parts = {file: _parts(" / ".join(file.with_suffix("").parts)) for file in files}
    # Words that start every name are the song's title, if a section's name is left without them.
    fronts = [before for before, *_ in parts.values()]
    title = 0
    while fronts and all(
        len(front) > title + 1
        and front[title] == fronts[0][title]
        and not re.fullmatch(SECTION, front[title])
        and not re.fullmatch(rf"\d+|[a-z]|{_TRACK}|{_INSTRUMENT}", front[title + 1])
        for front in fronts
    ):
        title += 1
    namings = {file: _sorted(part[0][title:], *part[1:]) for file, part in parts.items()}
    fellows: dict[object, dict[PurePath, Naming]] = defaultdict(dict)
    for file, naming in namings.items():
        fellows[naming.section, naming.bpm, naming.pulse][file] = naming
    for group in fellows.values():
        namings |= _without_track_numbers(_with_lettered_variations(group))
    return namings


def _parts(name: str) -> tuple[list[str], list[str], Naming]:
    """The words before the tempo, the words after it, and what its numbers say."""
    text = unicodedata.normalize("NFC", name.replace(_TRACK, " "))
    text = re.sub(r"(?i)\d{4}-\d\d-\d\d|\d\d(\.\d)? ?khz|\d\d ?bit", " ", text)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()
    naming = Naming("", None, "")
    if match := re.search(_METER, text):
        upper, lower = (int(group) for group in match.groups() if group)
        naming, text = replace(naming, meter=(upper, lower)), re.sub(_METER, " ", text)
    if match := re.search(_PULSE, text):
        steps, beats = [int(group) for group in match.groups() if group] or (3, 2)
        naming, text = replace(naming, pulse=Fraction(steps, beats)), re.sub(_PULSE, " ", text)
    for pattern in (rf"{_NUMBER}[\W_]*bpm", rf"bpm[\W_]*{_NUMBER}", _NUMBER):
        for match in reversed(list(re.finditer(pattern, text))):
            bpm = float(re.sub("[,_p]", ".", match[1]))
            if LIKELY_BPM[0] <= bpm <= LIKELY_BPM[1]:
                before = text[: match.start()].replace(match[1], " ")
                return _words(before), _words(text[match.end() :]), replace(naming, bpm=bpm)
    return _words(text), [], naming


def _words(text: str) -> list[str]:
    text = re.sub(r"\b(take|var|alt)[\W_]+(?=\d)", r"\1", text.replace("_", " "))
    words = re.findall(rf"[^\W_]+|{_TRACK}", re.sub(_TRACK_NAME, _TRACK, text))
    # A track that was never renamed has no other name than this.
    return [
        word
        for at, word in enumerate(words)
        if not re.fullmatch(_FILLER, word) or (word == "audio" and _TRACK in words[:at])
    ]


def _joined(words: list[str]) -> str:
    return "-".join(dict.fromkeys(words))[:60]


def _sorted(before: list[str], after: list[str], naming: Naming) -> Naming:
    """Deal the words to the section and the stem."""
    order = None
    if len(before) > 1 and before[0].isdecimal():
        order, before = int(before[0]), before[1:]
    section: list[str] = []
    stem: list[str] = []
    variation: list[str] = []
    latest = section
    for at, word in enumerate([*before, *after]):
        if re.fullmatch(rf"(?:{SECTION})\d*", word):
            latest = section
        elif re.fullmatch(rf"{_TRACK}|{_INSTRUMENT}", word):
            latest = stem
        elif not section and _TRACK not in stem:
            latest = section
        elif at >= len(before):
            latest = stem
        is_mark = re.fullmatch(_TAKE_WORD, word) and (
            latest is stem or (section and word[0] != "v")
        )
        (variation if is_mark else latest).append(word)
    stem = [word for word in stem if word != _TRACK]
    own = [word for word in stem if not re.fullmatch(_MIX, word)]
    if not own or (len(own) == 1 and re.fullmatch(rf"{_LETTER}|\d\d?", own[0])):
        variation, stem = variation + own, []
    return replace(
        naming,
        section=_joined(section) or "main",
        stem=_joined(stem),
        variation=_joined(variation),
        order=order,
    )


def _with_lettered_variations(group: dict[PurePath, Naming]) -> dict[PurePath, Naming]:
    """A letter marks a variation only if each letter has the same band: Gtr A and B are stems."""
    split, bands = {}, defaultdict(set)
    for file, naming in group.items():
        if naming.stem:
            words = naming.stem.split("-")
            letters = [word for word in words if re.fullmatch(_LETTER, word)]
            stem = _joined([word for word in words if word not in letters])
            marks = _joined([naming.variation, *letters]).strip("-")
            split[file] = replace(naming, stem=stem, variation=marks)
            bands[_joined(letters)].add(stem)
    if len(bands) < 2:
        return group
    shared, every = set.intersection(*bands.values()), set.union(*bands.values())
    is_whole = len(every) == 1 and re.fullmatch(f"{WHOLE_KIT}|band", min(every))
    return group | split if len(shared) > 1 or is_whole else group


def _without_track_numbers(group: dict[PurePath, Naming]) -> dict[PurePath, Naming]:
    """A track's number changes from one export to the next, so it stays only to tell two apart."""
    bare = {
        file: replace(naming, stem=re.sub(r"^\d\d?-(?=\D)", "", naming.stem))
        for file, naming in group.items()
    }
    uses = Counter(new for _, new in {(group[file].stem, each.stem) for file, each in bare.items()})
    return {file: each if uses[each.stem] == 1 else group[file] for file, each in bare.items()}
