"""An accelerometer table, read as a walk."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from iola.arrays import Times
from iola.core.errors import IolaError
from iola.readings import Samples
from iola.walks import stamps
from iola.walks.columns import Axes, time_unit_s, words
from iola.walks.gravity import PER_G, unit_of
from iola.walks.motion_rows import MotionRows, Records
from iola.walks.table import Table
from iola.walks.walk import MotionWalk

MAX_G = 1000.0
"""No accelerometer that is worn reads this much: such a row is corrupt."""

_FEW_ROWS = 50
"""Too few to judge a rate by: they may all be of one burst."""
_COARSE_S = 0.45
"""Stamps that tick this rarely, as whole seconds do, cannot place a footfall."""
_COUNTER_WRAP = 1 << 16
_DISORDER_SHARE, _MOST_SETBACKS = 0.05, 2000
"""A clock is set back now and then. More often than this, the rows are out of order."""


@dataclass(frozen=True, slots=True)
class Overrides:
    """What the user says of a table that does not say it itself."""

    rate_hz: float | None = None
    unit: str | None = None


def read_motion(
    path: Path, table: Table, later: Iterable[Table], time: int | None, axes: Axes, given: Overrides
) -> MotionWalk:
    """`later` are the tables in which the same recording goes on."""
    reader = MotionRows(table, time, axes)
    pieces = (reader.read(part, rows) for part in chain([table], later) for rows in part.rows())
    pieces = (piece for piece in pieces if len(piece))
    # The clock is settled from the first pieces, so that a refusal comes at once.
    first = np.concatenate([np.empty(0, reader.dtype), *islice(pieces, 2)])
    head = _first_sensor(first)["stamp"][: stamps.HEAD_ROWS]
    if not len(head):
        raise IolaError(f"{table.name} holds no samples. Record or export the walk again.")
    unit_s, doubt = _stamp_unit_s(table, time, reader, head)
    if doubt and not given.rate_hz:
        raise IolaError(f"{table.name} {doubt}. Give its samples a second with --rate HZ.")
    records = np.concatenate([first, *pieces])
    if doubt and given.rate_hz:
        counted = time is None and reader.stamps is not None
        times_s, origin_s = _times_by_rate(records, given.rate_hz, counted), 0.0
    else:
        if len(head) > 3 and 2 * (np.diff(head) < 0).sum() > np.count_nonzero(np.diff(head)) + 2:
            records = records[::-1]  # Sorted with the newest row first.
        times_s, origin_s = _times_by_stamps(records, unit_s, table.name)
    if (late := times_s > stamps.MAX_WALK_S).any():
        raise IolaError(
            f"{table.at(records['line'][late.argmax()])}: this sample is over 24 hours after the "
            "first, which is the limit for a walk. Correct its time, or split the file there."
        )
    sensors = []
    for sensor in (0, 1):
        if len(own := np.flatnonzero(records["sampled"] & (records["sensor"] == sensor))):
            accel_g = records["accel"][own]
            accel_g /= np.float32(
                PER_G[given.unit or unit_of(accel_g, times_s[own], axes, table.name)]
            )
            if max(accel_g.max(), -accel_g.min()) >= MAX_G:
                sane = (np.abs(accel_g) < MAX_G).all(axis=1)
                if 2 * sane.sum() < len(sane):
                    raise IolaError(
                        f"{table.name} reads over {MAX_G:.0f} g. Give the right --unit."
                    )
                own, accel_g = own[sane], accel_g[sane]
            taken_s = None
            if reader.has_ages and np.isfinite(records["age_ms"][own[0]]):
                ages_ms = np.nan_to_num(records["age_ms"][own], posinf=0, neginf=0)
                taken_s = times_s[own] - ages_ms / 1000
            sensors.append(Samples(times_s[own], accel_g, sensor, taken_s))
    return MotionWalk(path, tuple(sensors), np.sort(times_s[records["pressed"]]), origin_s)


def _first_sensor(records: Records) -> Records:
    samples = records[records["sampled"]]
    own: Records = samples[samples["sensor"] == samples["sensor"][:1]]
    return own


def _stamp_unit_s(
    table: Table, time: int | None, reader: MotionRows, head: Times
) -> tuple[float, str]:
    """Seconds to a unit of the stamps, and any reason why they cannot be used."""
    if time is None or reader.stamps is None:
        return 1.0, "has no times"
    step, epoch_unit_s = stamps.usual_step(head), stamps.epoch_unit_s(head[-1])
    unit_s = 1.0 if reader.stamps.is_clock else time_unit_s(table, time)
    if table.header and words(table.header[time]).replace(" ", "") == "sampletimefine":
        unit_s = 1e-4 if step < 2000 else 1e-6  # Xsens ticks at 10 kHz, and its DOT at 1 MHz.
    if not (unit_s or epoch_unit_s) and len(head) > 2 and (np.diff(head) == 1).all():
        return 1.0, "counts its rows where it should have times"
    few = len(head) < _FEW_ROWS
    unit_s = unit_s or (few and epoch_unit_s) or stamps.sample_unit_s(head) or epoch_unit_s or 1.0
    moves_s = np.abs(np.diff(head)) * unit_s
    moves_s = moves_s[moves_s > 0]
    if len(moves_s) and not few and (tick_s := moves_s.min()) > _COARSE_S:
        return unit_s, f"has times {tick_s:g} s or more apart, which is too coarse to find steps by"
    if not few and abs(step) * unit_s < 0.1 / stamps.RATES_HZ[1]:
        return unit_s, "has times that hardly change from row to row"
    return unit_s, ""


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


def _times_by_stamps(records: Records, unit_s: float, name: str) -> tuple[Times, float]:
    """Each record's time from the first sample, and that sample's time on the file's clock."""
    raw, times_s = records["stamp"], np.zeros(len(records))
    head = _first_sensor(records[: 4 * stamps.HEAD_ROWS + records["sampled"].argmax()])["stamp"]
    step_s = stamps.usual_step(head) * unit_s
    # A logger may write its first row before its clock is set.
    unset = len(head) > 2 and head[0] == 0 and stamps.epoch_unit_s(head[1]) == unit_s
    origin = float(head[1] - step_s / unit_s if unset else head[0])
    for sensor in (0, 1):
        if len(own := np.flatnonzero(records["sampled"] & (records["sensor"] == sensor))):
            own_s = (raw[own] - origin) * unit_s
            own_s[0] = 0 if unset else own_s[0]
            back = np.flatnonzero(np.diff(own_s) < -stamps.JUMP_S)
            if len(back) > min(_FEW_ROWS + _DISORDER_SHARE * len(own), _MOST_SETBACKS):
                line = records["line"][own[back[0] + 1]]
                raise IolaError(
                    f"{name}, line {line}: the times keep going back. Sort the rows by time."
                )
            times_s[own] = stamps.mend(own_s)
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
