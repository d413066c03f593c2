"""Renders a folder of walks on every core."""

import multiprocessing
import signal
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from iola.core.errors import IolaError
from iola.core.song import Song
from iola.offline.render import Summary, walk_files
from iola.sound_file import SUFFIXES

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".gz", ".zip")
NOT_WALKS = ("index.csv", "readme.txt", "license.txt", "licence.txt")


@dataclass(frozen=True, slots=True)
class Outcome:
    walk: Path
    summary: Summary | None = None
    fault: str = ""


def find_walks(folder: Path) -> dict[str, Path]:
    """The walks in a folder, by a name for their outputs. Labels and later parts are not walks."""
    files = [
        path
        for path in sorted(folder.iterdir())
        if path.is_file()
        and path.suffix.lower() in (*TABLE_SUFFIXES, *SUFFIXES)
        and not path.name.startswith(".")
        and path.name.lower() not in NOT_WALKS
    ]
    belongings = {file for path in files for file in walk_files(path) if file != path}
    walks = [path for path in files if path not in belongings]
    if not walks:
        raise IolaError(
            f"There are no walks in {folder}. Give a table or a sound file, or their folder."
        )
    short = [
        path.with_suffix("").stem if path.suffix.lower() == ".gz" else path.stem for path in walks
    ]
    uses = Counter(name.casefold() for name in short)
    return {
        name if uses[name.casefold()] == 1 else path.name: path
        for name, path in zip(short, walks, strict=True)
    }


def render_all(
    walks: Mapping[str, Path], render_one: Callable[[Path, str], Summary]
) -> Iterator[Outcome]:
    """In order of finishing. `render_one` is sent to other processes, so it must pickle."""
    longest_first = sorted(walks.items(), key=lambda item: -item[1].stat().st_size)
    workers = min(len(walks), multiprocessing.cpu_count())
    # Leaving the block ends the workers with SIGTERM, on which they clear their scratch files.
    with multiprocessing.get_context("spawn").Pool(workers, _leave_ctrl_c_to_parent) as pool:
        yield from pool.imap_unordered(partial(_attempt, render_one), longest_first)


def reach_table(song: Song, summaries: Sequence[Summary]) -> str:
    """How often each section and take was reached, and in how many of the walks."""
    rows = [("section", "take", "times", "walks")]

    def add(section: str, take: str, counts: list[int]) -> None:
        rows.append((section, take, str(sum(counts)), f"{sum(map(bool, counts))}/{len(counts)}"))

    for name, section in song.sections.items():
        add(name, "", [summary.sections[name] for summary in summaries])
        for index, take in enumerate(section.takes):
            pulse = f" {take.pulse.numerator}:{take.pulse.denominator}" if take.pulse != 1 else ""
            add("", f"{take.bpm:.4g} bpm{pulse}", [each.takes[name, index] for each in summaries])
    first, second = (max(len(row[column]) for row in rows) for column in (0, 1))
    return "\n".join(f"{a:<{first}}  {b:<{second}}  {c:>5}  {d:>7}" for a, b, c, d in rows)


def _leave_ctrl_c_to_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _attempt(render_one: Callable[[Path, str], Summary], job: tuple[str, Path]) -> Outcome:
    name, path = job
    previous = signal.signal(signal.SIGTERM, _unwind)
    try:
        return Outcome(path, render_one(path, name))
    except IolaError as error:
        return Outcome(path, fault=str(error))
    except OSError as error:
        return Outcome(path, fault=f"{path}: {error.strerror or error}")
    finally:
        signal.signal(signal.SIGTERM, previous)


def _unwind(*_: object) -> None:
    raise SystemExit(1)
