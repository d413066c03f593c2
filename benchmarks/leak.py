"""A walk in which the engine's own music comes out of a speaker and back into the microphone."""

from dataclasses import dataclass

import numpy as np

from iola.arrays import Audio, Times
from iola.engine import Engine
from iola.readings import Sound
from iola.training.microphone.signals import RATE_HZ, add, convolved

BLOCK_S = 0.1


@dataclass(frozen=True, slots=True, eq=False)
class Loop:
    """The engine's pace after each block (0: stopped), what it played, and what it heard."""

    times_s: Times
    paces: Times
    music: Audio
    heard: Audio

    def last_walking_s(self) -> float:
        return float(self.times_s[self.paces > 0].max(initial=0))


def closed_loop(engine: Engine, room_sound: Audio, path: Audio) -> Loop:
    """`path` is the impulse response from the engine's output to the microphone.

    The engine runs at RATE_HZ, with a latency of at least BLOCK_S, so that no block depends on the
    sound that is heard while it plays.
    """
    size = round(BLOCK_S * RATE_HZ)
    heard, music, paces = room_sound.copy(), [], []
    for first in range(0, len(heard) - size + 1, size):
        music.append(engine.render(size).audio.mean(axis=1))
        add(heard, convolved(music[-1], path), first / RATE_HZ)
        engine.feed(Sound(first / RATE_HZ, RATE_HZ, heard[first : first + size]))
        paces.append(engine.status.pace or 0.0)
    return Loop(
        np.arange(1, len(paces) + 1, dtype=float) * BLOCK_S,
        np.array(paces),
        np.concatenate(music),
        heard,
    )
