"""Writing a first song.yaml, with comments that say what to change."""

import json
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path, PurePath

from iola.atomic import writing
from iola.core.errors import IolaError
from iola.song.format import MAX_BARS, VERSION
from iola.song.load import SONG_FILE
from iola.song.new.drafts import Draft, FoundTake, find_passages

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


def write_song(folder: Path) -> tuple[Path, list[str]]:
    """The file that was written, and notes on what was left out or guessed."""
    if not folder.is_dir():
        raise IolaError(f"There is no folder {folder}. Give the folder that holds your stems.")
    for existing in folder.iterdir():
        if existing.name.lower() in (SONG_FILE, "song.yml"):
            raise IolaError(f"{existing} already exists. Edit it, or move it away to start again.")
    notes: list[str] = []
    passages, crash = find_passages(folder, notes)
    notes += (
        f"Guessed {take.bpm:g} bpm for {next(iter(take.stems.values()))}. Check it."
        for passage in passages
        for take in passage.takes
        if take.bpm_is_guessed
    )
    lines = _song(folder.resolve().name or "Untitled", sorted(passages, key=_place), crash)
    with writing(folder / SONG_FILE) as scratch:
        scratch.write_text("\n".join(lines) + "\n", encoding="utf-8", errors="replace")
    return folder / SONG_FILE, notes


def _place(passage: Draft) -> tuple[float, int, list[str]]:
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


def _song(title: str, passages: list[Draft], crash: PurePath | None) -> Iterator[str]:
    def having(role: str) -> list[Draft]:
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
        yield f"  - {{to: {_scalar(passage.name)}, when: stopped, at: beat, fade: 1.5{skipped}}}"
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
    for passage in fills:
        yield f"  {_scalar(passage.name)}:"
        yield f"    beats: {passage.fill_beats()}  # up to the crash, judged by its length"
        if crash:
            yield f"    crash: {_scalar(crash)}"
        yield from _takes(passage)


def _section(passage: Draft, rules: list[str] | None) -> Iterator[str]:
    bars, beats = passage.bars()
    yield f"  {_scalar(passage.name)}:"
    yield f"    bars: {min(bars, MAX_BARS)}  # sound past the last bar is a tail, and rings on"
    yield f"    meter: {beats}/4"
    yield from _takes(passage)
    if rules:
        yield "    next:  # the first rule that holds wins; if none does, the section repeats"
        yield from (f"      - {{{rule}}}" for rule in rules)
    elif rules is not None:
        yield "    # To branch to another section: next: [{to: NAME, when: {faster: 8%}}]"
    yield ""


def _takes(passage: Draft) -> Iterator[str]:
    yield "    takes:  # the one nearest the walker's pace plays"
    for take in passage.takes:
        yield from _take(take)


def _take(take: FoundTake) -> Iterator[str]:
    yield f"      - bpm: {take.bpm:g}" + "  # a guess: correct it" * take.bpm_is_guessed
    if take.pulse != 1:
        yield f'        pulse: "{take.pulse.numerator}:{take.pulse.denominator}"  # steps:beats'
    if take.first_beat_s:
        yield f"        first_beat: {take.first_beat_s:g}  # seconds before the downbeat"
    if list(take.stems) == ["main"]:
        yield f"        audio: {_scalar(take.stems['main'])}"
    else:
        yield "        stems:"
        yield from (
            f"          {_scalar(name)}: {_scalar(file)}" for name, file in take.stems.items()
        )
