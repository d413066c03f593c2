"""Whether a table with times lists footfalls, or is some other log.

A log is written by a clock, and a list by feet. So a table that does not say which it is must
come at a walking pace; and if it also holds readings, in a walker's rhythm and not on a clock.
"""

import re

import numpy as np

from iola.arrays import Times
from iola.core.errors import IolaError
from iola.core.pace.limits import LONGEST_STRIDE_S
from iola.text import quoted
from iola.walks.cells import MISSING, is_value
from iola.walks.columns import counts_rows, unknown_axes, value_columns
from iola.walks.names import says, words
from iola.walks.stamps import MAX_WALK_S
from iola.walks.table import Table

_OWN_NAMES = frozenset(("time s", "reported s", "foot", "force", ""))
_FOOTFALL = r"step|stride|foot ?(fall|step|strike)s?|heel\w*|strikes?|contacts?|taps?|[lr]?hs|ic"
_OF_A_FOOTFALL = (
    rf"{_FOOTFALL}|foot|feet|side|toe|stance|swing|force|strength|peak|impact|confidence|score|"
    r"prob\w*|interval|duration|dt|end|\w*time\w*|\w*stamp|date|frame|sample|index|id|n|no|number|"
    r"subject|participant|trial|session|bout|lap|unnamed"
)
_STATE = r"(stand|sit|walk|run|jog|ly|cycl|rest|sleep)\w*|still|idle|stationary|\w*stairs|unknown"
_TALLY = r"(\w+ )*steps( \w+)*|step ?count\w*( \w+)*"
_HEARTBEAT = r"rr|ibi|ppi|pp interval"
_DENSE_S, _DENSE_ROWS = 0.06, 50
"""So many rows, so close on average, are a sensor's samples: nobody takes 1,000 steps a minute."""
_FASTEST_S, _FASTEST_LOGGED_S = 0.15, 0.22
"""No feet keep up 400 steps a minute. Beside readings, 5 rows a second are already a sensor's."""
_FEW_ROWS, _FEW_LOGGED_ROWS = 8, 4
"""Fewer are not judged by their timing. Four steps can start the music."""
_SLOWEST_USUAL_S = 0.75
_CLOCKS_S = np.array([0.25, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0])
_TICK_ERROR, _TICK_SHARE = 0.01, 0.9
"""So many of a logger's periods are so near its usual one. A steady walker's reach 0.8."""
_RHYTHM_ERROR, _RHYTHM_SHARE = 0.25, 0.3
"""Of strides, even a ragged indoor walk has this share near the one before. Chance gives 0.2."""


def check_list(table: Table, time: int, times_s: Times, feet_named: bool, dated: bool) -> bool:
    """Refuses a table that is no list. True if it is believed for its timing alone."""
    names = [words(name) for name in table.header]
    if len(times_s) >= _DENSE_ROWS and np.ptp(times_s[:_DENSE_ROWS]) < _DENSE_S * _DENSE_ROWS:
        raise _too_fast(table, time)
    if not len(times_s) or (names and set(names) <= _OWN_NAMES):
        return False
    others = [
        column
        for column in range(table.width)
        if column != time and any(row[column].lower() not in MISSING for row in table.sample)
    ]
    declared = feet_named or "reported s" in names or _says_footfall(table, time, others)
    readings = [] if declared else [at for at in others if _is_reading(table, at)]
    ordered_s = np.sort(times_s)
    if len(times_s) >= _FEW_ROWS:
        # Taken two at a time, the long and short steps of a limp even out.
        pace_s = float(np.median(ordered_s[2:] - ordered_s[:-2])) / 2
        if pace_s < (_FASTEST_LOGGED_S if readings else _FASTEST_S):
            raise _too_fast(table, time)
    if declared:
        return False
    reason = _named_reason(table, others)
    if not reason and len(times_s) >= (_FEW_LOGGED_ROWS if readings else _FEW_ROWS):
        reason = _timed_reason(times_s, names[time] if names else "", others, readings, dated)
    if reason:
        if len(value_columns(table)) > 3 and not table.header:
            raise unknown_axes(table)
        start_s = ordered_s[0] if dated else 0
        fits = start_s <= ordered_s[0] and ordered_s[-1] <= start_s + MAX_WALK_S
        remedy = f" If each row is a footfall, give --columns {time + 1}" if fits else ""
        raise IolaError(
            f"{table.name} seems to be a log of {_subject(table, readings or others)}, not a list "
            f"of footfalls: {reason}. A walk is raw acceleration, or a row for each step.{remedy}"
        )
    return bool(readings)


def _says_footfall(table: Table, time: int, others: list[int]) -> bool:
    """In the name of the time, or in a word that most rows carry."""
    if table.header and says(_FOOTFALL, words(table.header[time])):
        return True
    return any(
        2 * sum(says(_FOOTFALL, words(row[column])) for row in table.sample) >= len(table.sample)
        for column in others
    )


def _is_reading(table: Table, column: int) -> bool:
    """A measure or a state, as opposed to a remark, a number for the row or a fact of its step."""
    cells = [row[column] for row in table.sample]
    name = words(table.header[column]) if table.header else ""
    if 2 * sum(map(is_value, cells)) <= len(cells):
        states = sum(bool(re.fullmatch(_STATE, words(cell))) for cell in cells)
        return 2 * states > len(cells) and not says("notes?|comments?", name)
    if counts_rows(table, column) or says(_OF_A_FOOTFALL, name):
        return False
    # Without a header, a second column of times is where each label ends.
    return bool(table.header) or not (np.diff(table.head(column)[: len(cells)]) > 0).all()


def _named_reason(table: Table, others: list[int]) -> str:
    for column in others if table.header else []:
        name, values = words(table.header[column]), table.head(column)
        if says(_HEARTBEAT, name):
            return "its rows are heartbeats"
        values = values[np.isfinite(values)]
        counts = len(values) > 1 and (values == np.rint(values)).all() and not says("min\\w*", name)
        if counts and re.fullmatch(_TALLY, name):
            one_each = max(np.mean(values == 1), np.mean(np.diff(values) == 1)) > 0.8
            if not one_each:
                return f"{quoted(table.header[column])} counts the steps between its rows"
    return ""


def _timed_reason(
    times_s: Times, name: str, others: list[int], readings: list[int], dated: bool
) -> str:
    rising = np.mean(np.diff(times_s) > 0)
    if not name and 0.3 < rising < 0.7 and len(times_s) >= _DENSE_ROWS:
        return "no column rises as times do"
    times_s = np.unique(times_s)
    steps_s = np.diff(times_s)
    if len(steps_s) < 3 or (step_s := float(np.median(steps_s))) > LONGEST_STRIDE_S:
        return "its rows do not come at a walking pace"
    if (readings or (others and dated)) and not (np.round(steps_s, 3) % 1).any():
        return "its times are whole seconds apart"
    if readings and _on_a_clock(steps_s, step_s, name == "time s"):
        return f"its rows come every {step_s:.2g} s, by the clock"
    strides_s = times_s[2:] - times_s[:-2]
    even = np.abs(strides_s[2:] / strides_s[:-2] - 1) < _RHYTHM_ERROR
    if (readings or (others and dated)) and len(even) >= _FEW_ROWS and even.mean() < _RHYTHM_SHARE:
        return "its rows keep no rhythm"
    return ""


def _on_a_clock(steps_s: Times, step_s: float, may_be_simulated: bool) -> bool:
    """A logger's stamps are even, or scatter about a round period and never stray from it.

    A simulated walker is as even, so a column that has Iola's own name gets more of the doubt.
    """
    usual_s = steps_s[np.abs(steps_s / step_s - 1) < 0.5]
    if not len(usual_s):
        return False
    round_period = bool((np.abs(usual_s.mean() / _CLOCKS_S - 1) < 2 * _TICK_ERROR).any())
    if np.mean(np.abs(steps_s / step_s - 1) < _TICK_ERROR) > _TICK_SHARE:
        return round_period or not may_be_simulated
    strays_s = np.cumsum(usual_s - usual_s.mean())
    on_period = bool((np.abs(usual_s.mean() / _CLOCKS_S - 1) < _TICK_ERROR / 2).any())
    simulated = may_be_simulated and step_s < _SLOWEST_USUAL_S
    return on_period and not simulated and bool(strays_s.std() < usual_s.std())


def _subject(table: Table, columns: list[int]) -> str:
    cells = table.header or (table.sample[0] if table.sample else [])
    shown = [quoted(cells[at]) for at in columns[:4] if cells[at] and not is_value(cells[at])]
    return ", ".join(shown) or "unnamed readings"


def _too_fast(table: Table, time: int) -> IolaError:
    others = [column for column in range(table.width) if column != time]
    if len(value_columns(table)) > 3:
        return unknown_axes(table)
    return IolaError(
        f"{table.name} is not a walk: it seems to be a sensor's log of "
        f"{_subject(table, others)}, whose rows come too fast to be footfalls. Export acceleration "
        "along all three axes."
    )
