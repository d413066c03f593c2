"""What a sound's bars hold: where the music starts and stops, and whether it goes in threes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from iola.core.timeline import BeatMap
from iola.song import fit
from iola.song.contour import HOP_S, Contour

_SLICES = 4
"""Of a beat."""
_FLOOR_DB = 60.0
_CLICK_DB = 25.0
"""By the second half of its beat, a click has fallen this far."""
_UNLIKE_DB = 4.0
"""Beats that differ this much in level or in brightness are not the same sound."""
_ACCENT_DB = 1.0
_FEWEST_BEATS = 9


@dataclass(frozen=True, slots=True)
class LeadIn:
    beats: float
    is_count: bool
    """It holds a count-in. Otherwise it is empty, but for any pickup."""


def _levels_db(contour: Contour, beat_map: BeatMap, beats: int) -> NDArray[np.float64]:
    """(beat, slice, kind): the level of each slice of each beat, whole and of its treble."""
    times_s = [beat_map.seconds_at(at / _SLICES) - fit.FEEL_S for at in range(beats * _SLICES + 1)]
    hops = np.clip(np.round(np.array(times_s) / HOP_S).astype(int), 0, len(contour.power))
    sums = np.cumsum(np.pad(np.column_stack([contour.power, contour.edge]), ((1, 0), (0, 0))), 0)
    energy = np.abs(np.diff(sums[hops], axis=0))
    floor = energy.max(axis=0, initial=1e-20) * 10 ** (-_FLOOR_DB / 10)
    return np.asarray(10 * np.log10(energy + floor).reshape(beats, _SLICES, 2))


def before_tail(contour: Contour, beat_map: BeatMap, bar: float) -> int:
    """How many bars of `bar` beats there are."""
    held = max(int((beat_map.beat_at(contour.duration_s) + 0.25) / bar), 1)
    # Phrases come in fours and twos, so that is where a tail is likeliest to begin.
    for bars in (held // 8 * 8, held // 4 * 4, held // 2 * 2, held - 1):
        if 0 < bars < held and fit.dies_away(contour, beat_map, bar * bars):
            return bars
    return held


def lead_in(contour: Contour, beat_map: BeatMap, bar: int, bars: int) -> LeadIn | None:
    """What stands before the music, if it would make a rounder phrase of `bars` bars without it."""
    silent = beat_map.beat_at(contour.start_s + fit.FEEL_S)
    held = beat_map.beat_at(contour.duration_s)
    for skipped in range(min(max(int(silent / bar + 0.5), 2), bars - 1), 0, -1):
        beats, left = skipped * bar, bars - skipped
        is_rounder = _roundness(left) > _roundness(bars)
        if silent >= beats and (is_rounder or bars % 4 or not left % 2):
            return LeadIn(beats, False)
        if is_rounder and silent >= beats - bar / 2:
            return LeadIn(beats, False)
        if is_rounder and _is_count_in(contour, beat_map, beats, bars * bar):
            return LeadIn(beats, True)
    # Silence of less than a bar, by which the file is longer than whole bars.
    left_bars = (held - int(silent)) / bar
    if 1 <= silent < bar and left_bars >= 1 and abs(left_bars - round(left_bars)) < 0.01:
        carries_on = fit.carries_on(contour, beat_map, held - 2, held - 0.03)
        return LeadIn(int(silent), False) if carries_on else None
    return None


def _roundness(bars: int) -> int:
    """The largest power of two that divides it."""
    return bars & -bars


def _is_count_in(contour: Contour, beat_map: BeatMap, beats: int, total: int) -> bool:
    """Bare clicks on the beats, and then something else."""
    levels_db = _levels_db(contour, beat_map, total)
    count, music = levels_db[:beats], levels_db[beats:]
    strokes_db = count[:, 0, 0]
    struck = strokes_db > strokes_db.max() - _CLICK_DB / 2
    if struck.sum() < 2 or count[:, 2:, 0].max() > strokes_db.max() - _CLICK_DB:
        return False
    # A sparse first bar of the music itself comes again, or is at least like the others.
    bars = music[: len(music) // beats * beats].reshape(-1, *count.shape)
    heard = np.maximum(bars, count) > levels_db.max(axis=(0, 1)) - _FLOOR_DB / 2
    differences_db = (np.abs(bars - count) * heard).sum(axis=(1, 2, 3)) / (
        heard.sum(axis=(1, 2, 3)) + 1e-9
    )
    return bool(len(bars) and differences_db.min() > _UNLIKE_DB)


def are_in_three(contour: Contour, beat_map: BeatMap) -> bool:
    """Whether each beat is plainly more like the third before it than the second or the fourth."""
    beats = 3 * before_tail(contour, beat_map, 3)
    if beats < _FEWEST_BEATS:
        return False
    levels_db = _levels_db(contour, beat_map, beats)
    two, three, four = (
        np.median(np.abs(levels_db[lag:] - levels_db[:-lag]).mean(axis=(1, 2))) for lag in (2, 3, 4)
    )
    return bool(min(two, four) > max(2 * three, three + _ACCENT_DB))
