"""The beat tracker: tempo, then a grid, then which of its lines are beats and bars."""

import numpy as np

from iola.arrays import Times
from iola.song.track.grid import lay_grid
from iola.song.track.metre import choose_beats, find_downbeats
from iola.song.track.signs import Signs
from iola.song.track.spectra import Spectra
from iola.song.track.tempo import HOP_S, follow_tempo
from iola.song.track.timing import settle

LEAST_REPETITION = 0.1
LEAST_BARS = 2
EDGE_S = 0.05
"""A beat this far outside the file is taken to be on its edge."""


def find_beats(spectra: Spectra, from_s: float, to_s: float) -> tuple[Times, tuple[int, ...]]:
    """The beats of the whole bars between two times, closing bar line included, and how many each
    bar has. Both are empty if there is no steady beat."""
    signs = Signs(spectra)
    tempo = follow_tempo(signs.rises)
    if tempo.repetition[int(from_s / HOP_S) : int(to_s / HOP_S) + 1].mean() < LEAST_REPETITION:
        return np.zeros(0), ()
    accents = signs.rises.mean(axis=1)
    accents /= accents.std()
    grid_s, hold = lay_grid(accents, tempo)
    beats_s = choose_beats(grid_s, signs, tempo.off_beat, hold)
    beats_s = settle(
        beats_s[(beats_s > from_s - 2 * EDGE_S) & (beats_s < to_s + 2 * EDGE_S)], accents
    )
    beats_s = beats_s[beats_s > from_s - EDGE_S].clip(from_s)
    downbeats = find_downbeats(beats_s, signs)
    if len(downbeats) <= LEAST_BARS:
        return np.zeros(0), ()
    return beats_s[downbeats[0] : downbeats[-1] + 1], tuple(np.diff(downbeats).tolist())
