"""Whether the music changes the pace of a simulated walker who answers it."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.clicks import Studio
from benchmarks.figure import Figure
from benchmarks.responsive import pull

PACES = (90, 110, 160)
LENGTH_S = 120
UNNOTICED = 0.005
"""A quarter of the walker's own step-to-step variation."""


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        studio = Studio(Path(folder))
        section = studio.section(4, dict.fromkeys(PACES, 1000))
        for lead_ms in (0, 30, -30):
            song = studio.song({"verse": section}, lead=f"{lead_ms}ms")
            pulls = [
                pull(song, pace, LENGTH_S, seed=pace + latency_ms, latency_ms=latency_ms)
                for pace in PACES
                for latency_ms in (0, 250)
            ]
            if lead_ms:
                target = "faster" if lead_ms > 0 else "slower"
                met = all(each * lead_ms > 0 and abs(each) > UNNOTICED for each in pulls)
            else:
                target, met = f"within {UNNOTICED:.1%}", max(map(abs, pulls)) < UNNOTICED
            measured = f"{min(pulls):+.1%} to {max(pulls):+.1%}"
            yield Figure(f"change of pace with lead {lead_ms} ms", measured, target, met)
