"""Simulated treadmill walks: steps at known times, in a room, with a belt and other noise."""

from dataclasses import dataclass

import numpy as np

from iola.arrays import Audio, Times
from iola.training.microphone import distractors, signals
from iola.training.microphone.library import Library, LibrarySound, onset_s
from iola.training.microphone.signals import RATE_HZ, Random, convolved, gain, pick, rms, sped, unit
from iola.training.microphone.steps import SCUFF, synthetic_steps
from iola.training.microphone.timbres import Layer, strikes

VARIANTS = 6
"""Different sounds in one walk."""


@dataclass(frozen=True, slots=True, eq=False)
class Mix:
    sound: Audio
    steps_s: Times


def step_times(random: Random, pace: float, start_s: float, stop_s: float) -> Times:
    """A human's steps: a pace that drifts, a slight limp, and a little scatter."""
    count = int((stop_s - start_s) * pace / 60 * 1.3) + 2
    drift = np.clip(np.cumsum(random.normal(0, 0.004, count)), -0.06, 0.06)
    limp = random.uniform(-0.03, 0.03) * (-1) ** np.arange(count)
    intervals_s = (
        60 / pace * (1 + drift + limp + random.normal(0, random.uniform(0.003, 0.03), count))
    )
    times_s: Times = start_s + np.cumsum(intervals_s) - intervals_s[0]
    return times_s[times_s < stop_s]


def step_track(
    random: Random,
    sounds: list[Audio],
    steps_s: Times,
    duration_s: float,
    response: Audio | None = None,
    spread_db: float = 2.0,
) -> Audio:
    """The sounds with their onsets on the steps. One foot is louder, and no two steps are equal."""
    onsets_s = [onset_s(sound) for sound in sounds]
    heard = [unit(sound if response is None else convolved(sound, response)) for sound in sounds]
    track, limp_db = signals.silence(duration_s), random.normal(0, spread_db / 2)
    for index, time_s in enumerate(steps_s):
        which = random.integers(len(sounds))
        level = gain(random.normal(0, spread_db) + limp_db * (-1) ** index)
        signals.add(track, heard[which], time_s - onsets_s[which], level)
    return track


def lift_offs(random: Random, ends_s: Times, duration_s: float) -> Audio:
    """The faint scuff of each foot as it leaves the ground."""
    return step_track(random, strikes(random, [Layer(SCUFF)], 3, 0.5), ends_s, duration_s)


def walker_sounds(random: Random, surface: list[LibrarySound] | None) -> list[Audio]:
    """A surface's real steps, each a little higher or lower; or synthetic steps, with none."""
    if not surface:
        return synthetic_steps(random, VARIANTS)
    return [sped(pick(random, surface).sound, random.uniform(0.94, 1.06)) for _ in range(VARIANTS)]


def background(random: Random, noise: Audio | None, duration_s: float) -> Audio:
    """The belt, from 10 dB under the other noise to level with it, at an RMS of 1 in all.

    Noise of just this length keeps its timing; any other is looped from a random start.
    """
    sound = distractors.belt(random, duration_s)
    if noise is not None:
        other = noise if len(noise) == len(sound) else signals.looped(random, noise, duration_s)
        sound += other * np.float32(gain(random.uniform(0, 10)) * rms(sound) / rms(other))
    return sound / np.float32(rms(sound))


def treadmill_walk(
    random: Random,
    surface: list[LibrarySound] | None,
    noise: Audio | None,
    steps_s: Times,
    duration_s: float,
    snr_db: float,
) -> Mix:
    """`snr_db` sets the power of the steps, from the first to the last, against all the rest."""
    sound = background(random, noise, duration_s)
    if len(steps_s):
        sounds = walker_sounds(random, surface)
        steps = step_track(random, sounds, steps_s, duration_s, signals.room(random))
        walking = steps[round(steps_s[0] * RATE_HZ) : round((steps_s[-1] + 0.3) * RATE_HZ)]
        sound += steps * np.float32(gain(snr_db) / rms(walking))
    return Mix(sound * np.float32(0.5 / np.abs(sound).max()), steps_s)


def random_walk(random: Random, library: Library, duration_s: float, snr_db: float) -> Mix:
    """90 to 190 steps a minute, on one of the library's surfaces and in one of its noises."""
    surface = pick(random, library.surfaces()) if library.steps else None
    noise = pick(random, library.noises).sound if library.noises else None
    steps_s = step_times(
        random, random.uniform(90, 190), random.uniform(0.2, 0.7), duration_s - 0.2
    )
    return treadmill_walk(random, surface, noise, steps_s, duration_s, snr_db)
