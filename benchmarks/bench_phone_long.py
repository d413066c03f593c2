"""A long walk through the published site in Chromium: dropouts, memory and CPU. Linux only.

IOLA_LIVE_MINUTES sets its length: 2 unless it is given. A simulated walker, who changes pace and
stops at kerbs, is fed as `devicemotion` events. The page records the walk, in pocket mode.
"""

import os
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from benchmarks.figure import Figure
from benchmarks.phone_browser import published, simulated, visiting
from iola.arrays import Times
from tests.rigs.processes import python

PLAN = (
    "108 for 70s, to 124 over 5s, 124 for 50s, stop for 9s, 112 for 60s, to 96 over 6s, "
    "96 for 40s, stop for 4s, 110 for 50s, stop for 6s"
)
SAMPLE_S = 5.0
SETTLING_S = 20.0
"""Until then the browser is still compiling what it has just started."""
AGAIN_S = 20 * 60
"""Crosswalk would end within half an hour, so it is begun again, as by the headphones' button."""
THREADS = {"engine": "DedicatedWorker", "mixer": "AudioW"}
SLIP_S = 0.008
NOTICED_S = 2.0
"""The page judges the card's clock by its last second and a half, and reports a little later."""
FLAT_MB = 20


def threads_cpu_s(process: psutil.Process) -> dict[str, float]:
    used = dict.fromkeys(THREADS, 0.0)
    for thread in process.threads():
        with suppress(OSError):
            name = Path(f"/proc/{process.pid}/task/{thread.id}/comm").read_text()
            for part in (part for part, mark in THREADS.items() if mark in name):
                used[part] += thread.user_time + thread.system_time
    return used | {"page": sum(process.cpu_times()[:2])}


def page_process(browser: psutil.Process) -> psutil.Process:
    """The one that runs the engine's worker, the audio thread and the page."""
    children = browser.children(recursive=True)
    return max(children, key=lambda child: min(threads_cpu_s(child).values()))


def peak_mb(process: psutil.Process) -> float:
    """The kernel's high-water mark. Chromium resets it now and then, so ask often."""
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def dropouts(
    slips_s: Times, counted_s: Times, freezes: list[str], seconds_s: Times
) -> Iterator[Figure]:
    """When a core stands still, so does the simulated card, whatever the page does."""
    frozen_s = np.array([line.split() for line in freezes], float).reshape(-1, 2)

    def clear(times_s: Times) -> int:
        after = (times_s[:, None] > frozen_s[:, 0]) & (
            times_s[:, None] < frozen_s[:, 1] + NOTICED_S
        )
        return int((~after.any(axis=1)).sum())

    yield Figure(
        "Slips of the card's clock; dropouts that the page counted; times that a core froze",
        f"{len(slips_s)}; {len(counted_s)}; {len(frozen_s)}",
    )
    yield Figure(
        f"The first two, in the {clear(seconds_s) / 60:.1f} minutes that came over "
        f"{NOTICED_S:g} s after any freeze",
        f"{clear(slips_s)}; {clear(counted_s)}",
        "none",
        not (clear(slips_s) or clear(counted_s)),
    )


def measure() -> Iterator[Figure]:
    minutes = float(os.environ.get("IOLA_LIVE_MINUTES", 2))
    samples, _ = simulated(PLAN, "body", 60)
    with (
        published() as site,
        visiting(site) as visit,
        visit.first_visit() as phone,
        python("benchmarks.live_probe", env={}) as canary,
    ):
        phone.shows("#loading", "Saved")
        phone.page.evaluate("ear.keeps = false")
        ahead_s = max(
            phone.page.evaluate("performance.now()") / 1000 - time.monotonic() for _ in range(20)
        )
        phone.start(record=True)
        phone.press("Pocket")
        began_s = song_began_s = phone.carry(samples, SAMPLE_S)
        page = page_process(visit.browser)
        peaks = []
        while time.monotonic() - began_s < SETTLING_S:
            peaks.append(peak_mb(page))
            phone.carry(samples, SAMPLE_S, began_s)
        first, first_s, sizes = threads_cpu_s(page), time.monotonic(), list[float]()
        stolen_s = psutil.cpu_times().steal
        while not sizes or time.monotonic() - began_s < 60 * minutes:
            phone.carry(samples, SAMPLE_S, began_s)
            sizes.append(page.memory_info().rss / 1e6)
            peaks.append(peak_mb(page))
            if time.monotonic() - song_began_s > min(AGAIN_S, 40 * minutes):
                phone.page.evaluate("ear.buttons.nexttrack()")
                song_began_s = time.monotonic()
        last, took_s = threads_cpu_s(page), time.monotonic() - first_s
        memory = page.memory_full_info()
        gaps_s, stamps, counted_s, peak = phone.page.evaluate(
            "[ear.gaps_s, ear.stamps, ear.counted_s, ear.peak]"
        )
        phone.page.keyboard.press("Escape")
        # Nothing is drawn in pocket mode, so what the page shows at first is from before it.
        phone.page.wait_for_function("/[1-9]/.test(document.querySelector('#steps').textContent)")
        phone.shows("#delay", "ms in all")
        said, steps = (phone.page.text_content(part) for part in ("#delay", "#steps"))

    zeros_s = np.diff(stamps)[:, 0]
    steady_s = np.median(np.lib.stride_tricks.sliding_window_view(zeros_s, 5), axis=1)[::5]
    slips_s = np.array(stamps)[9::5, 1][np.abs(np.diff(steady_s)) > SLIP_S]
    yield Figure(
        f"Gaps in {minutes:g} minutes of sound ({steps} steps)",
        str(len(gaps_s)),
        "none",
        peak > 0.05 and not (gaps_s or phone.errors),
    )
    seconds_s = np.arange(began_s, first_s + took_s, dtype=float)
    yield from dropouts(slips_s - ahead_s, np.array(counted_s) - ahead_s, canary.lines, seconds_s)
    for start_s, length_s in gaps_s:
        yield Figure(f"A gap at {start_s:.1f} s", f"{1000 * length_s:.0f} ms")
    yield Figure("Latency at the end", said.partition(" in all")[0])
    yield Figure(
        "Resident memory of the page's process: the most; and at the end, what is its alone",
        f"{max(peaks):.0f} MB, {SAMPLE_S * np.argmax(peaks):.0f} s in; {memory.uss / 1e6:.0f} MB",
        "400 MB",
        max(peaks) < 400,
    )
    early, middle, late = (np.median(third) for third in np.array_split(np.repeat(sizes, 3), 3))
    yield Figure(
        "The same, as the median of each third of the walk",
        f"{early:.0f}, {middle:.0f}, {late:.0f} MB",
        f"flat: the last two within {FLAT_MB} MB",
        bool(late - middle < FLAT_MB),
    )
    engine, mixer, whole = (100 * (last[part] - first[part]) / took_s for part in last)
    yield Figure(
        "CPU of the engine's and the mixer's threads, as a share of one core",
        f"{engine:.1f} % + {mixer:.1f} % = {engine + mixer:.1f} %",
        "15 %",
        engine + mixer < 15,
    )
    stolen = (psutil.cpu_times().steal - stolen_s) / took_s
    yield Figure("Time that the host took from this machine, as a share of a core", f"{stolen:.1%}")
    yield Figure("CPU of the page's whole process, decoding and motion included", f"{whole:.1f} %")
