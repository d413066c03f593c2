"""An accelerometer table, read as a walk."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from iola.arrays import Times
from iola.core.errors import IolaError
from iola.readings import Samples
from iola.walks import stamps
from iola.walks.choice import Choice, Overrides
from iola.walks.gravity import Unit, per_g, unit_of
from iola.walks.motion_rows import MotionRows, Records
from iola.walks.notes import Assumptions, sparse_notes
from iola.walks.table import Table
from iola.walks.table_clock import choose_clock
from iola.walks.walk import MotionWalk

MAX_G = 1000.0
"""No accelerometer that is worn reads this much: such a row is corrupt."""

_COUNTER_WRAP = 1 << 16
_FEW_SETBACKS, _DISORDER_SHARE, _MOST_SETBACKS = 50, 0.05, 2000
"""A clock is set back now and then. More often than this, the rows are out of order."""


def read_motion(
    path: Path, table: Table, later: Iterable[Table], choice: Choice, given: Overrides
) -> MotionWalk:
    """`later` are the tables in which the same recording goes on."""
    assert choice.axes
    reader, assumed = MotionRows(table, choice.time, choice.axes), Assumptions(table, choice)
    read = (reader.read(part, rows) for part in chain([table], later) for rows in part.rows())
    pieces: Iterator[Records] = filter(len, read)
    # The clock is settled from the first pieces, so that a refusal comes at once.
    first = np.concatenate([np.empty(0, reader.dtype), *islice(pieces, 2)])
    head = _first_sensor(first)["stamp"][: stamps.HEAD_ROWS]
    if not len(head):
        raise IolaError(f"{table.name} holds no samples. Record or export the walk again.")
    clock = choose_clock(table, choice, head, given.rate_hz, assumed)
    moves = np.diff(head)
    newest_first = len(head) > 3 and 2 * (moves < 0).sum() > np.count_nonzero(moves) + 2
    if not (clock.rate_hz or newest_first):
        pieces = _in_order(pieces, clock.unit_s, table)
    records, notes = np.concatenate([first, *pieces]), list(clock.notes)
    if clock.rate_hz:
        counted = choice.time is None and reader.stamps is not None
        times_s, origin_s = _times_by_rate(records, clock.rate_hz, counted), 0.0
    else:
        records = records[::-1] if newest_first else records
        times_s, origin_s = _times_by_stamps(records, clock.unit_s, table, notes)
    if (late := times_s > stamps.MAX_WALK_S).any():
        raise IolaError(
            f"{table.at(records['line'][late.argmax()])}: this sample is over 24 hours after the "
            "first, which is the limit for a walk. Correct its time, or split the file there."
        )
    sensors = []
    for sensor in (0, 1):
        if len(own := np.flatnonzero(records["sampled"] & (records["sensor"] == sensor))):
            accel = records["accel"][own]
            unit = given.unit or unit_of(accel, times_s[own], choice.axes, table.name)
            if not given.unit and unit != choice.axes.unit:
                assumed.of_unit(unit)
            accel_g, own = _in_g(accel, own, unit, table.name)
            taken_s = None
            if reader.has_ages and np.isfinite(records["age_ms"][own[0]]):
                ages_ms = np.nan_to_num(records["age_ms"][own], posinf=0, neginf=0)
                taken_s = times_s[own] - ages_ms / 1000
            sensors.append(Samples(times_s[own], accel_g, sensor, taken_s))
    for samples in sensors:
        name = f"{table.name}, sensor {samples.sensor}," if len(sensors) > 1 else table.name
        taken_s = samples.arrival_s if samples.taken_s is None else np.sort(samples.taken_s)
        notes += sparse_notes(taken_s, name)
    presses_s = np.sort(times_s[records["pressed"]])
    notes = [*table.notes, *assumed.notes(), *notes]
    return MotionWalk(path, tuple(sensors), presses_s, origin_s, notes=tuple(notes))


def _in_order(pieces: Iterator[Records], unit_s: float, table: Table) -> Iterator[Records]:
    """Refuses a huge table that is out of order without reading the rest of it."""
    setbacks = 0
    for piece in pieces:
        own = np.flatnonzero(piece["sampled"] & (piece["sensor"] == 0))
        back = np.flatnonzero(np.diff(piece["stamp"][own]) * unit_s < -stamps.JUMP_S)
        if (setbacks := setbacks + len(back)) > _MOST_SETBACKS:
            raise _disordered(table, piece["line"][own[back[0] + 1]])
        yield piece


def _disordered(table: Table, line: int) -> IolaError:
    return IolaError(f"{table.at(line)}: the times keep going back. Sort the rows by time.")


def _in_g(
    accel: NDArray[np.float32], rows: NDArray[np.intp], unit: Unit, name: str
) -> tuple[NDArray[np.float32], NDArray[np.intp]]:
    """Scales in place, and leaves out the rows that are corrupt."""
    accel /= np.float32(per_g(unit))
    if max(accel.max(), -accel.min()) < MAX_G:
        return accel, rows
    sane = (np.abs(accel) < MAX_G).all(axis=1)
    if 2 * sane.sum() < len(accel):
        raise IolaError(
            f"{name} reads over {MAX_G:.0f} g, so its unit is not {unit}. "
            "Give --unit COUNTS with the number that makes 1 g."
        )
    return accel[sane], rows[sane]


def _first_sensor(records: Records) -> Records:
    samples = records[records["sampled"]]
    own: Records = samples[samples["sensor"] == samples["sensor"][:1]]
    return own


def _times_by_rate(records: Records, rate_hz: float, counted: bool) -> Times:
    """A packet counter, if there is one, shows where samples were lost."""
    times_s = np.zeros(len(records))
    for sensor in (0, 1):
        if len(own := np.flatnonzero(records["sampled"] & (records["sensor"] == sensor))):
            steps = (
                np.diff(records["stamp"][own]) % _COUNTER_WRAP if counted else np.ones(len(own) - 1)
            )
            times_s[own[1:]] = np.cumsum(np.where(steps < _COUNTER_WRAP / 2, steps, 1)) / rate_hz
    presses, before = _presses(records)
    times_s[presses] = times_s[before]
    return times_s


def _times_by_stamps(
    records: Records, unit_s: float, table: Table, notes: list[str]
) -> tuple[Times, float]:
    """Each record's time from the first sample, and that sample's time on the file's clock."""
    raw, times_s = records["stamp"], np.zeros(len(records))
    head = _first_sensor(records[: 4 * stamps.HEAD_ROWS + records["sampled"].argmax()])["stamp"]
    step_s = stamps.usual_step(head) * unit_s
    # A logger may write its first row before its clock is set.
    unset = len(head) > 2 and head[0] == 0 and stamps.epoch_unit_s(head[1]) == unit_s
    unset = unset or 0 in stamps.lone_ends(head * unit_s)
    origin = float(head[1] - step_s / unit_s if unset else head[0])
    for sensor in (0, 1):
        if len(own := np.flatnonzero(records["sampled"] & (records["sensor"] == sensor))):
            own_s = (raw[own] - origin) * unit_s
            own_s[0] = 0 if unset else own_s[0]
            if -1 in stamps.lone_ends(own_s) and own_s[-1] <= stamps.MAX_WALK_S:
                own_s[-1] = own_s[-2] + step_s
            back = np.flatnonzero(np.diff(own_s) < -stamps.JUMP_S)
            if len(back) > min(_FEW_SETBACKS + _DISORDER_SHARE * len(own), _MOST_SETBACKS):
                raise _disordered(table, records["line"][own[back[0] + 1]])
            times_s[own] = own_s = stamps.mend(own_s)
            own_s -= (raw[own] - origin) * unit_s
            if (moved := np.abs(own_s) > stamps.JUMP_S).any():
                place = table.at(records["line"][own[moved.argmax()]])
                notes.append(f"{place}: the time jumps, and was mended to follow its neighbours.")
    # A press keeps its distance from the sample before it, whatever was done to that one's time.
    presses, before = _presses(records)
    times_s[presses] = times_s[before] + (raw[presses] - raw[before]) * unit_s
    start_s = float(times_s[records["sampled"]].min())
    # Rounding to microseconds takes out the float error of a large epoch.
    return np.round(times_s - start_s, 6), origin * unit_s + start_s


def _presses(records: Records) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The records that are only presses, and for each the sample before it."""
    samples, presses = np.flatnonzero(records["sampled"]), np.flatnonzero(~records["sampled"])
    return presses, samples[np.maximum(np.searchsorted(samples, presses) - 1, 0)]
