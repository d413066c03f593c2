"""Listening to every take: does it decode, does it fit its tempo, is it as loud as its fellows?"""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from math import log10
from pathlib import Path
from statistics import median_low

from iola.core.errors import IolaError
from iola.core.song import Section, Take
from iola.core.timeline import BeatMap
from iola.song import bars, fit
from iola.song.contour import Contour, together, trace
from iola.song.faults import Faults
from iola.song.load import Draft

LOUDNESS_JUMP_DB = 4.0
"""Different grooves differ by a few decibels. More is heard as a jump when the take changes."""

_THREADS = 4
_QUIET_END_DB = 25.0
"""A file that ends this far below its level has died away, and was only trimmed."""
_BPM_SLACK = 1.05
_ROUND_BPM = 0.005
"""A length that gives a whole bpm this exactly was cut to it."""


@dataclass(frozen=True, slots=True)
class _Heard:
    """A take's stems together, and its beats, both timed from `from_s` in its files."""

    contour: Contour
    beat_map: BeatMap
    from_s: float

    @classmethod
    def of(cls, take: Take, contours: dict[Path, Contour]) -> "_Heard":
        contour = together([(contours[stem.path], stem.gain) for stem in take.stems])
        from_s, to_s = take.region_s or (0.0, contour.duration_s)
        beat_map = BeatMap(tuple(time_s - from_s for time_s in take.beat_map.times_s))
        return cls(contour.between(from_s, to_s) if take.region_s else contour, beat_map, from_s)


def check_sound(draft: Draft, faults: Faults) -> None:
    contours = _contours(draft, faults)
    lines = draft.builder.lines

    def heard(takes: Iterable[Take]) -> dict[Take, _Heard]:
        whole = [take for take in takes if all(stem.path in contours for stem in take.stems)]
        return {take: _Heard.of(take, contours) for take in whole}

    for section in draft.song.sections.values():
        if not section.bar_beats:
            continue
        takes = heard(section.takes)
        for take, sound in takes.items():
            if warning := _section_take_fault(take, sound, section):
                faults.warn(lines[take], f"{_name(take)} {warning}")
        _check_loudness(section, takes, lambda take, text: faults.warn(lines[take], text))
    for fill in draft.builder.fills.values():
        for take, sound in heard(fill.takes).items():
            if not sound.contour.is_silent and (warning := _timing_fault(take, sound, fill.beats)):
                faults.warn(lines[take], f"{_name(take)} {warning}")


def _contours(draft: Draft, faults: Faults) -> dict[Path, Contour]:
    assets, contours = draft.builder.assets, {}
    pool = ThreadPoolExecutor(_THREADS)
    try:
        for path, future in [(path, pool.submit(trace, path)) for path in assets.sounds]:
            try:
                contours[path] = future.result()
            except IolaError as error:
                faults.error(assets.lines[path], str(error).replace(str(path), path.name))
    finally:
        pool.shutdown(cancel_futures=True)
    return contours


def _name(take: Take) -> str:
    first = take.stems[0].path.name
    return first if len(take.stems) == 1 else f"The take with {first}"


def _is_steady(take: Take) -> bool:
    return len(take.beat_map.times_s) == 2


def _section_take_fault(take: Take, sound: _Heard, section: Section) -> str | None:
    """Only the first that is found, since one slip upsets the later tests too."""
    beats = float(sum(section.bar_beats))
    if sound.contour.is_silent:
        return "is silent. If it is not meant to be, export it again."
    if not _is_steady(take):
        listed = len(take.beat_map.times_s)
        mean_bpm = 60 * beats / (take.beat_map.seconds_at(beats) - take.beat_map.times_s[0])
        if listed < beats:
            return f"has {listed} beat_times for {beats:g} beats. List them all."
        if not 1 / _BPM_SLACK < take.bpm / mean_bpm < _BPM_SLACK:
            return f"has beats that average {mean_bpm:.4g} bpm, not {take.bpm:g}. Leave bpm out."
    return (
        _timing_fault(take, sound, beats)
        or _length_fault(take, sound, section, beats)
        or _lead_in_fault(take, sound, section)
    )


def _timing_fault(take: Take, sound: _Heard, beats: float) -> str | None:
    contour, beat_map = sound.contour, sound.beat_map
    if _is_steady(take) and (ratio := fit.true_tempo_ratio(contour, beat_map, beats)):
        return (
            f"does not fit {take.bpm:g} bpm: its length of {contour.duration_s:.2f} s and its "
            f"onsets suggest another tempo. Try bpm: {take.bpm * ratio:.4g}"
        )
    if (
        _is_steady(take)
        and not beat_map.times_s[0]
        and (bpm := fit.unrounded_bpm(contour, take.bpm))
    ):
        return f"drifts from {take.bpm:g} bpm, which seems to be rounded. Try bpm: {bpm:g}"
    downbeat_s = fit.true_downbeat_s(contour, beat_map, beats, is_typed=bool(take.region_s))
    if downbeat_s is None:
        return None
    downbeat_s += sound.from_s
    off_ms = 1000 * (downbeat_s - take.beat_map.times_s[0])
    remedy = f"Try first_beat: {downbeat_s:.3f}" if _is_steady(take) else "Check its beat times."
    return f"sounds {abs(off_ms):.0f} ms {'after' if off_ms > 0 else 'before'} its beat. {remedy}"


def _lead_in_fault(take: Take, sound: _Heard, section: Section) -> str | None:
    count, bar = len(section.bar_beats), section.bar_beats[0]
    if not count % 4 or set(section.bar_beats) != {int(bar)} or not _is_steady(take):
        return None
    lead_in = bars.lead_in(sound.contour, sound.beat_map, int(bar), count)
    if not lead_in or lead_in.beats % bar:
        return None
    first_s = take.beat_map.seconds_at(lead_in.beats)
    what, remedy = "an empty bar", f"first_beat: {first_s:.3f}"
    if lead_in.is_count:
        what, remedy = "a count-in", f"region: {{from: {first_s:.3f}}}"
    left = count - int(lead_in.beats / bar)
    return f"starts with {what}, which is heard on every repeat. Try bars: {left} and {remedy}"


def _length_fault(take: Take, sound: _Heard, section: Section, beats: float) -> str | None:
    contour, beat_map = sound.contour, sound.beat_map
    duration_s, count = contour.duration_s, len(section.bar_beats)
    needed_s, held = beat_map.seconds_at(beats), beat_map.beat_at(duration_s)
    bar = beats / count
    if held <= 0:
        return "ends before its first beat. Export it again."
    held_bars = int(held / bar + 0.02)
    facts = f"lasts {duration_s:.2f} s, but {count} bar{'s' * (count > 1)} at {take.bpm:g} bpm"
    facts += f" last{'s' * (count == 1)} {needed_s:.2f} s"
    if duration_s < needed_s - fit.FEEL_S:
        end_db = contour.level_db(duration_s - 0.1, duration_s + 0.1)
        died_away = end_db < contour.level_db(0, duration_s) - _QUIET_END_DB
        own_bpm = take.bpm * beats / held
        if died_away and beats - held < 1 and abs(own_bpm - round(own_bpm)) > _ROUND_BPM:
            return None
        whole = held_bars and abs(held / bar - held_bars) < 0.02
        remedy = f"bars: {held_bars}" if whole else f"bpm: {own_bpm:.4g}"
        return f"is too short: it {facts}. Export it at full length, or try {remedy}"
    if fit.carries_on(contour, beat_map, beats, beats + bar):
        return (
            f"is too long: it {facts}, and the rest is more music, not a tail. "
            f"Check its bpm, or try bars: {held_bars}"
        )
    return None


def _check_loudness(
    section: Section, takes: dict[Take, _Heard], warn: Callable[[Take, str], None]
) -> None:
    beats = float(sum(section.bar_beats))
    levels_db = {
        take: sound.contour.level_db(sound.beat_map.times_s[0], sound.beat_map.seconds_at(beats))
        for take, sound in takes.items()
        if not sound.contour.is_silent
    }
    levels_db = {take: level_db for take, level_db in levels_db.items() if level_db > -200}
    if len(levels_db) < 2:
        return
    usual_db = median_low(levels_db.values())
    usual = next(take for take, level_db in levels_db.items() if level_db == usual_db)
    for take, level_db in levels_db.items():
        if abs(jump_db := level_db - usual_db) > LOUDNESS_JUMP_DB:
            gain_db = 20 * log10(take.stems[0].gain) - jump_db
            remedy = f"Try gain: {gain_db:.0f}"
            if len({stem.gain for stem in take.stems}) > 1:
                remedy = f"Change the take's gain by {-jump_db:+.0f}."
            warn(
                take,
                f"{_name(take)} is {abs(jump_db):.0f} dB {'louder' if jump_db > 0 else 'quieter'} "
                f"than {usual.stems[0].path.name}, so the loudness jumps when the take changes. "
                + remedy,
            )
