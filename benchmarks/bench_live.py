"""Live play through a fake MetaWear, bleak, the engine and PortAudio, recorded from JACK.

IOLA_LIVE_MINUTES sets the length of each run: 1 unless it is given. IOLA_LIVE_PARTS chooses among
timing, endurance, cpu, stalls and start_up, with commas between.
"""

import os
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.figure import Figure, Skipped
from benchmarks.live_run import SETTLE_S, Run, real_shoe, run_live
from benchmarks.release import RELEASE, release_tree
from iola.core.timeline import TICK_S
from iola.readings import Samples
from tests.rigs.clicks import click_frames, click_song, nearest_errors
from tests.rigs.compare import beat_errors_s
from tests.rigs.processes import ROOT

SONG = "crosswalk"
STARTS = 4
FLAT_MB = 5.0
STALL_MS = 30
STALLER = f"""
import ctypes, random, threading, time
def stall(hold=ctypes.PyDLL(None).usleep):
    while True:
        time.sleep(random.uniform(0.5, 1.5))
        hold({1000 * STALL_MS})
threading.Thread(target=stall, daemon=True).start()
"""
"""Keeps the interpreter's lock while every core is free, as a slow page fault does."""


def measure() -> Iterator[Figure]:
    shoe, minutes = real_shoe(), float(os.environ.get("IOLA_LIVE_MINUTES", 1))
    parts = {part.__name__: part for part in (timing, endurance, cpu, stalls, start_up)}
    for name in os.environ.get("IOLA_LIVE_PARTS", ",".join(parts)).split(","):
        if name not in parts:
            raise Skipped(f"IOLA_LIVE_PARTS takes {', '.join(parts)}")
        with tempfile.TemporaryDirectory() as folder:
            yield from parts[name](shoe, Path(folder), minutes)


def cpu(shoe: Samples, folder: Path, minutes: float) -> Iterator[Figure]:
    before, now = _side_by_side(shoe, folder, minutes)
    ratio = now.cpu_share / before.cpu_share
    yield Figure(
        f"CPU while recording, against {RELEASE} playing at the same time",
        f"{now.cpu_share:.1%} against {before.cpu_share:.1%}: {1 - ratio:.0%} less "
        f"(load {now.load:.1f})",
        "a third less",
        ratio <= 2 / 3,
    )


def stalls(shoe: Samples, folder: Path, minutes: float) -> Iterator[Figure]:
    before, now = _side_by_side(shoe, folder, minutes, STALLER)
    yield Figure(
        f"gaps with no frozen core, when the interpreter stalls for {STALL_MS} ms every second",
        f"{now.our_gaps} in {minutes:g} min, against {before.our_gaps} for {RELEASE}; "
        f"on the status line {now.dropouts} against {before.dropouts} (load {now.load:.1f})",
        "0",
        not now.our_gaps,
    )


def _side_by_side(shoe: Samples, folder: Path, minutes: float, first: str = "") -> list[Run]:
    """The release and this checkout, each on rigs of its own. Both play the release's song."""

    def run(tree: Path) -> Run:
        arguments = [release / "compositions" / SONG, "--record", tempfile.mkdtemp(dir=folder)]
        return run_live(arguments, 60 * minutes, shoe=shoe, tree=tree, first=first)

    with release_tree() as release, ThreadPoolExecutor(2) as pool:
        return list(pool.map(run, (release, ROOT)))


def start_up(shoe: Samples, folder: Path, minutes: float) -> Iterator[Figure]:
    runs = [run_live([SONG], 0, shoe=shoe) for _ in range(STARTS)]
    ready_s = float(np.median([run.ready_s for run in runs]))
    measured = f"{ready_s:.2f} s (median of {STARTS}; load {os.getloadavg()[0]:.1f})"
    yield Figure("command to ready, with scan and connection", measured, "< 1.5 s", ready_s < 1.5)


def timing(shoe: Samples, folder: Path, minutes: float) -> Iterator[Figure]:
    song, recording = click_song(folder), folder / "clicks.csv"
    arguments = [song, "--record", recording, "--midi-out", "ear"]
    run = run_live(arguments, 60 * minutes, shoe=shoe, keep_audio=True)
    errors_ms = 1000 * np.abs(beat_errors_s(run.heard, song, recording, run.sent_s))
    median_ms = float(np.median(errors_ms))
    yield Figure(
        "beats heard live, against the render of the same arrivals",
        f"median {median_ms:.1f} ms, 95 % within {np.percentile(errors_ms, 95):.1f} ms "
        f"({len(errors_ms)} beats; load {run.load:.1f})",
        "median < 5 ms",
        median_ms < 5,
    )
    clicks_s = run.heard.host_s(click_frames(run.heard.audio))
    # The very last may have been cut off by the end of the run.
    apart_ms = 1000 * np.abs(nearest_errors(run.crashes_s[:-1], clicks_s))
    yield Figure(
        f"MIDI crash note against its sound, after {minutes:g} min",
        f"{apart_ms[-1]:.1f} ms (median of all {len(apart_ms)}: {np.median(apart_ms):.1f} ms)",
        "< 2 ms",
        bool(apart_ms[-1] < 2),
    )


def endurance(shoe: Samples, folder: Path, minutes: float) -> Iterator[Figure]:
    # Twice, because it ends by itself in less than half an hour.
    run = run_live([SONG, SONG, "--record", folder], 60 * minutes, shoe=shoe)
    if "song over" in run.text:
        raise Skipped("the music ended before the run did, so choose fewer minutes")
    yield Figure(
        f"gaps in {minutes:g} min of {SONG}, while recording",
        f"{run.our_gaps} ours, of {len(run.heard.gaps_s)} in the sound; a core froze "
        f"{len(run.freezes_s)} times; {run.dropouts} on the status line (load {run.load:.1f})",
        "0 ours",
        not run.our_gaps,
    )
    early_mb, last_mb = run.memory_mb[len(run.memory_mb) // 5], run.memory_mb[-1]
    yield Figure(
        "the player's memory a fifth of the way through, and at the end",
        f"{early_mb:.0f} MB, {last_mb:.0f} MB (at most {max(run.memory_mb):.0f} MB)",
        "flat, and under 400 MB",
        last_mb - early_mb < FLAT_MB and max(run.memory_mb) < 400,
    )
    yield Figure("CPU, all threads", f"{run.cpu_share:.1%}", "< 10 %", run.cpu_share < 0.1)
    ticks_ms = 1000 * run.ticks_s[round(SETTLE_S / TICK_S) :]
    slow_ms = float(np.percentile(ticks_ms, 99))
    yield Figure(
        "time to make the ticks of one wake-up: median, and 99th percentile",
        f"{np.median(ticks_ms):.2f} ms, {slow_ms:.2f} ms",
        "< 5 ms",
        slow_ms < 1000 * TICK_S / 2,
    )
    yield Figure(
        "Iola's own delay from a sample's arrival to the device",
        f"{run.own_delay_ms - 1000 * TICK_S:.0f} to {run.own_delay_ms:.0f} ms",
        "< 30 ms",
        run.own_delay_ms < 30,
    )
