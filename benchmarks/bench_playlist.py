"""`iola play` on a folder of 1,000 four-minute MP3s that it has never seen, recorded from JACK."""

import os
import re
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import psutil

from benchmarks.clicks import steps, walk_of
from benchmarks.figure import Figure
from benchmarks.live_run import run_live
from iola.offline.render import render
from tests.rigs.processes import Process

TRACKS, TRACK_S, PACES = 1000, 240, (110, 122)
SKIPS, SKIP_EVERY_S = 4, 15


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        (music := Path(folder, "music")).mkdir()
        for pace in PACES:
            render("crosswalk", walk_of(steps((pace, TRACK_S))), Path(folder, f"{pace}.mp3"))
        for number in range(TRACKS):
            (music / f"{number}.mp3").hardlink_to(Path(folder, f"{PACES[number % len(PACES)]}.mp3"))
        yield from listen(music, Path(folder, "home"))


def listen(music: Path, home: Path) -> Iterator[Figure]:
    memory_mb, started_s = [], []

    @contextmanager
    def skipping(iola: Process) -> Iterator[None]:
        started_s.append(iola.started_s)
        iola.wait_for("Song ")
        for _ in range(SKIPS):
            for _ in range(5 * SKIP_EVERY_S):
                time.sleep(0.2)
                memory_mb.append(_resident_mb(psutil.Process(iola.popen.pid)))
            iola.type("n")
        yield

    at_home = f"import os; os.environ['IOLA_HOME'] = {str(home)!r}"
    arguments = [music, "--sensor", "sim:112"]
    run = run_live(arguments, 0, keep_audio=True, meanwhile=skipping, first=at_home)
    load = f"load {os.getloadavg()[0]:.1f}"
    music_s = float(run.heard.host_s(np.flatnonzero(run.heard.audio)[:1])[0]) - started_s[0]
    yield Figure("from the command to music", f"{music_s:.1f} s ({load})", "< 10 s", music_s < 10)
    most_mb = max(memory_mb)
    yield Figure("most memory, with the worker's", f"{most_mb:.0f} MB", "< 400 MB", most_mb < 400)
    yield Figure(
        f"gaps over {run.text.count('Song ')} tracks, while the rest are read",
        f"{run.our_gaps} ours, of {len(run.heard.gaps_s)} in the sound; {run.dropouts} on the "
        f"status line; slowest wake-up {1000 * run.ticks_s.max():.0f} ms",
        "0 ours",
        not run.our_gaps,
    )


def _resident_mb(process: psutil.Process) -> float:
    """Less shared memory, which is the JACK server's: about 110 MB in every client."""
    total_kb = 0
    for each in (process, *process.children(recursive=True)):
        with suppress(OSError):
            status = Path(f"/proc/{each.pid}/status").read_text()
            total_kb += sum(map(int, re.findall(r"Rss(?:Anon|File):\s*(\d+)", status)))
    return total_kb * 1024 / 1e6
