"""A list of footfalls: a walk in itself, or the labels of a recording."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from iola.arrays import Times
from iola.core.errors import IolaError, did_you_mean
from iola.core.observations import Foot, Footfall
from iola.text import quoted
from iola.walks import stamps
from iola.walks.believable import check_list
from iola.walks.cells import MISSING, is_value, numbers
from iola.walks.choice import Choice
from iola.walks.columns import named, rises, time_unit_s, unknown_axes, value_columns
from iola.walks.inference import find_time
from iola.walks.layout import is_comment
from iola.walks.names import says, words
from iola.walks.notes import Assumptions
from iola.walks.table import Table
from iola.walks.walk import FootfallWalk
from iola.walks.wild_times import EARLY_S, lone_end_row, wild_row

MAX_FOOTFALLS = 500_000
"""A day of running at 200 steps a minute is 288,000."""

_FEET = {
    **{foot: foot for foot in ("same", "other", "unknown", "left", "right")},
    **dict.fromkeys((*MISSING, "both"), "unknown"),
    "l": "left",
    "r": "right",
}
_TOE_OFF = re.compile(
    r"(left|right|[lr])?[ _-]?((toe|foot)[ _-]?off|(?-i:TO))([ _-]?(left|right|[lr]))?", re.I
)
_HEAD_ROWS = 50
_SLOWEST_S = 100.0
"""Unnamed times that are usually further apart than this are in a finer unit than seconds."""


@dataclass(frozen=True, slots=True, eq=False)
class StepList:
    """Steps in the file's order and on its clock. `others` are the further columns asked for."""

    times_s: Times
    feet: tuple[str, ...]
    lines: list[int]
    others: dict[str, Times]
    dated: bool
    time: int
    """The column."""
    guessed_unit_s: float | None
    toe_offs: int
    """The rows that were left out, because they mark a foot leaving the ground."""


def read_steps(table: Table, *others: str, choice: Choice | None = None) -> StepList:
    choice = choice or Choice(find_time(table), None)
    time, foot = choice.time, named(table, "foot|feet|side")
    foot = _unnamed_foot_column(table) if foot is None else foot
    if time is None and len(lone := value_columns(table)) == 1 and rises(table, lone[0]):
        time = lone[0] if table.width == 1 or foot is not None else None
    if time is None:
        raise not_a_walk(table)
    columns = {
        name: at for name in others if (at := named(table, name.replace("_", " "))) is not None
    }
    reader = stamps.StampColumn(table, time)
    times: list[float] = []
    feet: list[str] = []
    lines: list[int] = []
    values: dict[str, list[float]] = {name: [] for name in columns}
    event, toe_offs = _toe_off_column(table), 0
    for rows in table.rows():
        read = reader.read(rows)
        extras = {name: numbers(rows.column(at), table.grouping) for name, at in columns.items()}
        for row, stamp in enumerate(read.tolist()):
            cells, line = rows.row(row), rows.first_line + row
            last = rows.unfinished and row == rows.count - 1
            if not abs(stamp) < stamps.MAX_STAMP:
                if not last and not _is_remark(cells, time):
                    raise IolaError(f"{table.at(line)}: {quoted(cells[time])} is not a time.")
                continue
            if event is not None and _TOE_OFF.fullmatch(cells[event].strip()):
                toe_offs += 1
                continue
            word = "" if foot is None else cells[foot].strip().lower()
            if last and times and _is_cut(stamp, times[-1], cells[time], word, feet[-1]):
                continue
            if word not in _FEET:
                raise IolaError(
                    f"{table.at(line)}: {quoted(word)} is not a foot. Write same, other, left, "
                    f"right or unknown.{did_you_mean(word, ('same', 'other', 'left', 'right'))}"
                )
            times.append(stamp)
            feet.append(_FEET[word])
            lines.append(line)
            for name, column in extras.items():
                values[name].append(column[row])
        table.refuse_if_barren(rows, len(times))
        if len(times) > MAX_FOOTFALLS:
            raise IolaError(f"{table.name} lists over {MAX_FOOTFALLS:,} footfalls, the limit.")
    raw = np.array(times)
    epoch_s = stamps.epoch_unit_s(np.sort(raw)[len(raw) // 2]) if times else None
    stated_s = 1.0 if reader.is_clock else choice.time_unit_s or time_unit_s(table, time)
    unit_s = stated_s or _unit_s(raw)
    dated = epoch_s == unit_s or (reader.is_clock and bool(times) and raw.min() > 600)
    arrays = {name: np.array(column) for name, column in values.items()}
    times_s = raw if unit_s == 1 else np.round(raw * unit_s, 6)
    guessed_s = None if stated_s or dated or unit_s == 1 else unit_s
    return StepList(times_s, tuple(feet), lines, arrays, dated, time, guessed_s, toe_offs)


def read_list(path: Path, table: Table, choice: Choice) -> FootfallWalk:
    some_axes = sum(says("[xyz]", words(name)) for name in table.header) > 1
    if some_axes and named(table, "foot") is None and not choice.time_given:
        raise not_a_walk(table)
    steps = read_steps(table, "reported_s", "force", choice=choice)
    assumed = Assumptions(table, replace(choice, time=steps.time, time_guessed=False))
    feet_named = any(foot != "unknown" for foot in steps.feet)
    if not choice.time_given and check_list(
        table, steps.time, steps.times_s, feet_named, steps.dated
    ):
        assumed.of_footfalls()
    if steps.guessed_unit_s:
        assumed.of_time_unit(steps.guessed_unit_s)
    notes = [*table.notes, *assumed.notes()]
    if steps.toe_offs:
        notes.append(f"{table.name}: {steps.toe_offs:,} rows that mark a toe-off were left out.")
    return FootfallWalk(path, _footfalls(table, steps), notes=tuple(notes))


def _footfalls(table: Table, steps: StepList) -> tuple[Footfall, ...]:
    times_s = steps.times_s
    reported_s = steps.others.get("reported_s", times_s)
    reported_s = np.where(np.isfinite(reported_s), reported_s, times_s)
    _refuse_wild_time(table, steps, reported_s)
    if steps.dated:
        times_s, reported_s = (np.round(each - times_s.min(), 6) for each in (times_s, reported_s))
    outside = (np.minimum(times_s, reported_s) < -1) | (
        np.maximum(times_s, reported_s) > stamps.MAX_WALK_S
    )
    if outside.any():
        raise IolaError(
            f"{table.at(steps.lines[outside.argmax()])}: a footfall's time must be from 0 to "
            f"{stamps.MAX_WALK_S:,.0f} s (24 hours). Correct it, or split the file there."
        )
    force = np.nan_to_num(steps.others.get("force", np.full(len(times_s), 0.5)), nan=0.5).clip(0, 1)
    return tuple(
        Footfall(
            float(times_s[row]), float(reported_s[row]), _foot(steps.feet[row]), float(force[row])
        )
        for row in np.lexsort((times_s, reported_s)).tolist()
    )


def _refuse_wild_time(table: Table, steps: StepList, reported_s: Times) -> None:
    early_s = steps.times_s - reported_s
    if (early := early_s > EARLY_S).any():
        first = int(early.argmax())
        raise IolaError(
            f"{table.at(steps.lines[first])}: this footfall is reported {early_s[first]:,.1f} s "
            "before it happens. Correct its time_s or its reported_s."
        )
    for times_s in (steps.times_s, reported_s):
        row = wild_row(times_s)
        row = lone_end_row(times_s, steps.dated) if row is None else row
        # Two times that agree vouch for each other: a recorded tap may well come alone.
        if row is not None and not ("reported_s" in steps.others and early_s[row] > -EARLY_S):
            raise IolaError(
                f"{table.at(steps.lines[row])}: {times_s[row]:,.10g} s is far from the times "
                "around it. Correct it, or remove the line."
            )


def not_a_walk(table: Table) -> IolaError:
    found = ", ".join(map(quoted, table.header[:8])) if table.header else "no header"
    if len(value_columns(table)) > 3:
        return unknown_axes(table)
    return IolaError(
        f"{table.name} is not a walk that Iola knows: it has {found}. A walk has three axes of "
        "acceleration (time_s,x_g,y_g,z_g), or a time for each footfall (time_s,foot)."
    )


def _foot(word: str) -> Foot:
    """Left and right say nothing of which foot wears a sensor, and mean that both are listed."""
    return "same" if word == "same" else "other" if word == "other" else "unknown"


def _unnamed_foot_column(table: Table) -> int | None:
    for column in range(table.width):
        if any(_FEET.get(row[column].lower(), "unknown") != "unknown" for row in table.sample):
            return column
    return None


def _toe_off_column(table: Table) -> int | None:
    """Gait labs list each foot's landing and its leaving in one column of events."""
    for column in range(table.width):
        if (
            0
            < sum(bool(_TOE_OFF.fullmatch(row[column])) for row in table.sample)
            < len(table.sample)
        ):
            return column
    return None


def _is_remark(cells: list[str], time: int) -> bool:
    """An empty cell, a comment, a repeated header or a total, rather than a mistyped time."""
    return (
        is_comment(cells[0])
        or not re.search(r"\d", cells[time])
        or ":" in cells[time].lstrip("0123456789:")
    )


def _is_cut(stamp: float, previous: float, cell: str, word: str, previous_foot: str) -> bool:
    lost_digits = stamp < previous / 5 or not is_value(cell) or 0 < previous - stamp < 1
    return lost_digits or word not in _FEET or (not word and previous_foot != "unknown")


def _unit_s(stamps_read: Times) -> float:
    steps = np.abs(np.diff(stamps_read[:_HEAD_ROWS]))
    if not steps.any():
        return (stamps.epoch_unit_s(stamps_read[0]) if len(stamps_read) else None) or 1.0
    step = float(np.quantile(steps[steps > 0], 0.5, method="lower"))
    return next((unit for unit in (1.0, 1e-3, 1e-6) if step * unit < _SLOWEST_S), 1e-9)
