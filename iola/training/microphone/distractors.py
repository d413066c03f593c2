"""Synthetic sounds that are not steps: a treadmill's own noise, and things that beat like feet."""

import numpy as np

from iola.arrays import Audio
from iola.training.microphone.signals import (
    RATE_HZ,
    Curve,
    Random,
    add,
    band,
    between,
    clock,
    colour,
    fade,
    filtered,
    gain,
    hiss,
    pick,
    ringing,
    rms,
    silence,
    unit,
)


def belt(random: Random, duration_s: float) -> Audio:
    """The rub of a belt, which swells as the rollers turn, over the hum and whine of a motor."""
    time_s = clock(duration_s)
    tone = band(between(random, 30, 200), between(random, 200, 6000), 6), colour(random, 4, 12)
    rub = filtered(hiss(random, len(time_s)), *tone)
    rub *= 1 + random.uniform(0, 0.3) * np.sin(2 * np.pi * between(random, 0.4, 14) * time_s)
    sound = rub / np.float32(rms(rub))
    hum_hz = between(random, 40, 130)
    for pitch_hz in (hum_hz, 2 * hum_hz, 3 * hum_hz, between(random, 400, 5000)):
        sound += gain(random.uniform(-28, -3)) * np.sin(2 * np.pi * pitch_hz * time_s)
    return sound


def machine(random: Random, duration_s: float) -> Audio:
    """Noise that swells and sinks, in time or at random: fans, washers, wipers, traffic."""
    time_s = clock(duration_s)
    low_hz = between(random, 12, 1500)
    tone = band(low_hz, low_hz * between(random, 1.5, 30)), colour(random, 6, 30)
    rate_hz = between(random, 0.4, 12)
    if random.random() < 0.5:
        swell = np.sin(2 * np.pi * rate_hz * time_s)
    else:
        knots = random.uniform(-1, 1, int(duration_s * rate_hz) + 2)
        swell = np.interp(time_s * rate_hz, np.arange(len(knots)), knots).astype(np.float32)
    sound: Audio = filtered(hiss(random, len(time_s)), *tone)
    swelling: Audio = sound * np.exp(random.uniform(0.2, 1.1) * swell, dtype=np.float32)
    return swelling


def ticking(random: Random, duration_s: float) -> Audio:
    """A clock or metronome: tiny, ringing, and exactly in time."""
    interval_s = pick(random, (0.2, 0.25, 0.5, 0.5, 1.0, between(random, 0.3, 1)))
    lowest_hz = between(random, 700, 4000)
    ticks = [_struck(random, lowest_hz, 7500, between(random, 0.002, 0.02)) for _ in range(2)]
    track = silence(duration_s)
    for index, time_s in enumerate(np.arange(random.random() * interval_s, duration_s, interval_s)):
        add(track, ticks[index % 2], time_s, random.uniform(0.9, 1.1))
    return track


def knocking(random: Random, duration_s: float) -> Audio:
    """Knuckles on a door, in runs that are faster than anyone steps."""
    lowest_hz = between(random, 80, 500)
    knock = _struck(
        random, lowest_hz, lowest_hz * between(random, 3, 12), between(random, 0.008, 0.05)
    )
    track, time_s = silence(duration_s), random.uniform(0, 1.5)
    while time_s < duration_s:
        interval_s, level_db = random.uniform(0.11, 0.26), random.normal(0, 3)
        for _ in range(random.integers(2, 8)):
            add(track, knock, time_s, gain(level_db + random.normal(0, 2)))
            time_s += interval_s * random.uniform(0.92, 1.08)
        time_s += random.uniform(0.5, 2.5)
    return track


def clap(random: Random, pitch_hz: float) -> Audio:
    """Two hands: one sharp crack, with no weight under it."""
    time_s = clock(0.06)
    crack = filtered(
        hiss(random, len(time_s)), band(pitch_hz, 1.5 * pitch_hz, 15), colour(random, 2)
    )
    return unit(crack * fade(time_s, 0.0003, random.uniform(0.002, 0.007)))


def clapping(random: Random, duration_s: float) -> Audio:
    track = silence(duration_s)
    for _ in range(pick(random, (1, 1, 1, 2, 6))):
        pitch_hz, interval_s = between(random, 700, 2200), between(random, 0.2, 1)
        claps = [clap(random, pitch_hz * random.uniform(0.85, 1.15)) for _ in range(4)]
        for time_s in np.arange(random.random(), duration_s, interval_s):
            add(
                track, pick(random, claps), time_s + random.normal(0, 0.012), random.uniform(0.6, 1)
            )
    return track


def clatter(random: Random, duration_s: float) -> Audio:
    """Keys, dishes, drips and dropped weights, with no rhythm."""
    things = []
    for _ in range(6):
        lowest_hz = between(random, 200, 3000)
        things.append(_struck(random, lowest_hz, 7500, between(random, 0.003, 0.12)))
    track = silence(duration_s)
    for time_s in random.uniform(0, duration_s, int(duration_s * between(random, 0.3, 12)) + 1):
        add(track, pick(random, things), time_s, gain(random.normal(0, 6)))
    return track


def talking(random: Random, duration_s: float) -> Audio:
    """Syllables: a stop or a hiss, then a vowel whose pitch glides."""
    voice_hz = between(random, 80, 280)
    track, time_s = silence(duration_s), random.random()
    while time_s < duration_s:
        level = gain(random.normal(0, 4))
        if random.random() < 0.6:
            length_s, low_hz = between(random, 0.015, 0.14), between(random, 800, 5000)
            breath = filtered(hiss(random, len(clock(length_s))), band(low_hz, 2 * low_hz, 18))
            breath *= fade(clock(length_s), length_s * random.uniform(0.05, 0.8), length_s / 3)
            add(track, unit(breath), time_s, level * gain(random.uniform(-22, -4)))
            time_s += length_s
        length_s = between(random, 0.07, 0.3)
        add(track, _vowel(random, voice_hz * between(random, 0.8, 1.3), length_s), time_s, level)
        time_s += length_s + (
            random.uniform(0.2, 0.9) if random.random() < 0.2 else random.uniform(-0.02, 0.06)
        )
    return track


def _vowel(random: Random, pitch_hz: float, length_s: float) -> Audio:
    time_s = clock(length_s)
    turns = np.cumsum(pitch_hz * np.exp(random.normal(0, 0.15) * time_s / length_s)) / RATE_HZ
    formants_hz = random.uniform((280, 900, 2300), (850, 2300, 3400))

    def mouth(hz: Curve) -> Curve:
        peaks = np.exp(-np.square(np.log(hz[:, None] / formants_hz) / 0.14))
        level_db: Curve = 18 * peaks.sum(axis=1)
        return level_db

    buzz = (turns % 1 - 0.5).astype(np.float32) + 0.02 * hiss(random, len(time_s))
    shape = fade(time_s, random.uniform(0.008, 0.05), length_s) * np.minimum(time_s[::-1] / 0.03, 1)
    return unit(filtered(buzz, mouth, band(80, 3000)) * shape)


def _struck(random: Random, low_hz: float, high_hz: float, decay_s: float) -> Audio:
    count = random.integers(3, 10)
    time_s = clock(6 * decay_s)
    pitches_hz = low_hz * (high_hz / low_hz) ** random.random(count)
    body = ringing(
        time_s, pitches_hz, decay_s * random.uniform(0.4, 1, count), random.normal(0, 1, count)
    )
    click = filtered(hiss(random, len(time_s)), band(low_hz, 2 * high_hz)) * fade(
        time_s, 2e-4, 0.002
    )
    return unit(unit(body) + gain(random.uniform(-18, 0)) * unit(click))
