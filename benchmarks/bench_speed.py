"""Time and memory of whole commands, each run as a process of its own on one core."""

import compileall
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import iola
from benchmarks.figure import Figure, Skipped, data_folder
from benchmarks.release import RELEASE, release_tree
from iola.shipped import composition_names

SIX_MINUTES = (
    "100 for 1min, to 125 over 10s, 125 for 80s, to 88 over 10s, 88 for 1min, stop for 20s,"
    " 112 for 2min"
)
REPEATS = 5


@dataclass(frozen=True)
class Cost:
    wall_s: float
    peak_mb: float
    halfway_mb: float


def measure() -> Iterator[Figure]:
    if not hasattr(os, "sched_setaffinity"):
        raise Skipped("holding a process to one core needs Linux")
    with TemporaryDirectory() as name:
        folder = Path(name)
        help_s = _best("--help")
        yield Figure("`iola --help`", f"{help_s:.2f} s", "0.2 s", help_s <= 0.2)
        detect_s = _best("detect", _simulated(folder, "short", "110 for 30s"))
        yield Figure("`iola detect`, 30 s at 200 Hz", f"{detect_s:.2f} s", "0.7 s", detect_s <= 0.7)
        yield from _scaling(folder)
        walk = data_folder() / "walks/iolawalker/test200hz.csv"
        yield from _against_release(walk, folder)
        for song in composition_names():
            speed = 313 / _best("render", song, walk, "-o", folder / "out.wav", repeats=3)
            what = f"Render of {song} to WAV, the paper's walk (313 s), start-up included"
            yield Figure(what, f"{speed:.0f} times real time", "50", speed >= 50)


def _against_release(walk: Path, folder: Path) -> Iterator[Figure]:
    """Both play the released Crosswalk, so that they have the same music to make."""
    with release_tree() as release:
        for tree in (release, Path(iola.__file__).parents[1]):
            compileall.compile_dir(tree / "iola", quiet=1)
        render = "render", release / "compositions/crosswalk", walk, "-o", folder / "out.wav"
        for cores in (1, 2):
            turns = [
                [_run(*render, tree=tree, cores=cores).wall_s for tree in (release, None)]
                for _ in range(REPEATS)
            ]
            then_s, now_s = map(min, zip(*turns, strict=True))
            yield Figure(
                f"Render of the paper's walk, taking turns with {RELEASE}; cores: {cores}",
                f"{then_s / now_s:.2f} times as fast: {now_s:.2f} s and {then_s:.2f} s",
                "1.5 times",
                then_s / now_s >= 1.5,
            )


def _scaling(folder: Path) -> Iterator[Figure]:
    short, long = (
        _run("render", "crosswalk", _simulated(folder, name, plan), "-o", folder / "out.wav")
        for name, plan in (("six", SIX_MINUTES), ("sixty", ", ".join([SIX_MINUTES] * 10)))
    )
    ratio = long.wall_s / short.wall_s
    yield Figure(
        "Render of a simulated hour beside six minutes, 200 Hz",
        f"{long.wall_s:.1f} s and {short.wall_s:.1f} s: {ratio:.1f} times",
        "11 times",
        ratio <= 11,
    )
    yield Figure(
        "Peak memory of the same two",
        f"{long.peak_mb:.0f} MB ({long.halfway_mb:.0f} MB by halfway) and {short.peak_mb:.0f} MB",
        "400 MB, and flat",
        long.peak_mb < min(400, 1.1 * long.halfway_mb),
    )


def _simulated(folder: Path, name: str, plan: str) -> Path:
    path = folder / f"{name}.csv"
    _run("simulate", plan, "--placement", "shoe", "--rate", "200", "-o", path)
    return path


def _best(*arguments: str | Path, repeats: int = REPEATS) -> float:
    return min(_run(*arguments).wall_s for _ in range(repeats))


def _run(*arguments: str | Path, tree: Path | None = None, cores: int = 1) -> Cost:
    allowed = sorted(os.sched_getaffinity(0))[-cores:]
    command = [sys.executable, "-m", "iola", *map(str, arguments)]
    started_s = time.perf_counter()
    process = subprocess.Popen(
        command,
        cwd=tree,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: os.sched_setaffinity(0, allowed),
    )
    peaks_mb, status = [0.0], Path(f"/proc/{process.pid}/status")
    # The peak that wait4 reports would include this process's memory, inherited at the fork.
    while process.poll() is None:
        lines = [line for line in status.read_text().splitlines() if line.startswith("VmHWM")]
        peaks_mb += [int(line.split()[1]) / 1024 for line in lines]
        time.sleep(0.005)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return Cost(time.perf_counter() - started_s, peaks_mb[-1], peaks_mb[len(peaks_mb) // 2])
