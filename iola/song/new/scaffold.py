"""Writing a first song.yaml, with comments that say what to change."""

import json
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePath

from iola.atomic import writing
from iola.core.errors import IolaError
from iola.song.format import MAX_BARS, VERSION
from iola.song.load import SONG_FILE
from iola.song.new.names import KIT_PIECE, WHOLE_KIT, same_instrument
from iola.song.new.passages import FoundPassage, FoundTake
from iola.song.new.sorting import Makings, sort_folder

_USUAL_ORDER = (
    "intro",
    "verse",
    "pre|build",
    "chorus|refrain|hook|drop",
    "",
    "outro|end|coda",
    "rest|idle",
)
_ROLES = {
    "fill": r"(.*-)?fills?\d*(-.*)?",
    "intro": r"intro\d*",
    "ending": r"outro|ending|end|coda",
    "rest": r"rest|idle|stop|stopped|standing",
    "chorus": r"(chorus|refrain|hook|drop)[-\d]*",
}
_EVENTS = {
    "start": "start|go",
    "stop": "stop|halt",
    "slower": "slow|slower|down",
    "faster": "fast|faster|up",
    "step": "steps?",
}
"""The words in a stinger's name that say when it sounds."""
_DRUMS = rf"(\d+-)?({WHOLE_KIT}|{KIT_PIECE})(-\w)?"
_SILENT_DB = -96


def write_song(folder: Path) -> tuple[Path, list[str]]:
    """The file that was written, and notes on what was left out or guessed."""
    if not folder.is_dir():
        raise IolaError(f"There is no folder {folder}. Give a folder of stems, or a sound file.")
    for existing in folder.iterdir():
        if existing.name.lower() in (SONG_FILE, "song.yml"):
            raise IolaError(f"{existing} already exists. Edit it, or move it away to start again.")
    notes: list[str] = []
    makings = sort_folder(folder, notes)
    makings.passages.sort(key=_place)
    notes += dict.fromkeys(_assumptions(makings.passages))
    lines = list(_song(folder.resolve().name or "Untitled", makings, notes))
    with writing(folder / SONG_FILE) as scratch:
        scratch.write_text("\n".join(lines) + "\n", encoding="utf-8", errors="replace")
    return folder / SONG_FILE, notes


def _assumptions(passages: list[FoundPassage]) -> Iterator[str]:
    unstated = defaultdict(list)
    for passage in passages:
        if not passage.stated_meter and not re.fullmatch(_ROLES["fill"], passage.name):
            unstated[passage.meter()[0]].append(passage.name)
        for take in passage.takes:
            file = next(iter(take.stems.values()))
            if take.bpm_is_guessed:
                yield f"Guessed {take.bpm:g} bpm for {file}. Check it."
            if take.counted_in:
                yield f"Took the first {take.first_beat_s:g} s of {file} for a count-in."
    for upper, names in unstated.items():
        yield (
            f"Assumed {upper}/4 for {', '.join(names)}. If that is wrong, correct meter and bars, "
            'or put the meter in the name, as in "minuet 120bpm 3-4.wav".'
        )


def _place(passage: FoundPassage) -> tuple[float, int, list[str]]:
    usual = (
        at for at, pattern in enumerate(_USUAL_ORDER) if pattern and re.match(pattern, passage.name)
    )
    numbers_in_order = [part.zfill(6) for part in re.split(r"(\d+)", passage.name)]
    order = float("inf") if passage.order is None else passage.order
    return order, next(usual, _USUAL_ORDER.index("")), numbers_in_order


def _scalar(value: str | PurePath) -> str:
    """Plain where every YAML reader would take it for text, and otherwise in quotes."""
    text = unicodedata.normalize("NFC", value.as_posix() if isinstance(value, PurePath) else value)
    text = f"./{text}" if text.startswith("~") and isinstance(value, PurePath) else text
    plain = re.fullmatch(r"[^\W\d_][\w ./-]*(?<! )", text)
    special = re.fullmatch("null|true|false|yes|no|on|off", text, re.I)
    return text if plain and not special else json.dumps(text, ensure_ascii=False)


def _song(title: str, makings: Makings, notes: list[str]) -> Iterator[str]:
    passages, crash = makings.passages, makings.crash

    def having(role: str) -> list[FoundPassage]:
        return [each for each in passages if re.fullmatch(_ROLES[role], each.name)]

    fills, intro, ending, rest = (
        having("fill"),
        having("intro"),
        having("ending")[:1],
        having("rest")[:1],
    )
    body = [
        each
        for each in passages
        if all(each is not other for other in (*fills, *intro, *ending, *rest))
    ]
    if not body:
        body, fills, intro, ending, rest = passages, [], [], [], []
    yield "# Every key is described in Iola's song reference. After each edit, run: iola check ."
    yield f"iola: {VERSION}"
    yield f"title: {_scalar(title)}"
    yield f"start: {_scalar((intro or body)[0].name)}"
    for passage in ending:
        yield f"ending: {_scalar(passage.name)}  # plays once the walk is over"
    yield "follow: lock  # lock: beats on steps; tempo: match the pace only; free: as recorded"
    for passage in rest:
        yield "\nanywhere:  # rules for every section"
        skipped = f", except: [{_scalar(ending[0].name)}]" if ending else ""
        leaving = f"at: beat, fade: 1.5{skipped}"
        yield f"  - {{to: {_scalar(passage.name)}, when: {{stopped: 6s}}, {leaving}}}"
    yield "\nsections:"
    names = ", ".join(_scalar(each.name) for each in fills)
    fill = f", fill: [{names}]" if fills else ""
    for at, passage in enumerate(intro):
        yield from _section(passage, [f"to: {_scalar([*intro, *body][at + 1].name)}{fill}"])
    for at, passage in enumerate(body):
        following, rules = body[(at + 1) % len(body)], []
        if re.fullmatch(_ROLES["chorus"], following.name) and following is not passage:
            rules.append(f"to: {_scalar(following.name)}, when: {{faster: 8%}}{fill}")
        if re.fullmatch(_ROLES["chorus"], passage.name) and following is not passage:
            rules.append(f"to: {_scalar(following.name)}, when: {{slower: 8%}}")
        if following is not passage or fills:
            rules.append(f"to: {_scalar(following.name)}, when: {{plays: 2}}{fill}")
        yield from _section(passage, rules)
    for passage in rest:
        yield from _section(passage, ["back: true, when: walking, at: beat"])
    for passage in ending:
        yield from _section(passage, None)
    if fills:
        yield "fills:"
    elif crash:
        notes.append(f"Left out: {crash}, since a crash needs a fill to lead to it.")
    played = {name for each in (*intro, *body) for take in each.takes for name in take.stems}
    for passage in fills:
        yield f"  {_scalar(passage.name)}:"
        yield f"    beats: {passage.fill_beats()}  # up to the crash, judged by its length"
        if crash:
            yield f"    crash: {_scalar(crash)}"
        yield from _takes(passage, _name_to_replace(passage, played, notes))
    if makings.stingers:
        yield "\nstingers:  # on: start, stop, faster, slower, step, or enter for a section's start"
    for name, files in makings.stingers.items():
        trigger = _trigger(name, [each.name for each in (*intro, *body, *rest, *ending)])
        notes.append(f"Made {files[0]} a stinger, with {trigger}. Check it.")
        yield f"  {_scalar(name)}: {{{trigger}, audio: [{', '.join(map(_scalar, files))}]}}"


def _name_to_replace(fill: FoundPassage, played: set[str], notes: list[str]) -> list[str]:
    """Name a fill's stems as the sections do. Returns the other drums, which it must silence."""
    drums = sorted(name for name in played if re.fullmatch(_DRUMS, name))
    for take in fill.takes:
        for name in [name for name in take.stems if name not in played]:
            alike = [other for other in sorted(played) if same_instrument(name, other)]
            if name == "main" or re.fullmatch(WHOLE_KIT, name):
                alike += drums
            if free := [other for other in alike if other not in take.stems]:
                take.stems[free[0]] = take.stems.pop(name)
    names = {name for take in fill.takes for name in take.stems}
    if not names & played:
        notes.append(f"Fill {fill.name} shares no stem with the sections, so it plays over them.")
    return drums if names & set(drums) else []


def _trigger(stinger: str, sections: list[str]) -> str:
    for section in sorted(sections, key=len, reverse=True):
        if f"-{section}-" in f"-{stinger}-":
            return f"on: enter, sections: [{_scalar(section)}]"
    named = (event for event, words in _EVENTS.items() if re.search(rf"\b({words})\b", stinger))
    event = next(named, "faster")
    return "on: step, every: 32" if event == "step" else f"on: {event}, cooldown: 10"


def _section(passage: FoundPassage, rules: list[str] | None) -> Iterator[str]:
    bars, (upper, lower) = passage.bar_count(), passage.meter()
    yield f"  {_scalar(passage.name)}:"
    yield f"    bars: {min(bars, MAX_BARS)}  # sound past the last bar is a tail, and rings on"
    yield f"    meter: {upper}/{lower}" + "  # assumed" * (not passage.stated_meter)
    yield from _takes(passage)
    if rules:
        yield "    next:  # the first rule that holds wins; if none does, the section repeats"
        yield from (f"      - {{{rule}}}" for rule in rules)
    elif rules is not None:
        yield "    # To branch to another section: next: [{to: NAME, when: {faster: 8%}}]"
    yield ""


def _takes(passage: FoundPassage, silenced: Sequence[str] = ()) -> Iterator[str]:
    yield "    takes:  # the one nearest the walker's pace plays"
    for take in passage.takes:
        yield from _take(take)
        sound = f"{{audio: {_scalar(next(iter(take.stems.values())))}, gain: {_SILENT_DB}}}"
        for name in silenced:
            if name not in take.stems and "main" not in take.stems:
                yield f"          {_scalar(name)}: {sound}  # silent: the fill replaces this too"


def _take(take: FoundTake) -> Iterator[str]:
    yield f"      - bpm: {take.bpm:g}" + "  # a guess: correct it" * take.bpm_is_guessed
    if take.pulse and take.pulse != 1:
        yield f'        pulse: "{take.pulse.numerator}:{take.pulse.denominator}"  # steps:beats'
    from_s, to_s = take.region_s or (0.0, take.contour.duration_s)
    first_s = round(from_s + take.first_beat_s, 4)
    if take.region_s or take.counted_in:
        from_s = first_s if take.counted_in else from_s
        yield f"        region: {{from: {round(from_s, 4)}, to: {round(to_s, 4)}}}  # what is heard"
    if take.first_beat_s:
        yield f"        first_beat: {first_s}  # seconds into the file"
    if list(take.stems) == ["main"]:
        yield f"        audio: {_scalar(take.stems['main'])}"
    else:
        yield "        stems:"
        yield from (
            f"          {_scalar(name)}: {_scalar(file)}" for name, file in take.stems.items()
        )
