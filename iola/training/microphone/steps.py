"""The sounds of one walker's steps: synthetic, or real ones bent into new shoes and floors.

There are few real steps to learn from, so the ranges here are wider than life.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from iola.arrays import Audio
from iola.training.microphone.library import LibrarySound
from iola.training.microphone.signals import (
    RATE_HZ,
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
    silence,
    sped,
    unit,
)

Layer: TypeAlias = Callable[[], Audio]
"""One part of a step. Each call gives another step of the same shoe on the same floor."""
LONGEST_S = 0.75


def synthetic_steps(random: Random, count: int) -> list[Audio]:
    """`count` steps of one imagined walker."""
    parts = pick(random, (_hard_floor, _hard_floor, _hollow_floor, _deck, _loose, _loose))(random)
    if random.random() < 0.3:
        parts.append((_thump(random), between(random, 0.001, 0.02), random.uniform(-6, 17)))
    unevenness = random.uniform(0.2, 1)
    steps = []
    for _ in range(count):
        step = silence(LONGEST_S)
        for layer, delay_s, level_db in parts:
            late_s = delay_s * np.exp(random.normal(0, 0.25 * unevenness))
            add(step, unit(layer()), late_s, gain(level_db + random.normal(0, 4 * unevenness)))
        steps.append(np.trim_zeros(step, "b"))
    return steps


def bent_steps(random: Random, surface: list[LibrarySound], count: int) -> list[Audio]:
    """Real steps at another pitch, and sometimes damped, doubled or laid over a synthetic step."""
    speed = between(random, 0.45, 1.7)
    damping_s = between(random, 0.02, 0.15) if random.random() < 0.3 else None
    toe_s = random.uniform(0.03, 0.14) if random.random() < 0.25 else None
    under = synthetic_steps(random, count) if random.random() < 0.3 else []
    steps = []
    for index in range(count):
        real = unit(sped(pick(random, surface).sound, speed * random.uniform(0.93, 1.07)))
        if damping_s:
            peak_s = max(int(np.abs(real).argmax()), 1) / RATE_HZ
            real = unit(real * fade(clock(len(real) / RATE_HZ), peak_s, damping_s))
        step = silence(LONGEST_S)
        add(step, real, 0)
        if toe_s:
            add(step, real, toe_s * random.uniform(0.8, 1.2), gain(random.uniform(-14, 0)))
        if under:
            add(step, unit(under[index]), 0, gain(random.uniform(-8, 4)))
        steps.append(np.trim_zeros(step, "b"))
    return steps


def scuff(random: Random) -> Layer:
    """A sole that slides or peels off the floor."""
    return _burst(random, between(random, 200, 2500), 7000, (0.01, 0.06), (0.01, 0.06))


_Parts: TypeAlias = list[tuple[Layer, float, float]]
"""Layers, each with its delay in seconds and its level in dB."""


def _hard_floor(random: Random) -> _Parts:
    low_hz = between(random, 60, 1200)
    high_hz = between(random, max(low_hz, 500), 8000)
    heel = _burst(random, low_hz, high_hz, (0.0005, 0.008), (0.004, 0.035))
    toe = heel if random.random() < 0.5 else _burst(random, 200, 4000, (0.001, 0.02), (0.005, 0.04))
    parts = [
        (heel, 0.0, 0.0),
        (toe, between(random, 0.015, 0.15), random.uniform(-22, 3)),
        (_thud(random), 0.002, random.uniform(-20, 10)),
        (scuff(random), between(random, 0.01, 0.15), random.uniform(-30, -4)),
    ]
    if random.random() < 0.4:
        parts.append((_grit(random, 0.06), 0.005, random.uniform(-22, -2)))
    if random.random() < 0.3:
        parts.append((_body(random, 300, 3500, 0.02), 0.0, random.uniform(-10, 4)))
    return parts


def _hollow_floor(random: Random) -> _Parts:
    lowest_hz = between(random, 55, 350)
    boards = _body(random, lowest_hz, lowest_hz * between(random, 3, 16), 0.07)
    parts = [
        (boards, 0.0, 0.0),
        (boards, between(random, 0.02, 0.15), random.uniform(-24, 0)),
        (_thud(random), 0.0, random.uniform(-12, 6)),
        (_burst(random, 300, 4000, (0.0005, 0.006), (0.004, 0.03)), 0.0, random.uniform(-28, 0)),
        (scuff(random), between(random, 0.01, 0.15), random.uniform(-38, -10)),
    ]
    if random.random() < 0.2:
        parts.append((_creak(random), between(random, 0.04, 0.2), random.uniform(-25, -8)))
    return parts


def _deck(random: Random) -> _Parts:
    """A soft shoe on a treadmill or carpet: a thud, the slap of the belt, and a rattle."""
    slap = _burst(random, 100, between(random, 400, 4000), (0.002, 0.025), (0.01, 0.06))
    return [
        (_thud(random), 0.0, 0.0),
        (slap, between(random, 0.001, 0.03), random.uniform(-20, 4)),
        (_grit(random, 0.08), between(random, 0.005, 0.05), random.uniform(-35, -6)),
        (scuff(random), between(random, 0.01, 0.12), random.uniform(-30, -4)),
    ]


def _loose(random: Random) -> _Parts:
    """Gravel, snow, grass or leaves."""
    crunch = _grit(random, pick(random, (0.1, 0.16, 0.25)))
    parts = [
        (crunch, 0.0, 0.0),
        (
            pick(random, (crunch, _grit(random, 0.2))),
            random.uniform(0.04, 0.2),
            pick(random, (0, 0, 10)) - between(random, 1, 22),
        ),
        (_thud(random), between(random, 0.002, 0.04), random.uniform(-25, 6)),
    ]
    if random.random() < 0.3:
        parts.append((_creak(random), between(random, 0.01, 0.1), random.uniform(-15, 0)))
    return parts


def _burst(
    random: Random,
    low_hz: float,
    high_hz: float,
    attacks_s: tuple[float, float],
    decays_s: tuple[float, float],
) -> Layer:
    attack_s, decay_s = between(random, *attacks_s), between(random, *decays_s)
    time_s = clock(attack_s + 7 * decay_s)
    tone = band(low_hz, high_hz, random.uniform(6, 18)), colour(random, 4, 16)
    return lambda: (
        filtered(hiss(random, len(time_s)), *tone, colour(random, 2))
        * fade(time_s, attack_s, decay_s * random.uniform(0.7, 1.3))
    )


def _thud(random: Random) -> Layer:
    return _burst(random, 45, between(random, 70, 400), (0.002, 0.02), (0.01, 0.06))


def _thump(random: Random) -> Layer:
    """The whole floor or deck giving way, which is felt more than heard."""
    return _body(random, between(random, 15, 35), between(random, 35, 70), 0.1)


def _body(random: Random, low_hz: float, high_hz: float, longest_s: float) -> Layer:
    """The floor's own modes, which each step strikes in another place."""
    count = random.integers(5, 16)
    pitches_hz = low_hz * (high_hz / low_hz) ** random.random(count)
    decay_s = between(random, longest_s / 6, longest_s)
    decays_s = decay_s * (low_hz / pitches_hz) ** 0.4 * random.uniform(0.6, 1.4, count)
    levels = (low_hz / pitches_hz) ** random.uniform(0, 1)
    time_s = clock(6 * decay_s)
    return lambda: ringing(
        time_s,
        pitches_hz * random.uniform(0.94, 1.06, count),
        decays_s,
        levels * random.normal(0, 1, count),
    )


def _grit(random: Random, longest_s: float) -> Layer:
    """Grains that break under the foot, from a few cracks to a smooth rustle."""
    decay_s = between(random, longest_s / 6, longest_s)
    attack_s = between(random, 0.004, 0.6 * longest_s)
    time_s = clock(min(attack_s + 5 * decay_s, LONGEST_S))
    low_hz = between(random, 100, 2500)
    tone = band(low_hz, between(random, max(low_hz, 700), 10_000)), colour(random, 3, 12)
    grain, roughness = int(between(random, 8, 160)), random.uniform(0.2, 1.4)

    def layer() -> Audio:
        sizes = np.exp(roughness * np.minimum(hiss(random, len(time_s) // grain + 1), 2.2))
        shape = fade(
            time_s, attack_s * random.uniform(0.6, 1.4), decay_s * random.uniform(0.7, 1.3)
        )
        grains = np.repeat(sizes, grain)[: len(time_s)]
        sound: Audio = filtered(hiss(random, len(time_s)), *tone, colour(random, 2)) * grains
        crunch: Audio = sound * shape * (1 - (time_s / time_s[-1]) ** 3)
        return crunch

    return layer


def _creak(random: Random) -> Layer:
    """Stick and slip: a board, a rubber sole or packed snow."""
    pitch_hz, rate_hz = between(random, 300, 2500), between(random, 40, 400)
    time_s = clock(between(random, 0.05, 0.25))
    slip = ringing(clock(0.008), pitch_hz * np.array([1, 1.7]), np.full(2, 0.002), np.ones(2))

    def layer() -> Audio:
        wander = np.cumsum(hiss(random, len(time_s))) / np.sqrt(len(time_s))
        turns = np.floor(np.cumsum(rate_hz * np.exp(0.6 * wander)) / RATE_HZ)
        slips = np.diff(turns, prepend=0) * random.uniform(0.3, 1, len(time_s))
        return (np.convolve(slips, slip, "same") * np.hanning(len(time_s))).astype(np.float32)

    return layer
