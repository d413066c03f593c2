"""The tables that `iola evaluate` prints."""

import math
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from iola.training.findings import Trial
from iola.training.papers.counting.measures import score_counts
from iola.training.papers.counting.signals import true_count
from iola.training.scoring import BIAS_REACH_S, median, total

Groups: TypeAlias = Mapping[str, Sequence[Trial]]

SWEEP_MS = range(0, 251, 25)
"""The paper's 0 to 50 samples at 200 Hz, five at a time."""
TIMING_TOLERANCE_MS = 75


def sweep_table(trials: Sequence[Trial]) -> str:
    rows = []
    for tolerance_ms in SWEEP_MS:
        events = total(trial.events(tolerance_ms / 1000) for trial in trials)
        samples = total(trial.samples(tolerance_ms / 1000) for trial in trials)
        rows.append(
            {
                "tolerance ms": str(tolerance_ms),
                "hits": str(events.hits),
                "missed": str(events.missed),
                "false": str(events.false),
                "precision": f"{events.precision:.3f}",
                "recall": f"{events.recall:.3f}",
                "F1": f"{events.f1:.3f}",
                "per-sample precision": f"{samples.precision:.3f}",
                "per-sample F1": f"{samples.f1:.3f}",
            }
        )
    return table("Footfalls, matched one to one", rows)


def group_table(groups: Groups) -> str:
    rows = []
    for name, trials in groups.items():
        strict = total(trial.events(0.05) for trial in trials)
        timed = total(trial.events(TIMING_TOLERANCE_MS / 1000) for trial in trials)
        near = total(trial.events(BIAS_REACH_S) for trial in trials)
        sizes_s = np.abs(timed.errors_s)
        offsets_s = [trial.offset_s for trial in trials if trial.example.trailing]
        rows.append(
            {
                "group": name,
                "walks": str(len(trials)),
                "F1 50 ms": f"{strict.f1:.3f}",
                f"F1 {TIMING_TOLERANCE_MS} ms": f"{timed.f1:.3f}",
                "median error": _ms(timed.median_error_s),
                "p90 error": _ms(np.percentile(sizes_s, 90) if timed.hits else math.nan),
                "delay": _ms(timed.median_delay_s),
                "offset removed": _ms(float(np.median(offsets_s)) if offsets_s else math.nan),
                "signed error": _ms(median(near.errors_s), "+"),
            }
        )
    return table(f"Timing of the hits within {TIMING_TOLERANCE_MS} ms", rows)


def count_table(groups: Groups) -> str:
    rows = []
    for name, trials in groups.items():
        true = [true_count(trial.example) or 0 for trial in trials]
        counts = score_counts([trial.steps for trial in trials], true)
        rows.append({"group": name, **counts.cells()})
    return table("Step counts", rows)


def stepless_table(groups: Groups) -> str:
    rows = []
    for name, trials in groups.items():
        minutes = sum(float(np.diff(trial.example.spans_s).sum()) for trial in trials) / 60
        false = total(trial.events(0) for trial in trials).false
        rate = f"{false / minutes:.2f}" if minutes else "-"
        rows.append({"group": name, "minutes": f"{minutes:.1f}", "false a minute": rate})
    return table("Recordings without steps", rows)


def table(title: str, rows: Sequence[Mapping[str, str]]) -> str:
    """The first column is set left, and the figures right."""
    lines = [list(rows[0]), *(list(row.values()) for row in rows)]
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    body = (
        "  ".join([name.ljust(first), *map(str.rjust, figures, widths)]) for name, *figures in lines
    )
    return "\n".join([title, *body])


def _ms(time_s: float, sign: str = "") -> str:
    return "-" if math.isnan(time_s) else f"{round(1000 * time_s):{sign}} ms"
