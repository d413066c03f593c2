"""The small signal tools from which simulated sounds are built. scipy loads on first use."""

from collections.abc import Callable, Sequence
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from iola.arrays import Audio

Random: TypeAlias = np.random.Generator
Curve: TypeAlias = NDArray[np.float64]
Response: TypeAlias = Callable[[Curve], Curve]
"""Gain in dB at each frequency in Hz."""
_Item = TypeVar("_Item")

RATE_HZ = 16_000
"""Twice the top of the band that the models hear, and a little more."""
_KNOTS_HZ = np.geomspace(30, RATE_HZ / 2, 120)


def between(random: Random, low: float, high: float) -> float:
    """A value whose logarithm is uniform, as suits times and frequencies."""
    return float(low * (high / low) ** random.random())


def pick(random: Random, items: Sequence[_Item]) -> _Item:
    return items[int(random.integers(len(items)))]


def gain(level_db: float) -> float:
    return float(10 ** (level_db / 20))


def silence(duration_s: float) -> Audio:
    return np.zeros(round(duration_s * RATE_HZ), np.float32)


def clock(duration_s: float) -> Audio:
    """The time of each sample."""
    return np.arange(round(duration_s * RATE_HZ), dtype=np.float32) / np.float32(RATE_HZ)


def hiss(random: Random, count: int) -> Audio:
    return random.standard_normal(count, np.float32)


def rms(sound: Audio) -> float:
    return float(np.sqrt(np.dot(sound, sound) / max(len(sound), 1))) + 1e-12


def unit(sound: Audio) -> Audio:
    """Scaled to an energy of 1, so that long and short sounds mix by loudness."""
    return sound / np.float32(np.sqrt(np.dot(sound, sound)) + 1e-12)


def fade(time_s: Audio, attack_s: float, decay_s: float) -> Audio:
    """A rise to 1 at `attack_s`, then an exponential fall that stops short of denormals."""
    fall = np.exp(-np.clip((time_s - attack_s) / decay_s, 0, 20))
    shape: Audio = np.minimum(time_s / attack_s, 1) * fall
    return shape


def note_shape(time_s: Audio, attack_s: float, decay_s: float) -> Audio:
    """As `fade`, but let go at the end."""
    shape: Audio = fade(time_s, attack_s, decay_s) * np.minimum(time_s[::-1] / 0.03, 1)
    return shape


def colour(random: Random, depth_db: float, knots: int = 7) -> Response:
    """A random response with about `knots` hills and dips."""
    levels_db = random.normal(0, depth_db, knots)
    places = np.linspace(np.log(50), np.log(RATE_HZ / 2), knots)
    return lambda hz: np.interp(np.log(hz), places, levels_db)


def band(low_hz: float, high_hz: float, slope_db: float = 12.0) -> Response:
    """Flat between the corners, and falling by `slope_db` an octave beyond them."""
    return lambda hz: -slope_db / 2 * np.log2((1 + (low_hz / hz) ** 2) * (1 + (hz / high_hz) ** 2))


def filtered(sound: Audio, *responses: Response) -> Audio:
    """Through the responses with no delay. The ends wrap round, so give it noise or a loop."""
    from scipy import fft

    size = fft.next_fast_len(len(sound), real=True)
    level_db = sum((response(_KNOTS_HZ) for response in responses), np.zeros(len(_KNOTS_HZ)))
    gains = np.interp(np.fft.rfftfreq(size, 1 / RATE_HZ), _KNOTS_HZ, 10 ** (level_db / 20))
    spectrum = fft.rfft(sound, size) * gains.astype(np.float32)
    heard: Audio = fft.irfft(spectrum, size)[: len(sound)].astype(np.float32)
    return heard


def ringing(time_s: Audio, pitches_hz: Curve, decays_s: Curve, levels: Curve) -> Audio:
    """A struck body: a sum of dying sines."""
    pitches, decays = (np.asarray(each, np.float32)[:, None] for each in (pitches_hz, decays_s))
    modes = np.sin(2 * np.pi * pitches * time_s) * np.exp(-np.minimum(time_s / decays, 20))
    sound: Audio = (levels * (pitches_hz < RATE_HZ / 2)).astype(np.float32) @ modes
    return sound


def sped(sound: Audio, speed: float) -> Audio:
    """Played faster, and so higher."""
    places = np.arange(0, len(sound) - 1, speed)
    played: Audio = np.interp(places, np.arange(len(sound)), sound).astype(np.float32)
    return played


def looped(random: Random, sound: Audio, duration_s: float) -> Audio:
    """That much of a sound, from a random start."""
    start, count = random.integers(len(sound)), round(duration_s * RATE_HZ)
    return np.tile(sound, (start + count) // len(sound) + 1)[start : start + count]


def add(track: Audio, sound: Audio, time_s: float, level: float = 1.0) -> None:
    """Mix a sound into a track. What falls outside the track is lost."""
    start = round(time_s * RATE_HZ)
    first, last = max(start, 0), min(start + len(sound), len(track))
    if last > first:
        track[first:last] += np.float32(level) * sound[first - start : last - start]


def struck(
    random: Random, sounds: Sequence[Audio], times_s: Curve, duration_s: float, spread_db: float
) -> Audio:
    """One of the sounds at each time, no two equally loud."""
    track = silence(duration_s)
    for time_s in times_s[times_s < duration_s]:
        add(track, pick(random, sounds), time_s, gain(random.normal(0, spread_db)))
    return track


def room(random: Random) -> Audio:
    """An impulse response, from a carpeted room to a hall. The highs die first."""
    reverberation_s = between(random, 0.15, 2.0)
    time_s = clock(min(reverberation_s, 1.1))
    decay_s = reverberation_s / np.log(1000)
    lows = filtered(hiss(random, len(time_s)), band(40, between(random, 600, 3000)))
    tail = unit(lows) * fade(time_s, 0.01, decay_s)
    tail += 0.7 * unit(hiss(random, len(time_s))) * fade(time_s, 0.005, decay_s / 2)
    response = unit(tail) * np.float32(gain(random.uniform(-16, 6)))
    response[0] = 1
    response[random.integers(30, 500, 4)] += random.normal(0, 0.2, 4).astype(np.float32)
    return unit(response)


def convolved(sound: Audio, response: Audio) -> Audio:
    from scipy.signal import fftconvolve

    heard: Audio = fftconvolve(sound, response).astype(np.float32)
    return heard
