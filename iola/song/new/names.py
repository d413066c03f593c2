"""What the names of bounces say: section, tempo, pulse, stem and variation."""

import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction
from pathlib import PurePath

LIKELY_BPM = (40, 300)

_SECTION = (
    r"intro|verse|pre|prechorus|chorus|refrain|hook|bridge|break|breakdown|build|drop|solo|outro|"
    r"ending|end|coda|rest|idle|interlude|fill|crash|theme"
)
_INSTRUMENT = (
    r"drums?|kit|kick|snare|hats?|hihats?|toms?|perc|percussion|shaker|claps?|bass|sub|keys|piano|"
    r"rhodes|organ|synths?|pads?|arp|lead|melody|chords|guitars?|gtr|strings|brass|horns|sax|flute|"
    r"vocals?|vox|choir|fx|band|mix|master|full"
)
_FILLER = r"bpm|bounce|bounced|final|export|stems?|audio|bars?|\d+bars?"
_NUMBER = r"(?<![\d.])(\d{2,3}(?:[.,]\d{1,3}(?=\W*bpm))?)(?!\d)"
_PULSE = r"(?<!\d)([23])\s?(?::|x|to|over)\s?([23])(?!\d)|(?<!\d)(3)[-_](2)(?!\d)|hemiola"
_VARIATION = r"(?:take|var|alt|v)\d*|[a-f]"


@dataclass(frozen=True, slots=True)
class Naming:
    section: str
    bpm: float | None
    stem: str
    """Empty for a whole mix."""
    variation: str = ""
    pulse: Fraction = Fraction(1)
    order: int | None = None
    """The number in front, as in `02 Chorus`."""


def read_names(files: list[PurePath]) -> dict[PurePath, Naming]:
    """Each path starts from the song's folder, and the names of its folders count too."""
    parts = {file: _parts(file) for file in files}
    # Words that start every name are the song's title, if a section's name is left without them.
    fronts = [before for before, *_ in parts.values()]
    title = 0
    while all(
        len(front) > title + 1
        and front[title] == fronts[0][title]
        and not re.fullmatch(_SECTION, front[title])
        and not re.fullmatch(rf"\d+|[a-z]|{_INSTRUMENT}", front[title + 1])
        for front in fronts
    ):
        title += 1
    return {file: _naming(part[0][title:], *part[1:]) for file, part in parts.items()}


def _parts(file: PurePath) -> tuple[list[str], list[str], float | None, Fraction]:
    """The words before the tempo, the words after it, the tempo and the pulse."""
    text = unicodedata.normalize("NFC", " / ".join(file.with_suffix("").parts))
    text = re.sub(r"(?i)\d{4}-\d\d-\d\d|\d\d(\.\d)? ?khz|\d\d ?bit", " ", text)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()
    pulse = Fraction(1)
    if match := re.search(_PULSE, text):
        steps, beats = [int(group) for group in match.groups() if group] or (3, 2)
        pulse, text = Fraction(steps, beats), re.sub(_PULSE, " ", text)
    for pattern in (rf"{_NUMBER}[\W_]*bpm", rf"bpm[\W_]*{_NUMBER}", _NUMBER):
        for match in reversed(list(re.finditer(pattern, text))):
            bpm = float(match[1].replace(",", "."))
            if LIKELY_BPM[0] <= bpm <= LIKELY_BPM[1]:
                before = text[: match.start()].replace(match[1], " ")
                return _words(before), _words(text[match.end() :]), bpm, pulse
    return _words(text), [], None, pulse


def _words(text: str) -> list[str]:
    words = re.findall(
        r"[^\W_]+", re.sub(r"\b(take|var|alt)[\W_]+(?=\d)", r"\1", text.replace("_", " "))
    )
    return [word for word in words if not re.fullmatch(_FILLER, word)]


def _naming(before: list[str], after: list[str], bpm: float | None, pulse: Fraction) -> Naming:
    order = None
    if len(before) > 1 and before[0].isdecimal():
        order, before = int(before[0]), before[1:]
    section = [word for word in before if not re.fullmatch(_INSTRUMENT, word)]
    stem = [word for word in before if word not in section]
    for word in after:
        if re.fullmatch(rf"(?:{_SECTION})\d*", word) or not (
            section or re.fullmatch(_INSTRUMENT, word)
        ):
            section.append(word)
        else:
            stem.append(word)
    variation = [word for word in stem if re.fullmatch(_VARIATION, word)]
    variation += [word for word in section[1:] if re.fullmatch(r"(?:take|var|alt)\d*", word)]
    if len(stem) == 1 and re.fullmatch(r"\d\d?", stem[0]):
        variation += stem

    def joined(words: list[str]) -> str:
        return "-".join(dict.fromkeys(word for word in words if word not in variation))[:60]

    name = joined(section) or "main"
    mix = re.fullmatch(r"(mix|master|full|-)*", joined(stem))
    return Naming(name, bpm, "" if mix else joined(stem), "-".join(variation), pulse, order)
