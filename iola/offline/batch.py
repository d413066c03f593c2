"""Renders a folder of walks on every core."""

import multiprocessing
import signal
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any, Protocol, cast

from iola.atomic import clear_scratch
from iola.core.errors import IolaError
from iola.core.song import Song
from iola.offline.render import Summary, walk_files
from iola.sound_file import SUFFIXES

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".gz", ".zip", ".json", ".jsonl", ".xls", ".xlsx")
NOT_WALKS = ("index.csv", "readme.txt", "license.txt", "licence.txt")


@dataclass(frozen=True, slots=True)
class Outcome:
    walk: Path
    summary: Summary | None = None
    fault: str = ""


class FolderJob(Protocol):
    """It is sent to other processes, so it must pickle."""

    def __call__(self, path: Path, name: str) -> Summary: ...

    def outputs(self, name: str) -> tuple[Path, dict[str, Path]]:
        """The sound file, and the other outputs by kind."""


def find_walks(folder: Path) -> dict[str, Path]:
    """The walks in a folder, by a name for their outputs. Labels and later parts are not walks."""
    files = [
        path
        for path in sorted(folder.iterdir())
        if path.is_file()
        and path.suffix.lower() in (*TABLE_SUFFIXES, *SUFFIXES)
        and not path.name.startswith((".", "~$"))
        and not path.name.endswith(".iola.json")
        and path.name.lower() not in NOT_WALKS
    ]
    belongings = {file for path in files for file in walk_files(path) if file != path}
    event_logs = {path.with_suffix(".jsonl") for path in files if path.suffix != ".jsonl"}
    walks = [path for path in files if path not in belongings and path not in event_logs]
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


def render_all(walks: Mapping[str, Path], job: FolderJob) -> Iterator[Outcome]:
    """In order of finishing. A worker that is killed costs the one walk that it had."""
    waiting = sorted(walks.items(), key=lambda item: item[1].stat().st_size)
    busy: dict[Any, _Worker] = {}
    with ExitStack() as stack:

        def hire() -> _Worker:
            return stack.enter_context(closing(_Worker(job)))

        def assign(worker: _Worker) -> None:
            busy[worker.pipe] = worker
            worker.begin(*waiting.pop())  # The longest first.

        for _ in range(min(len(walks), multiprocessing.cpu_count())):
            assign(hire())
        while busy:
            worker = busy.pop(wait(list(busy))[0])
            outcome = worker.outcome()
            if waiting:
                assign(worker if worker.process.is_alive() else hire())
            yield outcome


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


class _Worker:
    def __init__(self, job: FolderJob) -> None:
        context = multiprocessing.get_context("spawn")
        self._job = job
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_work, args=(job, far_end), daemon=True)
        with far_end:
            self.process.start()

    def begin(self, name: str, path: Path) -> None:
        self._name, self._path = name, path
        with suppress(OSError):  # `outcome` finds that it has gone.
            self.pipe.send((name, path))

    def outcome(self) -> Outcome:
        with suppress(EOFError, OSError):
            return cast(Outcome, self.pipe.recv())
        self.process.join()
        output, extras = self._job.outputs(self._name)
        for path in (output, *extras.values()):
            clear_scratch(path if path.is_dir() else path.parent, self.process.pid or 0)
        cause = f"its process ended early (code {self.process.exitcode}). Memory may have run out."
        return Outcome(self._path, fault=cause)

    def close(self) -> None:
        self.process.terminate()
        self.process.join()
        self.pipe.close()


def _work(job: FolderJob, pipe: Any) -> None:
    # Ctrl-C is left to the parent. Its SIGTERM unwinds, which clears the scratch files.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, _unwind)
    with suppress(EOFError, BrokenPipeError):
        while True:
            pipe.send(_attempt(job, *pipe.recv()))


def _attempt(job: FolderJob, name: str, path: Path) -> Outcome:
    try:
        return Outcome(path, job(path, name))
    except IolaError as error:
        return Outcome(path, fault=str(error))
    except OSError as error:
        return Outcome(path, fault=f"{path}: {error.strerror or error}")


def _unwind(*_: object) -> None:
    raise SystemExit(1)
