"""Steps on ground that gives way. They swell, often twice, and may run into the next step."""

import numpy as np

from iola.arrays import Audio
from iola.training.microphone.signals import (
    RATE_HZ,
    Random,
    add,
    band,
    between,
    clock,
    colour,
    filtered,
    gain,
    hiss,
    pick,
    silence,
    unit,
)
from iola.training.microphone.steps import LONGEST_S


def soft_steps(random: Random, count: int) -> list[Audio]:
    """`count` steps of one imagined walker on earth, snow or grass."""
    swells = [(_Swell(random), 0.0, 0.0)]
    for chance in (0.75, 0.3):
        if random.random() < chance:
            swell = pick(random, (swells[0][0], _Swell(random)))
            swells.append((swell, between(random, 0.04, 0.24), random.uniform(-10, 10)))
    unevenness = random.uniform(0.2, 1)
    steps = []
    for _ in range(count):
        step = silence(LONGEST_S)
        for swell, delay_s, level_db in swells:
            late_s = delay_s * np.exp(random.normal(0, 0.3 * unevenness))
            add(step, swell(unevenness), late_s, gain(level_db + random.normal(0, 4 * unevenness)))
        steps.append(np.trim_zeros(step, "b"))
    return steps


class _Swell:
    """One push of a foot into the ground: grainy noise that rises, may hold, and dies."""

    def __init__(self, random: Random) -> None:
        self._random = random
        hold_s = pick(random, (0.0, 0.0, random.uniform(0.03, 0.25)))
        self._lengths_s = np.array(
            [between(random, 0.015, 0.16), hold_s, between(random, 0.015, 0.09)]
        )
        self._curve = random.uniform(0.7, 2.5)
        low_hz = between(random, 40, 3000)
        high_hz = between(random, max(low_hz, 250), 12_000)
        self._tone = band(low_hz, high_hz, random.uniform(5, 14)), colour(random, 3, 12)
        self._grain, self._roughness = int(between(random, 8, 300)), random.uniform(0, 1.1)

    def __call__(self, unevenness: float) -> Audio:
        random = self._random
        rise_s, hold_s, decay_s = self._lengths_s * np.exp(random.normal(0, 0.3 * unevenness, 3))
        time_s = clock(min(rise_s + hold_s + 5 * decay_s, LONGEST_S))
        shape = np.minimum(time_s / rise_s, 1) ** self._curve
        shape *= np.exp(-np.maximum(time_s - rise_s - hold_s, 0) / decay_s)
        knots = np.arange(0, len(time_s) + self._grain, self._grain) / RATE_HZ
        grains = np.interp(time_s, knots, np.minimum(hiss(random, len(knots)), 2.2))
        noise = filtered(hiss(random, len(time_s)), *self._tone, colour(random, 2))
        return unit((noise * shape * np.exp(self._roughness * grains)).astype(np.float32))
