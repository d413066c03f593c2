"""Iola's own music leaking into its microphone, in a closed loop through the engine."""

from collections.abc import Iterator

import numpy as np

from benchmarks.figure import Figure, data_folder
from benchmarks.leak import closed_loop
from iola.arrays import Times
from iola.audio.clips import Clips, load_clips
from iola.core.song import Song
from iola.engine import Engine
from iola.shipped import composition_names
from iola.song.load import load_song
from iola.training.microphone.library import LibrarySound, load_library
from iola.training.microphone.mixer import step_times, treadmill_walk
from iola.training.microphone.signals import RATE_HZ, Random, gain, rms, room

STOP_S, END_S = 22.0, 32.0
SETTLED_S = 8.0
BELT_SNR_DB = 15.0
LEAKS_DB = (-5.0, 0.0)
"""The music's power against the steps'."""
LET_GO_S = 3.5
"""With no leak the tracker waits up to about three steps; a false step or two may add to that."""
SAME_PACE_PERCENT = 1.0


def measure() -> Iterator[Figure]:
    surfaces = load_library(data_folder() / "sounds", "test").surfaces()
    for name in composition_names():
        song = load_song(name)
        clips = load_clips(song, RATE_HZ, decode="on demand")
        random = np.random.default_rng(0)
        paces = np.linspace(90, 190, len(surfaces))
        trials = np.array(
            [trial(random, song, clips, *each) for each in zip(surfaces, paces, strict=True)]
        )
        label = name
        yield Figure(f"{label}, no leak: stop noticed after", _spread(trials[:, 0, 0], "s"))
        for index, leak_db in enumerate(LEAKS_DB, start=1):
            after_s, change = trials[:, index].T
            what = f"{label}, music at {leak_db:+g} dB"
            for how, each, limit, unit in (
                ("stop noticed after", after_s, LET_GO_S, "s"),
                ("change of pace", 100 * change, SAME_PACE_PERCENT, "%"),
            ):
                over = [surfaces[index][0].surface for index in np.flatnonzero(each > limit)]
                measured = _spread(each, unit) + (f" (over: {', '.join(over)})" if over else "")
                yield Figure(f"{what}: {how}", measured, f"<= {limit:g} {unit}", not over)


def trial(
    random: Random, song: Song, clips: Clips, surface: list[LibrarySound] | None, pace: float
) -> list[tuple[float, float]]:
    """For no leak, then each: how long walking outlasts the steps, and the change of pace."""
    steps_s = step_times(random, pace, 0.5, STOP_S)
    sound = treadmill_walk(random, surface, None, steps_s, END_S, BELT_SNR_DB).sound
    response = room(random)

    def engine() -> Engine:
        return Engine(song, rate_hz=RATE_HZ, latency_ms=100, _clips=clips)

    dry = closed_loop(engine(), sound, 0 * response[:1])
    walking = slice(round(SETTLED_S * RATE_HZ), round(STOP_S * RATE_HZ))
    level = rms(sound[walking]) / max(rms(dry.music[walking]), 0.01)
    loops = [dry] + [
        closed_loop(engine(), sound, response * level * gain(each)) for each in LEAKS_DB
    ]
    steady = (dry.times_s > SETTLED_S) & (dry.times_s < steps_s[-1])
    return [
        (
            loop.last_walking_s() - steps_s[-1],
            float(np.abs(loop.paces - dry.paces)[steady].mean() / pace),
        )
        for loop in loops
    ]


def _spread(values: Times, unit: str) -> str:
    return f"median {np.median(values):.1f} {unit}, at most {values.max():.1f} {unit}"
