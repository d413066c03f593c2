"""Synthetic sounds that are not steps: a treadmill's own noise, and things that beat like feet."""

import numpy as np

from iola.arrays import Audio
from iola.training.microphone import signals
from iola.training.microphone.signals import RATE_HZ, Random, band, between, clock, colour, gain
from iola.training.microphone.timbres import Layer, Modes, Noise, strikes

CLICK = Noise((300, 3000), (1000, 12_000), (2e-4, 4e-4), (0.001, 0.005))
CLAP = (
    Layer(Noise((500, 2200), (900, 5000), (2e-4, 0.001), (0.002, 0.009))),
    Layer(Modes((500, 1600), (1.2, 2.5), (0.002, 0.008), (1, 4)), (-12, 6), chance=0.5),
)
"""Two hands: one sharp crack and the hollow between them, with no weight under it."""
_TICK = Layer(Modes((700, 4000), (2, 6), (0.002, 0.02))), Layer(CLICK, (-18, 0))
_KNOCK = Layer(Modes((80, 500), (3, 12), (0.006, 0.05))), Layer(CLICK, (-24, 0))
_THING = Layer(Modes((200, 3000), (2, 20), (0.003, 0.12))), Layer(CLICK, (-18, 0))
_CONSONANT = [Layer(Noise((800, 5000), (1600, 10_000), (0.002, 0.07), (0.005, 0.035)))]


def belt(random: Random, duration_s: float) -> Audio:
    """The rub of a belt, which swells as the rollers turn, over the hum and whine of a motor."""
    time_s = clock(duration_s)
    tone = band(between(random, 30, 200), between(random, 200, 6000), 6), colour(random, 4, 12)
    rub = signals.filtered(signals.hiss(random, len(time_s)), *tone)
    rub *= 1 + random.uniform(0, 0.3) * np.sin(2 * np.pi * between(random, 0.4, 14) * time_s)
    sound = rub / np.float32(signals.rms(rub))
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
    sound: Audio = signals.filtered(signals.hiss(random, len(time_s)), *tone)
    swelling: Audio = sound * np.exp(random.uniform(0.2, 1.1) * swell, dtype=np.float32)
    return swelling


def ticking(random: Random, duration_s: float) -> Audio:
    """A clock or metronome: tiny, ringing, and exactly in time."""
    interval_s = signals.pick(random, (0.2, 0.25, 0.5, 0.5, 1.0, between(random, 0.3, 1)))
    times_s = np.arange(random.random() * interval_s, duration_s, interval_s)
    tick, tock = strikes(random, _TICK, 2, random.random())
    track = signals.struck(random, [tick], times_s[::2], duration_s, 0.5)
    return track + signals.struck(random, [tock], times_s[1::2], duration_s, 0.5)


def knocking(random: Random, duration_s: float) -> Audio:
    """Knuckles on a door, in runs."""
    count, interval_s = round(10 * duration_s), between(random, 0.11, 0.55)
    pauses_s = random.uniform(0.5, 2.5, count) * (random.random(count) < random.uniform(0, 0.3))
    times_s = np.cumsum(interval_s * random.uniform(0.9, 1.1, count) + pauses_s)
    knocks = strikes(random, _KNOCK, 3, random.uniform(0, 0.3))
    return signals.struck(random, knocks, times_s, duration_s, 2.5)


def clapping(random: Random, duration_s: float) -> Audio:
    track = signals.silence(duration_s)
    for _ in range(signals.pick(random, (1, 1, 1, 2, 6))):
        times_s = np.arange(random.random(), duration_s, between(random, 0.2, 1))
        times_s += random.normal(0, 0.012, len(times_s))
        track += signals.struck(random, strikes(random, CLAP, 4, 0.6), times_s, duration_s, 2)
    return track


def clatter(random: Random, duration_s: float) -> Audio:
    """Keys, dishes, drips and dropped weights, with no rhythm."""
    things = [strikes(random, _THING)[0] for _ in range(6)]
    times_s = random.uniform(0, duration_s, int(duration_s * between(random, 0.3, 12)) + 1)
    return signals.struck(random, things, times_s, duration_s, 6)


def talking(random: Random, duration_s: float) -> Audio:
    """Syllables: a stop or a hiss, then a vowel whose pitch glides."""
    voice_hz = between(random, 80, 280)
    track, time_s = signals.silence(duration_s), random.random()
    while time_s < duration_s:
        level = gain(random.normal(0, 4))
        if random.random() < 0.6:
            (breath,) = strikes(random, _CONSONANT)
            signals.add(track, breath, time_s, level * gain(random.uniform(-22, -4)))
            time_s += len(breath) / RATE_HZ / 2
        length_s = between(random, 0.07, 0.3)
        vowel = _vowel(random, voice_hz * between(random, 0.8, 1.3), length_s)
        signals.add(track, vowel, time_s, level)
        pause_s = random.uniform(*((0.2, 0.9) if random.random() < 0.2 else (-0.02, 0.06)))
        time_s += length_s + pause_s
    return track


def _vowel(random: Random, pitch_hz: float, length_s: float) -> Audio:
    time_s = clock(length_s)
    turns = np.cumsum(pitch_hz * np.exp(random.normal(0, 0.15) * time_s / length_s)) / RATE_HZ
    formants_hz = random.uniform((280, 900, 2300), (850, 2300, 3400))

    def mouth(hz: signals.Curve) -> signals.Curve:
        peaks = np.exp(-np.square(np.log(hz[:, None] / formants_hz) / 0.14))
        level_db: signals.Curve = 18 * peaks.sum(axis=1)
        return level_db

    buzz = (turns % 1 - 0.5).astype(np.float32) + 0.02 * signals.hiss(random, len(time_s))
    shape = signals.note_shape(time_s, random.uniform(0.008, 0.05), length_s)
    return signals.unit(signals.filtered(buzz, mouth, band(80, 3000)) * shape)
