"""A simulated room in which the engine's music leaves two speakers and reaches the microphone."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from iola.arrays import Audio, Times
from iola.detection.echo.remover import EchoRemover
from iola.engine import Engine
from iola.host.clock import WalkClock
from iola.outputs.playhead import Playhead
from iola.readings import Sound
from iola.training.microphone.signals import RATE_HZ, Random, add, gain, room

BLOCK = RATE_HZ // 10
LATENCY_MS = 200
"""Two blocks, so that none depends on what is heard while it or the next is played."""
_SINC = np.arange(-11, 13)
_FRACTIONS = np.arange(513)[:, None] / 512
_KERNELS = np.sinc(_SINC - _FRACTIONS) * np.cos(np.pi * (_SINC - _FRACTIONS) / len(_SINC)) ** 2


@dataclass(frozen=True, slots=True, eq=False)
class Leak:
    """From the speakers to the microphone. None of it is told to the engine."""

    responses: Audio
    """(2, n), one for each speaker."""
    delay_s: float
    drift: float
    """How much faster the microphone's crystal runs than the speakers'."""
    body: float = gain(-20)
    """The level of a reflection off the walker, whose path swings by 10 cm twice a second."""
    drive: float = 0.8
    """The speakers clip softly: a sine at full scale has 5 % of third harmonic."""

    @classmethod
    def drawn(cls, random: Random) -> "Leak":
        response, apart = room(random), int(random.integers(1, 30))
        # The same room: another tail that dies as fast, and a direct sound up to 2 ms later.
        other = response * np.append(1, random.choice([-1, 1], len(response) - 1))
        responses = np.array([np.pad(response, (0, apart)), np.pad(other, (apart, 0))], np.float32)
        return cls(responses, random.uniform(0.005, 0.4), random.uniform(-100e-6, 100e-6))


class Air:
    """The music at the microphone, given what has been played so far."""

    def __init__(self, leak: Leak, duration_s: float) -> None:
        self._leak, self._frames = leak, 0
        self._sound = np.zeros(round((duration_s + 2) * RATE_HZ), np.float32)
        self._size = fft.next_fast_len(leak.responses.shape[1] + BLOCK, real=True)
        self._responses = fft.rfft(leak.responses, self._size)

    def play(self, block: Audio) -> None:
        driven = np.tanh(self._leak.drive * block.T) / self._leak.drive
        sound = fft.irfft((fft.rfft(driven, self._size) * self._responses).sum(axis=0), self._size)
        add(self._sound, sound, self._frames / RATE_HZ)
        self._frames += len(block)

    def hear(self, first: int) -> Audio:
        leak, frames = self._leak, np.arange(first, first + BLOCK)
        places = frames / (1 + leak.drift) - leak.delay_s * RATE_HZ
        swing_s = 0.006 + 0.05 / 343 * np.sin(4 * np.pi * frames / RATE_HZ)
        heard = self._at(places) + leak.body * self._at(places - swing_s * RATE_HZ)
        return heard.astype(np.float32)

    def _at(self, places: Times) -> Times:
        whole, fraction = np.divmod(places, 1)
        near = self._sound.take(whole.astype(int)[:, None] + _SINC, mode="clip")
        sound: Times = np.einsum("ij,ij->i", near, _KERNELS[np.rint(512 * fraction).astype(int)])
        return sound


@dataclass(frozen=True, slots=True, eq=False)
class Loop:
    """The engine's pace after each block (0: stopped), the music that reached the microphone, and
    what the detector was given.
    """

    times_s: Times
    paces: Times
    leaked: Audio
    heard: Audio

    def last_walking_s(self) -> float:
        return float(self.times_s[self.paces > 0].max(initial=0))


def closed_loop(engine: Engine, steps: Audio, leak: Leak, level: float, *, remove: bool) -> Loop:
    """The engine runs at RATE_HZ and LATENCY_MS. `level` multiplies the music."""
    playhead, air = Playhead(WalkClock(), RATE_HZ), Air(leak, len(steps) / RATE_HZ)
    remover, paces = EchoRemover(playhead, RATE_HZ), []
    leaked, heard = np.zeros_like(steps), steps.copy()
    for first in range(-BLOCK, len(steps) - BLOCK + 1, BLOCK):
        music = engine.render(BLOCK).audio
        playhead.write(music)
        air.play(music)
        paces.append(engine.status.pace or 0.0)
        if first >= 0:
            now = slice(first, first + BLOCK)
            leaked[now] = air.hear(first)
            heard[now] += level * leaked[now]
            for at in range(first, now.stop, hop := remover.block_frames) if remove else ():
                heard[at : at + hop] = remover(heard[at : at + hop], at / RATE_HZ)
            engine.feed(Sound(first / RATE_HZ, RATE_HZ, heard[now]))
    return Loop(np.arange(1.0, len(paces) + 1) * BLOCK / RATE_HZ, np.array(paces), leaked, heard)
