"""One timed run of `iola play` on the test rigs, watched from outside."""

import json
import os
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import psutil

from benchmarks.figure import Skipped, data_folder
from iola.arrays import Times
from iola.live import worker
from iola.readings import Samples
from iola.walks.read import load_walk
from iola.walks.walk import MotionWalk
from tests.rigs.bluetooth import Bluetooth, Board
from tests.rigs.jack import DEVICE, Capture, Heard, Jack
from tests.rigs.processes import PATIENCE_S, ROOT, Missing, Process, python, start_iola, wait_until

REAL_WALK = "walks/movingreality/pp02_000_leftfoot.csv.gz"
SETTLE_S = 10.0
"""Stems are still being decoded, and the first steps have yet to start the music."""
SAME_MOMENT_S = 0.15
"""A gap is heard one device buffer after whatever caused it."""


@dataclass(frozen=True)
class Run:
    ready_s: float
    text: str
    cpu_share: float
    memory_mb: list[float]
    """Resident, every few seconds."""
    ticks_s: Times
    """For each tick, how long it took to make with those that were made together with it."""
    crashes_s: Times
    """When each crash note went to RtMidi. JACK itself times MIDI only to a period."""
    own_delay_ms: float
    dropouts: int
    """As the status line counts them, with any xrun that JACK reports of another client."""
    heard: Heard
    freezes_s: list[tuple[float, float]]
    """When the computer itself failed to run a process of the highest priority."""
    sent_s: list[float]
    load: float

    @property
    def our_gaps(self) -> int:
        """Gaps in the sound, less those that came with a freeze of the whole computer."""
        return sum(
            not any(start_s <= gap_s <= end_s + SAME_MOMENT_S for start_s, end_s in self.freezes_s)
            for gap_s in self.heard.gaps_s
        )


def real_shoe() -> Samples:
    walk = load_walk(data_folder() / REAL_WALK)
    assert isinstance(walk, MotionWalk)
    return walk.sensors[0]


def run_live(
    arguments: Sequence[object],
    duration_s: float,
    *,
    shoe: Samples | None = None,
    keep_audio: bool = False,
    meanwhile: Callable[[Process], AbstractContextManager[object]] = nullcontext,
    tree: Path = ROOT,
    first: str = "",
) -> Run:
    """`shoe` is replayed by a fake MetaWear. `meanwhile` is entered once Iola is ready.

    Iola and its probe come from the checkout at `tree`, and start after the Python in `first`.
    """
    with ExitStack() as stack:
        try:
            jack = stack.enter_context(Jack())
            boards = [Board(shoe, loss=0.005, drift=0.005)] if shoe else []
            radio = stack.enter_context(Bluetooth(*boards))
        except Missing as reason:
            raise Skipped(str(reason)) from reason
        capture = stack.enter_context(Capture(jack, keep_audio=keep_audio))
        canary = stack.enter_context(python("benchmarks.live_probe", env={}))
        notes = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "notes.json"
        probe = (
            f"import sys; sys.path.insert(0, {str(tree)!r})\n{first}\n"
            f"from benchmarks.live_probe import attach; attach({str(notes)!r})"
        )
        sensor = ["--sensor", "metawear"] if shoe else []
        iola = stack.enter_context(
            start_iola(
                "play", *arguments, *sensor, "--device", DEVICE, rigs=[jack, radio], first=probe
            )
        )
        ready_s = iola.wait_for("Ready") - iola.started_s
        with meanwhile(iola):
            cpu_share, memory_mb, load = _watch(psutil.Process(iola.popen.pid), duration_s)
        ended_s = time.perf_counter()
        if iola.stop():
            raise RuntimeError(iola.text)
        heard = capture.heard()
        heard = replace(heard, gaps_s=[gap_s for gap_s in heard.gaps_s if gap_s < ended_s])
        noted = json.loads(notes.read_text())
        freezes = (line.split() for line in canary.lines)
        return Run(
            ready_s=ready_s,
            text=iola.text,
            cpu_share=cpu_share,
            memory_mb=memory_mb,
            ticks_s=np.array(noted["ticks_s"]),
            crashes_s=np.array(noted["crashes_s"]),
            own_delay_ms=noted["own_delay_ms"],
            dropouts=noted["dropouts"],
            heard=heard,
            freezes_s=[(float(start_s), float(end_s)) for start_s, end_s in freezes],
            sent_s=radio.sent_s() if shoe else [],
            load=load,
        )


def _is_decoding(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        workers = [child for child in process.children() if worker.__name__ in child.cmdline()]
        before = [each.cpu_times() for each in workers]
        time.sleep(len(workers))
        return [each.cpu_times() for each in workers] != before
    return False


def _watch(process: psutil.Process, duration_s: float) -> tuple[float, list[float], float]:
    time.sleep(min(SETTLE_S, duration_s))
    if duration_s:
        wait_until(lambda: not _is_decoding(process), "the song to be decoded", 10 * PATIENCE_S)
    began_s, cpu_s = time.perf_counter(), sum(process.cpu_times()[:2])
    memory_mb, loads = [], [os.getloadavg()[0]]
    while (left_s := began_s + duration_s - SETTLE_S - time.perf_counter()) > 0:
        time.sleep(min(left_s, 5))
        memory_mb.append(process.memory_info().rss / 1e6)
        loads.append(os.getloadavg()[0])
    cpu_share = (sum(process.cpu_times()[:2]) - cpu_s) / (time.perf_counter() - began_s)
    return cpu_share, memory_mb, float(np.mean(loads))
