"""Ranking sound clips as good or bad to train on. Nothing is moved or changed."""

import csv
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import soundfile
from tqdm import tqdm

from iola.analysis import gait, quality
from iola.core.errors import IolaError
from iola.detection.spectrum import FRAME_HZ, Spectra, spectrogram_of
from iola.detection.weights import load_weights
from iola.shipped import MODELS
from iola.sound_file import SUFFIXES, SUFFIXES_TO_CONVERT, probe
from iola.walks.walk import SoundWalk

PIECE_S = 5.0
"""The classifier learnt from clips this long, so longer walking is judged piece by piece."""
SHORTEST_S = 1.5
"""Less cannot hold three steps."""
PICTURE_S = 6.0
COLUMNS = (
    "rank", "file", "verdict", "score", "prominence_db", "residual_db", "spacing_s",
    "duration_s", "walking_s", "walking", "note",
)  # fmt: skip


@dataclass(frozen=True, slots=True, eq=False)
class Rating:
    verdict: Literal["good", "bad", "unreadable"]
    score: float = 0.0
    """The chance that the clip's walking is good to train on."""
    features: quality.EnergyFeatures | None = None
    duration_s: float = 0.0
    bouts_s: tuple[tuple[float, float], ...] = ()
    note: str = ""
    picture: Spectra | None = None
    """The first seconds of walking, from `picture_s`."""
    picture_s: float = 0.0


class Triage:
    """Finds the walking in a clip, and judges that. `models` take the place of the shipped ones."""

    def __init__(self, models: Iterable[Path] = ()) -> None:
        chosen = {kind: load_weights(MODELS / f"{kind}.npz") for kind in (gait.KIND, quality.KIND)}
        for weights in map(load_weights, models):
            if weights.kind not in chosen:
                raise IolaError(f"{weights.source} is a {weights.kind} model, not triage or gait.")
            chosen[weights.kind] = weights
        self._gait = gait.GaitDetector(chosen[gait.KIND])
        self._judge = quality.QualityJudge(chosen[quality.KIND])

    def rate(self, power: Spectra) -> Rating:
        duration_s = len(power) / FRAME_HZ
        if duration_s < SHORTEST_S or not power.any():
            note = "too short" if duration_s < SHORTEST_S else "silent"
            return Rating("bad", 0, None, duration_s, (), note, _picture(power, 0))
        bouts_s = tuple(self._gait.bouts_s(power))
        pieces = _pieces(power, bouts_s)
        score = float(np.mean([self._judge(each) for each in pieces])) if bouts_s else 0.0
        good = score >= self._judge.threshold
        start_s = bouts_s[0][0] if bouts_s else 0.0
        return Rating(
            "good" if good else "bad",
            score,
            quality.EnergyFeatures(
                *np.mean([quality.features(each) for each in pieces], axis=0).tolist()
            ),
            duration_s,
            bouts_s,
            "" if good else "noisy" if bouts_s else "no walking heard",
            _picture(power, start_s),
            start_s,
        )

    def rate_file(self, path: Path) -> Rating:
        try:
            return self.rate(spectrogram_of(SoundWalk(path, probe(path).duration_s).readings()))
        except (IolaError, soundfile.SoundFileError) as error:
            return Rating("unreadable", note=f"Error: {error}")


def sound_files(source: Path) -> list[Path]:
    """Those in a folder and the folders under it, hidden ones aside; or just this file."""
    if source.is_file():
        return [source]
    if not source.is_dir():
        raise IolaError(f"There is no folder at {source}.")
    found: list[Path] = []
    for folder, below, names in os.walk(source):
        below[:] = [name for name in below if not name.startswith(".")]
        found += [Path(folder, name) for name in names if not name.startswith(".")]
    wanted = SUFFIXES | SUFFIXES_TO_CONVERT
    found = sorted(path for path in found if path.suffix.lower() in wanted and path.is_file())
    if not found:
        raise IolaError(f"{source} holds no sound files (WAV, AIFF, FLAC, Ogg or MP3).")
    return found


def ranked(triage: Triage, source: Path, files: list[Path]) -> list[tuple[str, Rating]]:
    """Each file's name within `source` and its rating, best first."""
    root = source if source.is_dir() else source.parent
    rated = [
        (path.relative_to(root).as_posix(), triage.rate_file(path))
        for path in tqdm(files, "listening", unit="clip", leave=False, disable=None)
    ]
    return sorted(rated, key=lambda each: (each[1].verdict == "unreadable", -each[1].score))


def write_table(path: Path, ranking: list[tuple[str, Rating]]) -> None:
    # The mark tells a spreadsheet that the names are UTF-8. Quotes keep a ; from ending a cell.
    with path.open("w", newline="", encoding="utf-8-sig", errors="backslashreplace") as file:
        csv.writer(file).writerow(COLUMNS)
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        for rank, (name, rating) in enumerate(ranking, start=1):
            features = np.round(rating.features, 2).tolist() if rating.features else [""] * 3
            walking_s = round(sum(to_s - from_s for from_s, to_s in rating.bouts_s), 2)
            bouts = ", ".join(f"{from_s:g} to {to_s:g}" for from_s, to_s in rating.bouts_s)
            verdict = (rank, _as_text(name), rating.verdict, round(rating.score, 3))
            writer.writerow([*verdict, *features, rating.duration_s, walking_s, bouts, rating.note])


def printable(name: str) -> str:
    return "".join(char if char.isprintable() else "?" for char in name)


def _as_text(name: str) -> str:
    """`./` keeps a name such as =1+1.wav from being a formula, and it is still the same path."""
    return name if name[0].isalnum() else f"./{name}"


def _pieces(power: Spectra, bouts_s: tuple[tuple[float, float], ...]) -> list[Spectra]:
    """Those that hold nearly as much walking as any: all of them, if there is none."""
    walking = np.zeros(len(power))
    for from_s, to_s in bouts_s:
        walking[round(from_s * FRAME_HZ) : round(to_s * FRAME_HZ)] = 1
    count = max(1, round(len(power) / FRAME_HZ / PIECE_S))
    shares = np.array([part.mean() for part in np.array_split(walking, count)])
    pieces = np.array_split(power, count)
    return [pieces[index] for index in np.flatnonzero(shares >= 0.75 * shares.max())]


def _picture(power: Spectra, start_s: float) -> Spectra:
    """At half the frame rate, since one is kept for every clip."""
    first = round(start_s * FRAME_HZ)
    return power[first : first + round(PICTURE_S * FRAME_HZ) : 2].copy()
