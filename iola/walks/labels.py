"""The true footfalls of a recording, for scoring and training. They never steer detection."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from iola.arrays import Times
from iola.core.errors import IolaError
from iola.walks.cells import numbers
from iola.walks.columns import named
from iola.walks.footfall_list import read_steps
from iola.walks.source import open_file, open_source
from iola.walks.table import Table
from iola.walks.walk import MotionWalk, Walk


@dataclass(frozen=True, slots=True, eq=False)
class Labels:
    """Footfalls in order of time, on the walk's clock."""

    times_s: Times
    feet: tuple[str, ...]
    """For each: same, other, left, right or unknown. A press is `same`."""
    spans_s: Times
    """From and to (n, 2) of the stretches that are fully labelled. Empty if no file says."""
    ends_s: Times | None = None
    """When each step's sound ends, if the file says. NaN where its cell is empty."""


def label_path(walk_path: Path, kind: str = "steps") -> Path:
    """NAME.steps.csv or NAME.spans.csv for NAME.csv, NAME.csv.gz, NAME.wav and the like."""
    plain = walk_path.with_suffix("") if walk_path.suffix.lower() == ".gz" else walk_path
    return plain.with_name(f"{plain.stem}.{kind}.csv")


def has_labels(walk: Walk) -> bool:
    """Whether there are presses or a steps file, even one that lists no steps."""
    pressed = isinstance(walk, MotionWalk) and len(walk.presses_s) > 0
    return pressed or (walk.path is not None and label_path(walk.path).is_file())


def load_labels(walk: Walk) -> Labels:
    """The steps file beside the walk, or else its presses. With neither, the labels are empty."""
    origin_s = walk.origin_s if isinstance(walk, MotionWalk) else 0.0
    spans_s = np.empty((0, 2))
    if walk.path and (path := label_path(walk.path, "spans")).is_file():
        spans_s = _read_spans(path)
        spans_s -= _shift_s(spans_s, origin_s, walk.duration_s)
    if not walk.path or not (path := label_path(walk.path)).is_file():
        presses_s = walk.presses_s if isinstance(walk, MotionWalk) else np.empty(0)
        return Labels(presses_s, ("same",) * len(presses_s), spans_s)
    if not path.stat().st_size:
        return Labels(np.empty(0), (), spans_s)
    with open_file(path) as file, open_source(file, path) as source:
        steps = read_steps(Table(source), "end_s")
    order = np.argsort(steps.times_s, kind="stable")
    shift_s = _shift_s(steps.times_s, origin_s, walk.duration_s)
    ends_s = steps.others["end_s"][order] - shift_s if "end_s" in steps.others else None
    feet = tuple(steps.feet[row] for row in order)
    return Labels(steps.times_s[order] - shift_s, feet, spans_s, ends_s)


def _shift_s(times_s: Times, origin_s: float, duration_s: float) -> float:
    """Labels share the recording's clock, unless they only fit it when counted from its start."""
    on_its_clock = (times_s >= origin_s) & (times_s <= origin_s + duration_s)
    from_its_start = (times_s >= 0) & (times_s <= duration_s)
    return 0.0 if from_its_start.any() and not on_its_clock.any() else origin_s


def _read_spans(path: Path) -> Times:
    with open_file(path) as file, open_source(file, path) as source:
        table = Table(source)
        first, last = named(table, "(from|start)( s)?"), named(table, "(to|end)( s)?")
        if first is None or last is None:
            raise IolaError(f"{path} needs the columns from_s,to_s.")
        spans = [np.empty((0, 2))]
        for rows in table.rows():
            part = np.column_stack(
                [numbers(rows.column(at), table.grouping) for at in (first, last)]
            )
            part[~np.isfinite(part)] = np.nan
            filled = ~np.isnan(part).all(axis=1)
            if (wrong := filled & ~(part[:, 0] <= part[:, 1])).any():
                line = rows.first_line + int(wrong.argmax())
                raise IolaError(f"{table.at(line)}: a span needs two times, the earlier first.")
            spans.append(part[filled])
    return np.concatenate(spans)
