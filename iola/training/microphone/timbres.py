"""One synthesiser for steps, knocks, claps and drums: layers of noise and of ringing modes.

A recipe gives ranges. A voice drawn from it is one shoe on one floor, or one door, or one drum.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from iola.arrays import Audio
from iola.training.microphone import signals
from iola.training.microphone.signals import RATE_HZ, Random, between, clock, colour, gain, hiss

Range: TypeAlias = tuple[float, float]
Voice: TypeAlias = Callable[[], Audio]
"""Each call strikes the same thing again."""
LONGEST_S = 0.75


class Noise(NamedTuple):
    """A band of noise that rises, may hold, and dies. Rough noise comes in grains, like gravel."""

    low_hz: Range
    high_hz: Range
    attack_s: Range
    decay_s: Range
    roughness: float = 0.0
    hold_s: float = 0.0

    def voice(self, random: Random, unevenness: float) -> Voice:
        low_hz, high_hz, attack_s, decay_s = (between(random, *each) for each in self[:4])
        passed = signals.band(low_hz, max(high_hz, low_hz), random.uniform(6, 18))
        tone, curve = (passed, colour(random, 3.5, 14)), random.uniform(0.7, 2.2)
        lengths_s = np.array([attack_s, max(random.uniform(-2, 1), 0) * self.hold_s, decay_s])
        grain, roughness = int(between(random, 8, 250)), random.uniform(0, self.roughness)

        def strike() -> Audio:
            rise_s, hold_s, fall_s = lengths_s * np.exp(random.normal(0, 0.3 * unevenness, 3))
            time_s = clock(min(rise_s + hold_s + 6 * fall_s, LONGEST_S))
            shape = np.minimum(time_s / rise_s, 1) ** curve * (1 - (time_s / time_s[-1]) ** 8)
            shape *= np.exp(-np.maximum(time_s - rise_s - hold_s, 0) / fall_s)
            sizes = np.exp(roughness * np.minimum(hiss(random, len(time_s) // grain + 1), 2.2))
            noise = signals.filtered(hiss(random, len(time_s)), *tone, colour(random, 2))
            sound: Audio = noise * shape.astype(np.float32) * np.repeat(sizes, grain)[: len(noise)]
            return sound

        return strike


class Modes(NamedTuple):
    """A struck body, whose highest mode is `span` times its lowest. A skin starts sharp."""

    low_hz: Range
    span: Range
    decay_s: Range
    number: tuple[int, int] = (3, 16)
    sharp: float = 0.0

    def voice(self, random: Random, unevenness: float) -> Voice:
        low_hz, span, decay_s = (between(random, *each) for each in self[:3])
        count = random.integers(*self.number)
        ratios = span ** random.random(count)
        decays_s = decay_s * ratios**-0.4 * random.uniform(0.6, 1.4, count)
        levels, usual = ratios ** -random.random(), random.normal(0, 1, count)
        time_s, settling_s = clock(min(6 * decay_s, LONGEST_S)), between(random, 0.008, 0.04)
        time_s -= random.uniform(0.1, 1) * self.sharp * settling_s * np.expm1(-time_s / settling_s)

        def strike() -> Audio:
            pitches_hz = low_hz * ratios * (1 + unevenness * random.uniform(-0.08, 0.08, count))
            struck = usual + 2 * unevenness * random.normal(0, 1, count)
            return signals.ringing(time_s, pitches_hz, decays_s, levels * struck)

        return strike


class Creak:
    """Stick and slip: a board, a rubber sole or packed snow."""

    def voice(self, random: Random, _: float) -> Voice:
        slip = Modes((300, 2500), (1.5, 2), (0.001, 0.002), (2, 3)).voice(random, 0)()
        rate_hz, count = between(random, 40, 400), len(clock(between(random, 0.05, 0.25)))

        def strike() -> Audio:
            wander = np.cumsum(hiss(random, count)) / np.sqrt(count)
            turns = np.floor(np.cumsum(rate_hz * np.exp(0.6 * wander)) / RATE_HZ)
            slips = np.diff(turns, prepend=0) * random.uniform(0.3, 1, count) * np.hanning(count)
            return np.convolve(slips, slip).astype(np.float32)

        return strike


class Layer(NamedTuple):
    timbre: Noise | Modes | Creak
    level_db: Range = (0, 0)
    delay_s: Range = (1e-5, 1e-5)
    chance: float = 1.0


Recipe: TypeAlias = Sequence[Layer]


def strikes(random: Random, recipe: Recipe, count: int = 1, unevenness: float = 0) -> list[Audio]:
    """Of one voice. Half the time a timbre that comes twice is the same thing, struck again."""
    voices, parts = dict[object, Voice](), []
    for timbre, level_db, delay_s, chance in recipe:
        if timbre not in voices or random.random() < 0.5:
            voices[timbre] = timbre.voice(random, unevenness)
        if random.random() < chance:
            parts.append((voices[timbre], random.uniform(*level_db), between(random, *delay_s)))
    sounds = [signals.silence(LONGEST_S) for _ in range(count)]
    for sound in sounds:
        for voice, usual_db, usual_s in parts:
            late_s = usual_s * np.exp(random.normal(0, 0.27 * unevenness))
            level = gain(usual_db + random.normal(0, 4 * unevenness))
            signals.add(sound, signals.unit(voice()), late_s, level)
    return [signals.unit(np.trim_zeros(sound, "b")) for sound in sounds]
