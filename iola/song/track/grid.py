"""Laying an even grid on the accents, without yet asking which of its lines are the beats."""

from dataclasses import dataclass

import numpy as np

from iola.arrays import Times
from iola.song.track.accents import moving_mean
from iola.song.track.spectra import FRAMES_PER_S
from iola.song.track.tempo import HOP_S, Tempo

PLACES = 60
"""In a beat: about a frame apart, and whole in halves, thirds and quarters."""
SLIPS = np.arange(-6, 7)
"""How many places the grid may move from one beat to the next."""
SLIP_COST, SWERVE_COST = 0.08, 0.5
"""For the square of a slip, and for each place by which it differs from the last."""
STRAIGHT, TRIPLET = 0.54, 0.64
"""Between these places for the off-beat, the swing is a light one."""


@dataclass(frozen=True, slots=True)
class Grid:
    lines_s: Times
    """A beat apart, from before the track's start until after its end."""
    shifts: Times
    """The shares of a beat after a line at which the beat might really fall."""
    hold: Times
    """How firmly the accents keep each line in place, from 0 to 1."""


def lay_grid(accents: Times, tempo: Tempo) -> Grid:
    duration_s = len(accents) / FRAMES_PER_S
    seconds = np.arange(-4, duration_s + 5, 0.25)
    periods_s = np.interp(seconds, np.arange(len(tempo.periods_s)) * HOP_S, tempo.periods_s)
    counts = np.cumsum(0.25 / periods_s)
    grid_s = np.interp(np.arange(1, counts[-1]), counts, seconds)

    # A louder off-beat must not pull the grid over, so it is heard as one with the beat.
    heard: tuple[float, ...]
    shifts: tuple[float, ...]
    if tempo.off_beat > TRIPLET:
        heard = shifts = (0, 1 / 3, 2 / 3)
    elif tempo.off_beat > STRAIGHT:
        heard, shifts = (0, tempo.off_beat), (0, 1 - tempo.off_beat, tempo.off_beat)
    else:
        heard, shifts = (0, 1 / 2), (0, 1 / 4, 1 / 2, 3 / 4)
    scores = np.sum([by_beat(accents, grid_s, shift) for shift in heard], axis=0)
    lines, places = np.arange(len(grid_s)), _follow(scores / np.sqrt(len(heard)))
    held = moving_mean(scores[lines, places.astype(np.intp) % PLACES], 3)
    hold = (held / max(float(np.median(held)), 1e-9) * 1.5 - 0.25).clip(0, 1)
    return Grid(between(grid_s, lines + places / PLACES), np.array(shifts), hold)


def between(grid_s: Times, beats: Times) -> Times:
    """The times of fractional beats. Beyond its ends the grid goes on as it ended."""
    whole = np.clip(np.floor(beats).astype(np.intp), 0, len(grid_s) - 2)
    return np.asarray(grid_s[whole] + (beats - whole) * (grid_s[whole + 1] - grid_s[whole]))


def by_beat(accents: Times, grid_s: Times, shift: float = 0.0) -> Times:
    """(beat, place): the accents from `shift` after each line of the grid."""
    beats = np.arange(len(grid_s))[:, None] + np.arange(PLACES) / PLACES + shift
    frames = between(grid_s, beats) * FRAMES_PER_S
    return np.asarray(np.interp(frames, np.arange(len(accents)), accents, 0, 0))


def _follow(scores: Times) -> Times:
    """The best place in each beat, counted on past the ends of a beat (Viterbi)."""
    costs = SWERVE_COST * np.abs(SLIPS[:, None] - SLIPS) + SLIP_COST * SLIPS[:, None] ** 2
    before = (np.arange(PLACES) - SLIPS[:, None]) % PLACES
    totals = np.zeros((len(SLIPS), PLACES))
    came_from = np.zeros((len(scores), *totals.shape), np.int8)
    for beat, row in enumerate(scores):
        offers = totals - costs[:, :, None]
        came_from[beat] = np.take_along_axis(offers.argmax(axis=1), before, axis=1)
        totals = np.take_along_axis(offers.max(axis=1), before, axis=1) + row
    slip, place = divmod(int(totals.argmax()), PLACES)
    places = np.zeros(len(scores))
    for beat in reversed(range(len(scores))):
        places[beat] = place
        slip, place = came_from[beat, slip, place % PLACES], place - int(SLIPS[slip])
    return places
