"""Two synthesizers: a subtractive one for basses, pads and leads, and an FM bell."""

from dataclasses import dataclass

import numpy as np

from compositions.studio import effects
from compositions.studio.effects import Wave

_TABLE = 4096
_HIGHEST_HZ = 16_000
"""No harmonic is made above this, so none aliases."""


@dataclass(frozen=True, slots=True)
class Synth:
    """Detuned saws through a filter that closes from `open_hz` to `closed_hz`."""

    open_hz: float
    closed_hz: float
    closing_s: float = 0.15
    detune_cents: tuple[float, ...] = (0,)
    """One oscillator for each, spread from left to right."""
    hollow: float = 0.0
    """How much of the even harmonics is taken out: at 1 the saw is a square."""
    attack_s: float = 0.002
    decay_s: float = 0.3
    sustain: float = 0.6
    release_s: float = 0.06

    def __call__(self, pitch: int, velocity: float, held_s: float) -> Wave:
        time_s = effects.seconds(held_s + self.release_s)
        bright = self._cycle(_hertz(pitch), self.open_hz * velocity)
        dark = self._cycle(_hertz(pitch), self.closed_hz)
        openness = np.exp(-time_s / self.closing_s)
        wave = np.zeros((len(time_s), 2))
        for index, cents in enumerate(self.detune_cents):
            # Oscillators that start in phase would flange on every note.
            place = (_hertz(pitch + cents / 100) * time_s + 0.37 * index * pitch) % 1 * _TABLE
            opened, closed = (np.interp(place, range(_TABLE + 1), one) for one in (bright, dark))
            right = (index + 0.5) / len(self.detune_cents)
            wave += np.outer(closed + openness * (opened - closed), (1 - right, right))
        level = self.sustain + (1 - self.sustain) * np.exp(-time_s / self.decay_s)
        level *= np.minimum(time_s / self.attack_s, 1)
        return effects.faded(wave * level[:, None], held_s, self.release_s)

    def _cycle(self, hertz: float, cutoff_hz: float) -> Wave:
        """One cycle through a four-pole filter, with the first frame again at the end."""
        harmonic = np.arange(1, int(_HIGHEST_HZ / hertz))
        strength = (1 - self.hollow * (harmonic % 2 == 0)) / harmonic
        strength /= np.sqrt(1 + (harmonic * hertz / cutoff_hz) ** 8)
        cycle = np.fft.irfft(np.r_[0, -1j * strength], _TABLE) * _TABLE / 2
        return np.append(cycle, cycle[0])


def fm_bell(pitch: int, velocity: float, held_s: float) -> Wave:
    """A glassy tine, brighter when it is struck harder."""
    time_s = effects.seconds(held_s + 0.6)
    angle = 2 * np.pi * _hertz(pitch) * time_s
    body = 1.6 * np.exp(-time_s / 0.35) * np.sin(angle)
    tine = 0.9 * np.exp(-time_s / 0.06) * np.sin(5 * angle)
    wave = np.sin(angle + velocity * (body + tine))
    wave *= np.exp(-time_s / 0.7) * np.minimum(time_s / 0.001, 1)
    return effects.faded(np.column_stack([wave, wave]), held_s, 0.6)


def _hertz(pitch: float) -> float:
    return float(440 * 2 ** ((pitch - 69) / 12))
