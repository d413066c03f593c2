"""Beats and crashes against real walkers' steps, from the rendered sound, through 200 ms."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.bench_following import TAKES, UNSTEADY_S, crash_song
from benchmarks.clicks import CRASH_HZ, Studio, listen, misses_ms
from benchmarks.figure import Figure, data_folder
from iola.arrays import Times
from iola.core.pace.limits import LONGEST_STRIDE_S
from iola.core.song import Song
from iola.simulation.gait import sensor_signal
from iola.simulation.pace_plan import parse_plan
from iola.simulation.walker import simulate_footfalls
from iola.training.corpus import load_example
from iola.training.index import Recording, find_recordings
from iola.training.scoring import within
from iola.walks.walk import MotionWalk

LATENCY_MS = 200
MISS_MS = 50
RELEASED_CRASHES = 722
"""In 5/4, on the same walks, at 123be66."""
ODD_STRIDE = 0.1
"""A stride this far from the walk's median is part of a turn or a stumble."""
RECOVERY_STEPS = 4
BEAT_TARGETS_MS = {
    ("hugadb_walk", "foot"): 12,
    ("hugadb_walk", "shin"): 15,
    ("hugadb_walk", "thigh"): 15,
    ("simul_hand", "arm"): 30,
    ("weallwalk_raw", "thigh"): 25,
}
KERBS = ", ".join(f"{100 + 2 * n} for 9s, stop for {3 + n % 5}s" for n in range(11))


@dataclass(frozen=True)
class Timing:
    """One walk, inside its labelled spans. Misses are signed: late is positive."""

    beat_misses_ms: Times
    steady_changes: Times
    recovered: list[bool]
    crash_misses_ms: Times
    longest_wait_bars: int


def measure() -> Iterator[Figure]:
    recordings = find_recordings([data_folder() / "walks"], "test")
    healthy = [each for each in recordings if each.activity.endswith("healthy")]
    with TemporaryDirectory() as folder, ProcessPoolExecutor() as pool:
        studio = Studio(Path(folder))
        for beats in (5, 4):
            yield from _crashes(_play(pool, crash_song(studio, beats), healthy), beats)
        groove = studio.song({"a": studio.section(4, TAKES)})
        turns = [each for walk in _play(pool, groove, healthy) for each in walk.recovered]
        yield _recovery("a turn or a stumble, healthy `truong`", turns)
        yield _recovery("a kerb, simulated", _kerbs(groove, "shoe") + _kerbs(groove, "body"))
        for (name, limb), target_ms in BEAT_TARGETS_MS.items():
            chosen = [each for each in recordings if (each.set, each.limb) == (name, limb)]
            yield from _beats(f"`{name}`, {limb}", _play(pool, groove, chosen), target_ms)


def _play(pool: Executor, song: Song, recordings: Sequence[Recording]) -> list[Timing]:
    return list(pool.map(partial(time_walk, song), recordings))


def time_walk(song: Song, recording: Recording) -> Timing:
    example = load_example(recording)
    heard, steps_s = listen(song, example.walk, latency_ms=LATENCY_MS), example.times_s

    def misses(times_s: Times) -> Times:
        times_s = times_s[within(times_s, example.spans_s)]
        late: Times = 1000 * (times_s - steps_s[np.abs(times_s[:, None] - steps_s).argmin(axis=1)])
        return late

    strides_s = steps_s[2:] - steps_s[:-2]
    odd = np.append([True, True], np.abs(strides_s / np.median(strides_s) - 1) > ODD_STRIDE)
    beats_s = heard.times_s[(heard.times_s > steps_s[0]) & (heard.times_s < steps_s[-1])]
    unsteady_s = np.append(steps_s[odd], steps_s[-1])
    steady = np.abs(beats_s[:, None] - unsteady_s).min(axis=1) > UNSTEADY_S
    lengths_s = np.diff(beats_s)
    changes = np.abs(lengths_s[1:] / lengths_s[:-1] - 1)
    recovered = [
        bool(np.abs(heard.times_s - steps_s[last + RECOVERY_STEPS]).min(initial=1) < MISS_MS / 1000)
        for last in np.flatnonzero(odd[: -RECOVERY_STEPS - 1]).tolist()
        if last > 2 * RECOVERY_STEPS and not odd[last + 1 : last + RECOVERY_STEPS + 2].any()
    ]
    bars = "".join(
        "b" if event.type == "beat" else " "
        for event in heard.events
        if event.type in ("section", "music")
        or (event.type == "beat" and event.details["beat"] == 1)
    )
    return Timing(
        misses(heard.times_s),
        changes[steady[:-2] & steady[2:] & within(beats_s, example.spans_s)[1:-1]],
        recovered,
        misses(heard.at(CRASH_HZ)),
        max(map(len, bars.split()), default=1) - 1,
    )


def _kerbs(song: Song, placement: str) -> list[bool]:
    footfalls = simulate_footfalls(parse_plan(KERBS))
    samples = sensor_signal(footfalls, "shoe" if placement == "shoe" else "body")
    beats_s = listen(song, MotionWalk(None, (samples,)), latency_ms=LATENCY_MS).times_s
    steps_s = np.array([footfall.time_s for footfall in footfalls])
    firsts = np.flatnonzero(np.diff(steps_s) > LONGEST_STRIDE_S / 2) + 1
    return list(np.abs(misses_ms(steps_s[firsts + RECOVERY_STEPS], beats_s)) < MISS_MS)


def _recovery(after: str, recovered: list[bool]) -> Figure:
    share = float(np.mean(recovered))
    what = f"A beat within {MISS_MS} ms of the fourth step after {after}"
    return Figure(what, f"{share:.0%} of {len(recovered)}", "90%", share >= 0.9)


def _crashes(walks: list[Timing], beats: int) -> Iterator[Figure]:
    sizes_ms = np.abs(np.concatenate([walk.crash_misses_ms for walk in walks]))
    missed, (median_ms, p90_ms) = np.mean(sizes_ms > MISS_MS), np.percentile(sizes_ms, [50, 90])
    yield Figure(
        f"Crashes in {beats}/4, healthy `truong` ({len(walks)} walks)",
        f"{missed:.1%} over {MISS_MS} ms; median {median_ms:.1f} ms, p90 {p90_ms:.0f} ms; "
        f"{len(sizes_ms)} crashes",
        "8%; 13 ms",
        bool(missed <= 0.08 and median_ms <= 13),
    )
    if beats == 5:
        share = len(sizes_ms) / RELEASED_CRASHES
        yield Figure("As many crashes as at 123be66", f"{share:.0%}", "70%", share >= 0.7)
    wait = max(walk.longest_wait_bars for walk in walks)
    yield Figure("The longest that a branch was put off", f"{wait} bars", "2 bars", wait <= 2)


def _beats(name: str, walks: list[Timing], target_ms: float) -> Iterator[Figure]:
    misses = np.concatenate([walk.beat_misses_ms for walk in walks])
    median_ms, p90_ms = np.percentile(np.abs(misses), [50, 90])
    yield Figure(
        f"Beats from a step: {name} ({len(walks)} walks)",
        f"median {median_ms:.1f} ms, p90 {p90_ms:.0f} ms; signed {np.median(misses):+.1f} ms",
        f"{target_ms} ms",
        bool(median_ms <= target_ms),
    )
    changes = np.concatenate([walk.steady_changes for walk in walks])
    change = float(np.percentile(changes, 95))
    measured = f"{change:.1%} of {len(changes)} beats"
    yield Figure(
        f"Beat to beat change in steady walking, p95: {name}", measured, "3%", change < 0.03
    )
