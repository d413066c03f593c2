"""Whether a sound fits a tempo, a downbeat and a length, and what would fit it better.

Music may start with a rest, swing, or have no onsets at all, so each test speaks only when the
evidence is plain.
"""

import numpy as np

from iola.arrays import Times
from iola.core.timeline import BeatMap
from iola.song.contour import HOP_S, Contour

PADDING_S = (0.01, 0.06)
"""What encoders put in front: from 576 frames at 48 kHz to 2,257 at 44.1 kHz."""
FEEL_S = 0.02
"""How far from the grid a player's note may be."""

_DIVISIONS = (1, 2, 3, 4)
_FEWEST_ONSETS = 4
_ONSETS_TO_SEARCH = 8
"""Fewer would fit some tempo or phase by chance."""
_SAME_TEMPO = 0.005
_MOST_ONSETS = 200
_PLAIN_FIT = 0.7
_NO_FIT = 0.35
_RAYLEIGH_Z = 7.0
"""Onsets at random pass this test of a fit at about one tempo in a thousand."""
_TEMPO_RATIOS = np.geomspace(0.7, 1.42, 3000)
"""An octave: beyond it, half or double time fits as well."""
_STROKE_S = 0.15
_TAIL_DB = 4.0
"""A bar that is less than this far below the passage before it has not begun to die away."""


def _onsets(contour: Contour, beat_map: BeatMap, beats: float) -> tuple[Times, Times]:
    """In beats, with weights that sum to 1. Empty if there are too few to judge by."""
    times_s, sizes = contour.onsets(beat_map.times_s[0] - FEEL_S, beat_map.seconds_at(beats))
    if len(times_s) < _FEWEST_ONSETS:
        return np.empty(0), np.empty(0)
    times_s, sizes = times_s[:_MOST_ONSETS], sizes[:_MOST_ONSETS]
    return np.array([beat_map.beat_at(time_s) for time_s in times_s]), sizes / sizes.sum()


def _fit(onsets: Times, weights: Times, divisions: tuple[int, ...]) -> float:
    """From 0 to 1: how well the onsets keep to a grid that divides the beat, at any phase."""
    return max(float(abs(np.exp(2j * np.pi * each * onsets) @ weights)) for each in divisions)


def _off_grid_s(beat: float, beat_s: float) -> float:
    return min(abs(beat - round(beat * each) / each) for each in (3, 4)) * beat_s


def true_tempo_ratio(contour: Contour, beat_map: BeatMap, beats: float) -> float | None:
    """How many times faster than its beat map the music plainly is. None if it is not."""
    onsets, weights = _onsets(contour, beat_map, beats)
    if not len(onsets):
        return None
    # A bounce with no tail gives its tempo exactly, if its onsets agree.
    by_length = beats / beat_map.beat_at(contour.duration_s)
    bpm = by_length * 60 / (beat_map.times_s[1] - beat_map.times_s[0])
    if _TEMPO_RATIOS[0] < by_length < _TEMPO_RATIOS[-1] and abs(by_length - 1) > _SAME_TEMPO:
        for divisions in ((1, 2), _DIVISIONS):
            stated, implied = (_fit(onsets * each, weights, divisions) for each in (1, by_length))
            is_round = abs(bpm - round(bpm)) < 0.02
            if implied > _PLAIN_FIT and stated < (implied - 0.2 if is_round else _NO_FIT):
                return by_length
    if len(onsets) < _ONSETS_TO_SEARCH:
        return None
    stated = _fit(onsets, weights, (*_DIVISIONS, 6, 8))
    by_chance = np.sqrt(_RAYLEIGH_Z * weights @ weights)
    for division in (1, 2, 4):
        fits = abs(np.exp(2j * np.pi * division * np.outer(_TEMPO_RATIOS, onsets)) @ weights)
        if fits.max() > max(_PLAIN_FIT, by_chance, stated + _PLAIN_FIT - _NO_FIT):
            return float(_TEMPO_RATIOS[fits.argmax()])
    return None


def true_downbeat_s(
    contour: Contour, beat_map: BeatMap, beats: float, *, is_typed: bool = False
) -> float | None:
    """Where the first beat plainly is, if that is not where the beat map has it.

    `is_typed` says that the sound's edges are times that someone typed, and so prove nothing.
    """
    first_s, beat_s = beat_map.times_s[0], beat_map.times_s[1] - beat_map.times_s[0]
    late_s = contour.start_s - first_s
    spare_s = contour.duration_s - beat_map.seconds_at(beats)
    # Silence by which the file is too long is padding, whatever the music does after it.
    padded = spare_s < late_s + 2 * HOP_S and (
        spare_s < PADDING_S[1] or spare_s > late_s - 2 * HOP_S
    )
    if spare_s > PADDING_S[0] and padded:
        return first_s + spare_s
    # A loop that is cut to length starts as its maker meant it to.
    if not is_typed and abs(spare_s) < PADDING_S[0] and not FEEL_S < late_s < PADDING_S[1]:
        return None
    if late_s > FEEL_S:
        beat = beat_map.beat_at(contour.start_s)
        is_rest = beat > 1 / 8 and _off_grid_s(beat, beat_s) < FEEL_S
        fades_in = late_s > PADDING_S[1] and not len(contour.onsets(0, contour.start_s + FEEL_S)[0])
        if not is_rest and not fades_in:
            return contour.start_s
    onsets, weights = _onsets(contour, beat_map, beats)
    for division in _DIVISIONS if len(onsets) >= _ONSETS_TO_SEARCH else ():
        mean = np.exp(2j * np.pi * division * onsets) @ weights
        if abs(mean) > _PLAIN_FIT:
            beat = float(np.angle(mean)) / (2 * np.pi * division)
            if _off_grid_s(beat, beat_s) < FEEL_S:
                return None
            return first_s + (beat if first_s + beat * beat_s > 0 else beat + 1 / division) * beat_s
    return None


def carries_on(contour: Contour, beat_map: BeatMap, from_beat: float, to_beat: float) -> bool:
    """Whether those beats hold more of the music before them, rather than its tail."""
    first_s, from_s, to_s = map(beat_map.seconds_at, (0, from_beat, to_beat))
    later_s = from_s + (to_s - from_s) / 3
    if to_s > contour.duration_s + FEEL_S:
        return False
    as_loud = contour.level_db(later_s, to_s) > contour.level_db(first_s, from_s) - _TAIL_DB
    return as_loud and len(contour.onsets(later_s, to_s)[0]) > 0


def dies_away(contour: Contour, beat_map: BeatMap, from_beat: float) -> bool:
    """Whether all from that beat on is a tail: no more notes, and a level that falls."""
    first_s, from_s, end_s = beat_map.times_s[0], beat_map.seconds_at(from_beat), contour.duration_s
    later_s = (from_s + end_s) / 2
    fallen = contour.level_db(later_s, end_s) < contour.level_db(first_s, from_s) - 3 * _TAIL_DB
    usual = contour.onsets(first_s - FEEL_S, from_s)[1].max(initial=0)
    return fallen and not (contour.onsets(from_s - FEEL_S, end_s)[1] > usual / 3).any()


def is_one_stroke(contour: Contour) -> bool:
    """Whether it is struck once and rings out, as no loop does."""
    times_s, sizes = contour.onsets(0, contour.duration_s)
    struck = times_s[sizes > sizes.max(initial=0) / 3]
    if not len(struck) or struck[-1] - contour.start_s > _STROKE_S:
        return False
    end_db = contour.level_db(0.75 * contour.duration_s, contour.duration_s)
    return end_db < contour.level_db(0, contour.duration_s) - 5 * _TAIL_DB


def unrounded_bpm(contour: Contour, bpm: float) -> float | None:
    """The tempo that a whole `bpm` was rounded from, if the length and the onsets agree on one."""
    beat_map = BeatMap.steady(bpm)
    held = beat_map.beat_at(contour.duration_s)
    exact = round(bpm * round(held) / held, 2)
    onsets, weights = _onsets(contour, beat_map, held)
    if bpm % 1 or not 0.1 < abs(exact - bpm) < 1 or len(onsets) < _ONSETS_TO_SEARCH:
        return None
    stated, implied = (_fit(onsets * each, weights, (4, 6)) for each in (1, exact / bpm))
    return exact if implied > _PLAIN_FIT and 1 - implied < (1 - stated) / 2 else None
