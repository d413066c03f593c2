"""A simulated walk with stops, link losses and song changes: memory, drift and the recording.

IOLA_WALK_HOURS sets its length: 8 unless it is given. Ctrl-C reports on the laps so far.
"""

import os
import tempfile
import time
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
from tqdm import tqdm

from benchmarks.clicks import misses_ms
from benchmarks.figure import Figure
from benchmarks.long_walk import LAP_S, Lap, LongWalk
from iola.walks.read import load_walk
from iola.walks.walk import MotionWalk

PARTS = 8
FLAT_MB, STEADY_MS, ON_STEP_MS, LEAST_SHARE = 5.0, 5.0, 50.0, 0.8


def measure() -> Iterator[Figure]:
    hours = float(os.environ.get("IOLA_WALK_HOURS", 8))
    with tempfile.TemporaryDirectory() as folder:
        began_s, walk = time.process_time(), LongWalk(Path(folder))
        count, laps = max(round(hours * 3600 / LAP_S), 2), []
        with suppress(KeyboardInterrupt):
            for lap in tqdm(walk.walk(count), total=count, unit="lap", leave=False):
                laps.append(lap)
        speed = len(laps) * LAP_S / (time.process_time() - began_s)
        yield Figure(
            "simulated", f"{len(laps) * LAP_S / 3600:.3g} h, at {speed:.0f} times real time"
        )
        yield from _sound(laps)
        yield from _upkeep(walk, laps)
        yield _recording(walk)


def _sound(laps: Sequence[Lap]) -> Iterator[Figure]:
    medians_ms, shares = [], []
    for numbers in np.array_split(range(len(laps)), min(PARTS, len(laps))):
        part = [laps[number] for number in numbers]
        misses = np.concatenate([misses_ms(lap.clicks_s, lap.steps_s) for lap in part])
        medians_ms.append(np.median(misses))
        shares.append((np.abs(misses) < ON_STEP_MS).sum() / sum(len(lap.steps_s) for lap in part))
    yield Figure(
        f"heard beat after the true step: the median in each of {len(shares)} parts",
        f"{', '.join(f'{each:.1f}' for each in medians_ms)} ms",
        f"within {STEADY_MS:g} ms of each other",
        bool(np.ptp(medians_ms) < STEADY_MS),
    )
    yield Figure(
        f"steps with a beat within {ON_STEP_MS:g} ms, starts and link losses included",
        ", ".join(f"{share:.0%}" for share in shares),
        f"> {LEAST_SHARE:.0%} in each",
        bool(min(shares) > LEAST_SHARE),
    )


def _upkeep(walk: LongWalk, laps: Sequence[Lap]) -> Iterator[Figure]:
    early_mb, last_mb = laps[len(laps) // PARTS].memory_mb, laps[-1].memory_mb
    yield Figure(
        "memory an eighth of the way through, and at the end",
        f"{early_mb:.1f} MB, {last_mb:.1f} MB",
        f"< {FLAT_MB:g} MB more",
        last_mb - early_mb < FLAT_MB,
    )
    troubles = walk.playhead.dropouts + len(walk.warnings)
    yield Figure("dropouts and warnings", str(troubles), "0", not troubles)
    changes = len(walk.songs_begun) - 1
    yield Figure("song changes made", f"{changes} of {len(laps)}", "all", changes == len(laps))


def _recording(walk: LongWalk) -> Figure:
    read = load_walk(walk.recorder.path)
    assert isinstance(read, MotionWalk)
    accel_g = read.sensors[0].accel_g
    same = zlib.crc32(accel_g.tobytes()) == walk.checksum
    return Figure(
        "the recording, read back",
        f"{len(accel_g):,} of {walk.samples:,} samples, {'the same' if same else 'not the same'} "
        f"bit for bit; {read.duration_s / 3600:.3f} h in {len(walk.recorder.paths)} files",
        "whole",
        same,
    )
