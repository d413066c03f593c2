"""The beat tracker: likely tempos, a grid for each, then the beats and bars on the best grid."""

import numpy as np

from iola.arrays import Times
from iola.song.track.click import keep_to_click
from iola.song.track.grid import Grid, lay_grid
from iola.song.track.metre import choose_beats, choose_downbeats
from iola.song.track.network import WRONG_GRID, judge
from iola.song.track.signs import Signs
from iola.song.track.spectra import Spectra
from iola.song.track.tempo import Tempo, likely_tempos
from iola.song.track.timing import settle

LEAST_BARS = 2
DOUBT_WEIGHT = 2.0
"""How much the network's doubt of a grid counts against its tempo's merit."""
EDGE_S = 0.05
"""A beat this far outside the sound is taken to be on its edge."""


def find_beats(spectra: Spectra, from_s: float, to_s: float) -> tuple[Times, tuple[int, ...]]:
    """The beats of the whole bars between two times, and how many each bar has.

    The line that closes the last bar is among the beats. With no steady beat, both are empty.
    """
    signs = Signs(spectra)
    accents = signs.rises.mean(axis=1)
    accents /= accents.std() + 1e-9
    readings = [_read(signs, accents, tempo) for tempo in likely_tempos(signs.rises, from_s, to_s)]
    if not readings:
        return np.zeros(0), ()
    _, grid, odds = max(readings, key=lambda reading: reading[0])
    beats_s = keep_to_click(choose_beats(grid, odds, signs), accents)
    inside = (beats_s > from_s - EDGE_S) & (beats_s < to_s + EDGE_S)
    if inside.sum() <= 3 * LEAST_BARS:
        return np.zeros(0), ()
    beats_s = settle(beats_s[inside], accents).clip(from_s)
    downbeats = choose_downbeats(judge(signs, beats_s, grid.shifts)[:, 0], signs.harmony(beats_s))
    if len(downbeats) <= LEAST_BARS:
        return np.zeros(0), ()
    return beats_s[downbeats[0] : downbeats[-1] + 1], tuple(np.diff(downbeats).tolist())


def _read(signs: Signs, accents: Times, tempo: Tempo) -> tuple[float, Grid, Times]:
    grid = lay_grid(accents, tempo)
    odds = judge(signs, grid.lines_s, grid.shifts)
    trust = np.average(1 - odds[..., WRONG_GRID].mean(axis=1), weights=grid.hold + 1e-6)
    return tempo.merit + DOUBT_WEIGHT * float(np.log(trust + 0.05)), grid, odds
