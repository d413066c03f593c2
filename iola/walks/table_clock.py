"""How a table's samples are timed: by its stamps, in some unit, or else by a rate."""

from dataclasses import dataclass

import numpy as np

from iola.arrays import Times
from iola.core.errors import IolaError
from iola.walks import stamps
from iola.walks.choice import Choice
from iola.walks.columns import time_unit_s
from iola.walks.names import words
from iola.walks.notes import Assumptions
from iola.walks.table import Table

_FEW_ROWS = 50
"""Too few to judge a rate by: they may all be of one burst."""
_FEW_SLOW_ROWS = 10
_COARSE_S = 0.45
"""Stamps that tick this rarely, as whole seconds do, cannot place a footfall."""
_LEAST_HZ = 10
"""The slowest rate that is worth asking for."""


@dataclass(frozen=True, slots=True)
class TableClock:
    """The stamps are used only if there is no `rate_hz`."""

    unit_s: float = 1.0
    rate_hz: float | None = None
    notes: tuple[str, ...] = ()


def choose_clock(
    table: Table, choice: Choice, head: Times, rate_hz: float | None, assumed: Assumptions
) -> TableClock:
    """`head` is the first stamps, and `rate_hz` is the user's."""
    if choice.time is None:
        return _by_rate(table, rate_hz, "has no times", assumed)
    stated_s = _stated_unit_s(table, choice, head)
    epoch_s, few = stamps.epoch_unit_s(head[-1]), len(head) < _FEW_ROWS
    if not (stated_s or epoch_s) and len(head) > 2 and (np.diff(head) == 1).all():
        return _by_rate(table, rate_hz, "counts its rows where it should have times", assumed)
    unit_s = stated_s or (few and epoch_s) or stamps.slow_unit_s(head)
    unit_s = unit_s or stamps.sample_unit_s(head) or epoch_s or 1.0
    moves_s = np.abs(np.diff(head)) * unit_s
    tick_s = float(moves_s[moves_s > 0].min()) if moves_s.any() else 0.0
    step_s = abs(stamps.usual_step(head)) * unit_s
    if tick_s > _COARSE_S and step_s * stamps.RATES_HZ[0] > 1 and len(head) >= _FEW_SLOW_ROWS:
        fault = f"{table.name} has a sample only every {step_s:.2g} s"
        if not rate_hz:
            raise IolaError(
                f"{fault}, which is too seldom to show steps. Record or export raw acceleration at "
                "25 samples a second or more."
            )
        return TableClock(rate_hz=rate_hz, notes=(f"{fault}, but is read at the rate given.",))
    if tick_s > _COARSE_S and not few:
        ticks = np.flatnonzero(moves_s)
        counted_hz = round(np.median(np.diff(ticks)) / tick_s) if len(ticks) > 1 else 0
        doubt = f"has times that change only every {tick_s:g} s, too coarse to place steps"
        return _by_rate(table, rate_hz, doubt, assumed, counted_hz)
    if not few and step_s < 0.1 / stamps.RATES_HZ[1]:
        return _by_rate(table, rate_hz, "has times that hardly change from row to row", assumed)
    if not stated_s and unit_s not in (1.0, epoch_s):
        assumed.of_time_unit(unit_s, step_s)
    return TableClock(unit_s)


def _stated_unit_s(table: Table, choice: Choice, head: Times) -> float | None:
    assert choice.time is not None
    if table.has_clock_times(choice.time):
        return 1.0
    name = words(table.header[choice.time]) if table.header else ""
    if not choice.time_unit_s and name.replace(" ", "") == "sampletimefine":
        # Xsens ticks at 10 kHz, and its DOT at 1 MHz.
        return 1e-4 if stamps.usual_step(head) < 2000 else 1e-6
    return choice.time_unit_s or time_unit_s(table, choice.time)


def _by_rate(
    table: Table, rate_hz: float | None, doubt: str, assumed: Assumptions, counted_hz: int = 0
) -> TableClock:
    if rate_hz:
        return TableClock(rate_hz=rate_hz)
    if (stated_hz := table.stated_rate_hz) and _LEAST_HZ <= stated_hz <= stamps.RATES_HZ[1]:
        assumed.of_rate(stated_hz)
        return TableClock(rate_hz=stated_hz)
    if stated_hz and stated_hz < _LEAST_HZ:
        raise IolaError(
            f"{table.name} says that its rate is {stated_hz:g} a second, which is too seldom to "
            "show steps. Record at 25 samples a second or more."
        )
    likely = f", such as --rate {counted_hz}" if counted_hz >= _LEAST_HZ else "."
    raise IolaError(f"{table.name} {doubt}. Give its samples a second with --rate HZ{likely}")
