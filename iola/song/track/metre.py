"""Which lines of a grid are the beats, and which beats start bars."""

import numpy as np

from iola.arrays import Times
from iola.song.track.accents import moving_mean
from iola.song.track.grid import TRIPLET, between
from iola.song.track.path import best_path
from iola.song.track.signs import Signs

BEAT_WEIGHTS = np.array(
    [
        [0.11, -0.17, 0.03, 0.17, 0.31, 0.29],
        [0.72, 0.5, 0.66, 0.56, 0.62, 0.49],
        [-0.22, -1.44, -1.0, -1.44, -0.3, -0.93],
        [1.09, 16.02, 0.21, 0.19, 1.18, 2.73],
    ]
).ravel()
BAR_WEIGHTS = np.array(
    [
        [0.12, 0.04, 0.24, -0.25, 0.23, 0.13],
        [0.39, 0.07, -0.07, -0.46, -0.39, -0.13],
        [-0.51, -1.42, 0.43, 0.29, 0.43, -1.12],
        [-0.35, 1.86, 0.56, 0.51, 0.68, 1.27],
    ]
).ravel()
STRAIGHT = 0.54
HELD_SHIFT_COST, LOOSE_SHIFT_COST = 200.0, 25.0
"""Of moving the beat to another line: where the grid is firmly held, and across a break."""
ODD_BAR_COST = 14.0


def choose_beats(grid_s: Times, signs: Signs, off_beat: float, hold: Times) -> Times:
    """`hold` runs from 0 to 1 for each line: how firmly the accents keep the grid in place."""
    if off_beat > TRIPLET:
        shifts = np.array([0, 1 / 3, 2 / 3])
    elif off_beat > STRAIGHT:
        shifts = np.array([0, 1 - off_beat, off_beat])
    else:
        shifts = np.array([0, 1 / 4, 1 / 2, 3 / 4])
    lines, periods_s = np.arange(len(grid_s)), np.gradient(grid_s)
    scores = [
        signs.at(between(grid_s, lines + shift), periods_s) @ BEAT_WEIGHTS for shift in shifts
    ]
    moves = 1 - np.eye(len(shifts))
    costs = LOOSE_SHIFT_COST + (HELD_SHIFT_COST - LOOSE_SHIFT_COST) * hold
    chosen = shifts[best_path(np.transpose(scores), lambda line: costs[line] * moves)]
    chosen = np.unwrap(chosen, period=1)
    more = np.arange(-4, len(lines) + 4)
    return between(grid_s, more + np.interp(more, lines, chosen))


def find_downbeats(beats_s: Times, signs: Signs) -> list[int]:
    """Bars are of three or four beats, and now and then one is cut short."""
    found = signs.at(beats_s, np.gradient(beats_s))
    found -= moving_mean(found, 12)
    scores = found @ BAR_WEIGHTS
    length = _bar_length(found / (found.std(axis=0) + 1e-9))
    table = np.zeros((len(scores), length))
    table[:, 0] = scores
    costs = np.full((length, length), np.inf)
    costs[0, 1:] = ODD_BAR_COST
    costs[-1, -1] = ODD_BAR_COST
    costs[(np.arange(length) + 1) % length, np.arange(length)] = 0
    downbeats: list[int] = np.flatnonzero(best_path(table, lambda _: costs) == 0).tolist()
    return downbeats


def _bar_length(found: Times) -> int:
    def likeness(*lags: int) -> float:
        return sum(float((found[lag:] * found[:-lag]).sum()) for lag in lags) / len(lags)

    return 3 if likeness(3, 6, 9) > likeness(4, 8, 16) else 4
