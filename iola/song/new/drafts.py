"""From a folder of bounces to passages: takes, with their tempo, downbeat and length."""

import os
import re
from dataclasses import dataclass, field
from fractions import Fraction
from math import log
from pathlib import Path, PurePath

from iola.core.errors import IolaError
from iola.core.timeline import BeatMap
from iola.song import fit
from iola.song.assets import MAX_FILES, admit
from iola.song.contour import Contour, together, trace
from iola.song.new.names import Naming, read_names
from iola.sound_file import SUFFIXES, SUFFIXES_TO_CONVERT, probe

_FOLDERS_DEEP = 3
_LOSSY = (".mp3", ".ogg", ".oga", ".opus")
_USUAL_BPM = 112
"""A tempo that is not in the name is taken to be the one nearest an ordinary walk."""
_EXACT_BEATS = 0.03
_SHORTEST_S = 0.2


@dataclass(slots=True)
class FoundTake:
    bpm: float
    pulse: Fraction
    stems: dict[str, PurePath]
    contour: Contour
    bpm_is_guessed: bool
    first_beat_s: float = 0.0

    @property
    def beat_map(self) -> BeatMap:
        return BeatMap.steady(self.bpm, self.first_beat_s)

    @property
    def beats(self) -> float:
        """All that the files hold, tail and all."""
        return self.beat_map.beat_at(self.contour.duration_s)


@dataclass(slots=True)
class Draft:
    name: str
    order: int | None
    takes: list[FoundTake] = field(default_factory=list)

    def bars(self) -> tuple[int, int]:
        """How many bars there are before the tail, and how many beats each has."""
        beats = min(take.beats for take in self.takes)
        whole = all(abs(take.beats - round(beats)) < _EXACT_BEATS for take in self.takes)
        if whole and round(beats) % 4 and not round(beats) % 3:
            first = self.takes[0]
            if beats < 4 or fit.carries_on(
                first.contour, first.beat_map, round(beats) - 2, round(beats) - _EXACT_BEATS
            ):
                return round(beats) // 3, 3
        if beats < 3:
            return 1, max(round(beats), 1)
        held = max(int((beats + 0.25) / 4), 1)
        # Phrases come in fours and twos, so that is where a tail is likeliest to begin.
        for bars in (held // 8 * 8, held // 4 * 4, held // 2 * 2, held - 1):
            if 0 < bars < held and all(
                fit.dies_away(take.contour, take.beat_map, 4 * bars) for take in self.takes
            ):
                return bars, 4
        return held, 4

    def fill_beats(self) -> int:
        beats = min(take.beats for take in self.takes)
        for length in (1, 2, 4, 8):
            if beats > length + 0.5 and all(
                fit.dies_away(take.contour, take.beat_map, length) for take in self.takes
            ):
                return length
        exact = abs(beats - round(beats)) < _EXACT_BEATS
        return min(max(round(beats) if exact else 2 ** int(log(max(beats, 1), 2)), 1), 16)


def find_passages(folder: Path, notes: list[str]) -> tuple[list[Draft], PurePath | None]:
    """The passages, and a crash if there is one. What was left out is added to `notes`."""
    contours = _readable(folder, notes)
    crashes = [
        file
        for file in contours
        if re.search(r"crash|cymbal", file.stem, re.I)
        and not re.search(r"fill|\d{2}", file.stem, re.I)
    ]
    files = [file for file in contours if file not in crashes] or list(contours)
    groups: dict[tuple[object, ...], dict[PurePath, Naming]] = {}
    for file, naming in read_names(files).items():
        groups.setdefault((naming.section, naming.bpm, naming.pulse, naming.variation), {})[
            file
        ] = naming
    passages: dict[str, Draft] = {}
    named_bpms = {
        naming.bpm for group in groups.values() for naming in group.values() if naming.bpm
    }
    for group in groups.values():
        naming = next(iter(group.values()))
        stems = _stems(group, notes)
        contour = together([(contours[file], 1.0) for file in stems.values()])
        bpm = naming.bpm or _guess_bpm(contour, named_bpms)
        take = FoundTake(bpm, naming.pulse, stems, contour, not naming.bpm)
        downbeat_s = fit.true_downbeat_s(contour, take.beat_map, round(take.beats))
        if downbeat_s and not take.bpm_is_guessed and downbeat_s < contour.duration_s - _SHORTEST_S:
            take.first_beat_s = round(downbeat_s, 3)
        passages.setdefault(naming.section, Draft(naming.section, naming.order)).takes.append(take)
    for passage in passages.values():
        passage.takes.sort(key=lambda take: take.bpm * take.pulse)
    return list(passages.values()), next(iter(crashes), None)


def _sound_files(folder: Path) -> list[PurePath]:
    """Lossless files come first, so that one is preferred to its own MP3."""
    files: list[PurePath] = []
    for root, folders, names in os.walk(folder):
        inside = PurePath(root).relative_to(folder)
        deeper = len(inside.parts) < _FOLDERS_DEEP
        folders[:] = [name for name in folders if deeper and not name.startswith((".", "__"))]
        files += (
            inside / name
            for name in names
            if not name.startswith(".")
            and PurePath(name).suffix.lower() in SUFFIXES | SUFFIXES_TO_CONVERT
        )
        if len(files) > MAX_FILES:
            raise IolaError(
                f"{folder} holds over {MAX_FILES:,} sound files. Give one song's folder."
            )
    return sorted(files, key=lambda file: (file.suffix.lower() in _LOSSY, file.as_posix().lower()))


def _readable(folder: Path, notes: list[str]) -> dict[PurePath, Contour]:
    contours = {}
    for file in _sound_files(folder):
        try:
            if not file.as_posix().replace("\xa0", " ").isprintable() or "\\" in file.as_posix():
                raise IolaError(f"{file!r} has a character that a song cannot name. Rename it.")
            admit(probe(folder / file), str(file))
            try:
                contours[file] = trace(folder / file)
            except IolaError as error:
                raise IolaError(f"{file} {error}") from error
        except IolaError as error:
            notes.append(f"Left out: {error}")
    if not contours:
        example = 'Put your bounces there, named like "Verse 112bpm Drums.wav" or verse_112.flac.'
        raise IolaError(
            f"{folder} holds no sound that Iola can read. {notes[0] if notes else example}"
        )
    return contours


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


def _guess_bpm(contour: Contour, others: set[float]) -> float:
    """The tempo of another take, if that makes this one whole bars; else 2, 4, 8... beats."""
    for bpm in sorted(others):
        bars = contour.duration_s * bpm / 240
        if round(bars) and abs(bars - round(bars)) < _EXACT_BEATS / 4:
            return bpm
    if len(others) == 1 or contour.duration_s < 2 * _SHORTEST_S:
        return min(others, default=_USUAL_BPM)
    beats: int = 2 ** max(round(log(contour.duration_s * _USUAL_BPM / 60, 2)), 0)
    bpm = 60 * beats / contour.duration_s
    return round(bpm * (fit.true_tempo_ratio(contour, BeatMap.steady(bpm), beats) or 1), 2)
