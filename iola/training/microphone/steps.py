"""The sounds of one walker's steps: synthetic, or real ones bent into new shoes and floors.

There are few real steps to learn from, so the ranges here are wider than life.
"""

import numpy as np

from iola.arrays import Audio
from iola.training.microphone import signals
from iola.training.microphone.library import LibrarySound
from iola.training.microphone.signals import RATE_HZ, Random, add, between, gain, pick, unit
from iola.training.microphone.timbres import LONGEST_S, Creak, Layer, Modes, Noise, strikes

SCUFF = Noise((200, 2500), (7000, 7000), (0.01, 0.06), (0.01, 0.06))
"""A sole that slides or peels off the floor."""
_HEEL = Noise((60, 1200), (500, 8000), (0.0005, 0.012), (0.004, 0.035))
_THUD = Noise((45, 45), (70, 400), (0.002, 0.02), (0.01, 0.06))
_GRIT = Noise((100, 2500), (700, 10_000), (0.004, 0.04), (0.01, 0.07), roughness=1.4)
_CRUNCH = _GRIT._replace(attack_s=(0.004, 0.11), decay_s=(0.02, 0.22))
_SWELL = Noise((40, 3000), (250, 12_000), (0.015, 0.16), (0.015, 0.09), 1.1, hold_s=0.25)
_BOARDS = Modes((55, 350), (3, 16), (0.012, 0.07), (5, 16))
_THUMP = Layer(Modes((15, 35), (1.5, 3), (0.017, 0.1)), (-6, 17), (0.001, 0.02), 0.3)
"""The whole floor or deck giving way, which is felt more than heard."""

HARD_FLOOR = (
    Layer(_HEEL),
    Layer(_HEEL, (-22, 3), (0.015, 0.15)),
    Layer(_THUD, (-20, 10), (0.002, 0.002)),
    Layer(SCUFF, (-30, -4), (0.01, 0.15)),
    Layer(_GRIT, (-22, -2), (0.005, 0.005), 0.4),
    Layer(Modes((300, 300), (12, 12), (0.003, 0.02)), (-10, 4), chance=0.3),
)
HOLLOW_FLOOR = (
    Layer(_BOARDS),
    Layer(_BOARDS, (-24, 0), (0.02, 0.15)),
    Layer(_THUD, (-12, 6)),
    Layer(_HEEL, (-28, 0)),
    Layer(SCUFF, (-38, -10), (0.01, 0.15)),
    Layer(Creak(), (-25, -8), (0.04, 0.2), 0.2),
)
TREADMILL = (
    Layer(_THUD),
    Layer(Noise((100, 100), (400, 4000), (0.002, 0.025), (0.01, 0.06)), (-20, 4), (0.001, 0.03)),
    Layer(_GRIT, (-35, -6), (0.005, 0.05)),
    Layer(SCUFF, (-30, -4), (0.01, 0.12)),
)
LOOSE_GROUND = (
    Layer(_CRUNCH),
    Layer(_CRUNCH, (-14, 7), (0.05, 0.22)),
    Layer(_THUD, (-25, 6), (0.002, 0.04)),
    Layer(Creak(), (-15, 0), (0.01, 0.1), 0.3),
)
SOFT_GROUND = (
    Layer(_SWELL),
    Layer(_SWELL, (-10, 10), (0.05, 0.27), 0.75),
    Layer(_SWELL, (-10, 10), (0.04, 0.24), 0.3),
)
"""Earth, snow or grass. Its steps swell, often twice, and may run into the next."""


def synthetic_steps(random: Random, count: int, *, soft: bool = False) -> list[Audio]:
    """`count` steps of one imagined walker."""
    floors = HARD_FLOOR, HARD_FLOOR, HOLLOW_FLOOR, TREADMILL, LOOSE_GROUND, LOOSE_GROUND
    recipe = SOFT_GROUND if soft else (*pick(random, floors), _THUMP)
    return strikes(random, recipe, count, random.uniform(0.2, 1))


def bent_steps(random: Random, surface: list[LibrarySound], count: int) -> list[Audio]:
    """Real steps at another pitch, and sometimes damped, doubled or laid over a synthetic step."""
    speed = between(random, 0.45, 1.7)
    damping_s = between(random, 0.02, 0.15) if random.random() < 0.3 else None
    toe_s = between(random, 0.03, 0.22) if random.random() < 0.3 else None
    under = synthetic_steps(random, count) if random.random() < 0.3 else []
    steps = [signals.silence(LONGEST_S) for _ in range(count)]
    for index, step in enumerate(steps):
        real = signals.sped(pick(random, surface).sound, speed * random.uniform(0.93, 1.07))
        if damping_s:
            peak_s = max(int(np.abs(real).argmax()), 1) / RATE_HZ
            real *= signals.fade(signals.clock(len(real) / RATE_HZ), peak_s, damping_s)
        add(step, unit(real), 0)
        if toe_s:
            add(step, unit(real), toe_s * random.uniform(0.8, 1.2), gain(random.uniform(-14, 0)))
        if under:
            add(step, under[index], 0, gain(random.uniform(-8, 4)))
    return [np.trim_zeros(step, "b") for step in steps]
