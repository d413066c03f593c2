"""Live play as in bench_live, with no page, with three, and with songs loading as well.

IOLA_LIVE_MINUTES sets the minutes of each: 2 unless it is given. They take turns a minute at a
time, so that whatever else the computer is doing falls on all alike.
"""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial

import numpy as np

from benchmarks.figure import Figure, Skipped
from benchmarks.live_run import SETTLE_S, Run, real_shoe, run_live
from iola.core.timeline import TICK_S
from iola.shipped import composition_names
from tests.live.page.browser import find_chromium
from tests.rigs.processes import Process, python

SONG = "crosswalk"
TURN_S = 60


def measure() -> Iterator[Figure]:
    if not find_chromium():
        raise Skipped("there is no chromium on PATH")
    shoe = real_shoe()
    choices = {"three pages, one stalled": [], "the same, changing song": composition_names()}
    alone: list[Run] = []
    visited: dict[str, list[Run]] = {name: [] for name in choices}
    for _ in range(max(round(float(os.environ.get("IOLA_LIVE_MINUTES", 2))), 1)):
        alone.append(run_live([SONG], TURN_S, shoe=shoe))
        for name, songs in choices.items():
            visit = partial(_visitors, songs=songs)
            visited[name].append(run_live([SONG, "--page", 0], TURN_S, shoe=shoe, meanwhile=visit))
    yield Figure("no page", _describe(alone))
    for name, runs in visited.items():
        met = _our_gaps(runs) <= _our_gaps(alone)
        yield Figure(name, _describe(runs), "no more gaps of ours than with no page", met)


@contextmanager
def _visitors(iola: Process, songs: Sequence[str]) -> Iterator[None]:
    link = next(line for line in iola.lines if line.startswith("Page: ")).split()[1]
    with python("benchmarks.page_visitors", link, *songs, env={}) as visitors:
        visitors.wait_for("pages are open")
        yield
        with suppress(BrokenPipeError):
            visitors.type("\n")
        if visitors.wait() or "stalled" not in visitors.lines or "steps 0" in visitors.lines:
            raise RuntimeError(f"the pages did not follow:\n{visitors.text}\n{iola.text}")


def _our_gaps(runs: list[Run]) -> int:
    return sum(run.our_gaps for run in runs)


def _describe(runs: list[Run]) -> str:
    ticks_ms = 1000 * np.concatenate([run.ticks_s[round(SETTLE_S / TICK_S) :] for run in runs])
    return (
        f"{_our_gaps(runs)} gaps of ours in {len(runs)} min, of "
        f"{sum(len(run.heard.gaps_s) for run in runs)} in the sound; "
        f"{sum(run.dropouts for run in runs)} on the status line; "
        f"player's CPU {np.mean([run.cpu_share for run in runs]):.1%}; "
        f"99 % of blocks in {np.percentile(ticks_ms, 99):.1f} ms "
        f"(load {np.mean([run.load for run in runs]):.1f})"
    )
