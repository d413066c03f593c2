"""Which points of a grid are the beats, and which beats start bars."""

import numpy as np

from iola.arrays import Times
from iola.song.track.accents import moving_mean
from iola.song.track.grid import Grid, between
from iola.song.track.network import BEAT, DOWNBEAT
from iola.song.track.path import best_path
from iola.song.track.signs import Signs

HELD_SHIFT_COST, LOOSE_SHIFT_COST = 60.0, 12.0
"""In sure beats, of moving the beat within the grid: where that is firmly held, and in a break."""
THUMP_WEIGHT = 0.4
"""Where the network is unsure, the low drums decide."""
HARMONY_WEIGHT = 2.5
"""Chords change on bar lines in any style, including those that the network never heard."""
ODD_BAR_COST = 14.0
THREE_COST = 0.1
"""For each beat. Music that gives no sign is in four."""


def choose_beats(grid: Grid, odds: Times, signs: Signs) -> Times:
    """`odds` is the network's judgement of the grid."""
    lines = np.arange(len(grid.lines_s))
    thumps = signs.thumps(between(grid.lines_s, lines[:, None] + grid.shifts))
    thumps /= thumps.sum(axis=1).mean() + 1e-9
    scores = odds[..., BEAT] + 2 * odds[..., DOWNBEAT] + THUMP_WEIGHT * thumps
    moves = 1 - np.eye(len(grid.shifts))
    costs = LOOSE_SHIFT_COST + (HELD_SHIFT_COST - LOOSE_SHIFT_COST) * grid.hold
    path = best_path(scores, lambda line: costs[line] * moves)
    return between(grid.lines_s, lines + np.unwrap(grid.shifts[path], period=1))


def choose_downbeats(odds: Times, harmony: Times) -> list[int]:
    """From (beat, kind). Bars are of three or four beats, and now and then one is not."""
    scores = np.log(odds[:, DOWNBEAT] + 0.05) + HARMONY_WEIGHT * harmony
    scores -= moving_mean(scores, 12)
    (three, in_three), (four, in_four) = _bars(scores, 3), _bars(scores, 4)
    return in_three if three - THREE_COST * len(scores) > four else in_four


def _bars(scores: Times, length: int) -> tuple[float, list[int]]:
    """The best downbeats for bars of that length, and their score."""
    table = np.zeros((len(scores), length))
    table[:, 0] = scores
    costs = np.full((length, length), np.inf)
    costs[0, 1:] = costs[-1, -1] = ODD_BAR_COST
    costs[(np.arange(length) + 1) % length, np.arange(length)] = 0
    path = best_path(table, lambda _: costs)
    total = scores[path == 0].sum() - costs[path[1:], path[:-1]].sum()
    return float(total), np.flatnonzero(path == 0).tolist()
