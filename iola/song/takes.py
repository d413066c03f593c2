"""From a take as it is written to a take as it is played."""

from itertools import pairwise
from math import ceil

from iola.core.song import Octave, Take
from iola.core.timeline import BeatMap
from iola.song.assets import Assets
from iola.song.document import Text
from iola.song.faults import Faults
from iola.song.format import TakeSpec
from iola.song.values import BPM_RANGE

MAIN_STEM = "main"
MAX_STEMS = 64
_OCTAVES: dict[str, tuple[Octave, ...]] = {
    "half": ("half",),
    "double": ("double",),
    "both": ("half", "double"),
    "neither": (),
}


def build_take(
    spec: TakeSpec, beats: float, beat_unit: int, assets: Assets, faults: Faults
) -> Take | None:
    """None if it is at fault. `beats` is the length of its section or fill."""
    errors = faults.error_count
    stems = [
        assets.stem(name, file, spec.gain + gain_db)
        for name, (file, gain_db) in _files(spec, faults).items()
    ]
    beat_map = _beat_map(spec, beats, beat_unit, assets, faults)
    score = assets.score(spec.midi) if spec.midi else None
    if not spec.is_sound or faults.error_count > errors or not beat_map:
        return None
    found = tuple(filter(None, stems))
    if (longest_s := max(stem.duration_s for stem in found)) <= beat_map.times_s[0]:
        faults.error(
            spec.line("first_beat" if spec.gives("first_beat") else "region"),
            f"The first beat is at {beat_map.times_s[0]:g} s, but the sound ends at "
            f"{longest_s:.3g} s. Give the time in seconds, or write ms after it.",
        )
        return None
    mean_bpm = 60 * beats / (beat_map.seconds_at(beats) - beat_map.times_s[0])
    midi = score.in_beats(beat_unit) if score else ()
    region_s = _region_s(spec, beat_map, beats, faults)
    if faults.error_count > errors:
        return None
    bpm, octaves = spec.bpm or round(mean_bpm, 3), _OCTAVES.get(spec.also_in)
    return Take(bpm, beat_map, found, spec.pulse, midi, octaves, region_s)


def _region_s(
    spec: TakeSpec, beat_map: BeatMap, beats: float, faults: Faults
) -> tuple[float, float] | None:
    if not (region := spec.region):
        return None
    to_s = beat_map.seconds_at(beats) if region.to_s is None else region.to_s
    if region.to_s is not None and to_s <= region.from_s:
        faults.error(region.line("to"), "A region's to must be later than its from.")
    elif not region.from_s <= beat_map.times_s[0] < to_s:
        faults.error(
            region.line(),
            f"The first beat is at {beat_map.times_s[0]:g} s, which is outside this region. "
            "Count its time from the start of the file.",
        )
    return region.from_s, to_s


def _files(spec: TakeSpec, faults: Faults) -> dict[str, tuple[Text, float]]:
    """Each stem's file and its own gain in decibels."""
    files = {MAIN_STEM: (spec.audio, 0.0)} if spec.audio else {}
    if spec.audio and MAIN_STEM in spec.stems:
        faults.error(spec.line("audio"), f"audio is the stem named {MAIN_STEM}. Rename the other.")
    files |= {str(name): (stem.audio, stem.gain) for name, stem in spec.stems.items() if stem.audio}
    if not files and spec.is_sound:
        faults.error(
            spec.line(), "This take has no sound. Add audio: FILE, or stems: {NAME: FILE}."
        )
    if len(files) > MAX_STEMS:
        faults.error(spec.line("stems"), f"A take has at most {MAX_STEMS} stems. Mix some down.")
    return files


def _beat_map(
    spec: TakeSpec, beats: float, beat_unit: int, assets: Assets, faults: Faults
) -> BeatMap | None:
    key = "beat_times" if spec.gives("beat_times") else "tempo_map"
    first_s = spec.first_beat
    if first_s is None:
        first_s = spec.region.from_s if spec.region else 0.0
    if not spec.gives(key):
        if not spec.gives("bpm") and spec.is_sound:
            faults.error(spec.line(), "This take has no tempo. Add bpm, beat_times or tempo_map.")
        return BeatMap.steady(spec.bpm, first_s) if spec.bpm else None
    times_s = spec.beat_times
    if key == "beat_times":
        for other in filter(spec.gives, ("tempo_map", "first_beat")):
            faults.error(spec.line(other), f"beat_times already places every beat. Remove {other}.")
    elif spec.tempo_map and (score := assets.score(spec.tempo_map)):
        if not score.tempos:
            faults.error(
                spec.line(key), f"{spec.tempo_map} holds no tempo. Export it with its tempo track."
            )
        quarters = [beat * 4 / beat_unit for beat in range(ceil(beats) + 1)]
        times_s = [first_s + time_s for time_s in score.seconds_at(quarters)]
    if not times_s:
        return None
    if fault := _fault_in(times_s):
        faults.error(spec.line(key), f"{key} {fault}")
        return None
    return BeatMap(tuple(times_s))


def _fault_in(times_s: list[float]) -> str | None:
    if len(times_s) < 2:
        return "needs at least two times. For a steady take, give bpm and first_beat."
    shortest_s, longest_s = 60 / BPM_RANGE[1], 60 / BPM_RANGE[0]
    for beat, (before_s, after_s) in enumerate(pairwise(times_s), start=2):
        if not shortest_s <= after_s - before_s <= longest_s:
            return (
                f"must rise by {shortest_s:g} to {longest_s:g} s a beat, but beat {beat} is at "
                f"{after_s:g} after {before_s:g}. Correct that time."
            )
    return None
