"""Loudness by ITU-R BS.1770, with the K filter applied to spectra."""

from functools import cache

import numpy as np

from iola.arrays import Audio, Times

SLICE_S = 0.1
SLICES_IN_BLOCK = 4
OFFSET_DB = -0.691
ABSOLUTE_GATE_LUFS = -70.0
RELATIVE_GATE = 0.1

_K_FILTER_RATE_HZ = 48_000
_K_FILTER = (
    ((1.53512486, -2.69169619, 1.19839281), (1.0, -1.69065929, 0.73248077)),
    ((1.0, -2.0, 1.0), (1.0, -1.99004745, 0.99007225)),
)
"""The standard's shelf and high-pass, each as numerator and denominator."""


class LoudnessMeter:
    """Mono counts twice, since it is played to both ears."""

    def __init__(self, rate_hz: int) -> None:
        self._frames = round(SLICE_S * rate_hz)
        self._weights = _k_weights(self._frames, rate_hz)
        self._left: Audio | None = None
        self._powers = [np.zeros(0)]

    def feed(self, block: Audio) -> None:
        """Take the next (frames, channels)."""
        sound = block.T if self._left is None else np.concatenate([self._left, block.T], axis=1)
        count = sound.shape[1] // self._frames
        self._left = sound[:, count * self._frames :]
        slices = sound[:, : count * self._frames].reshape(len(sound), count, self._frames)
        spectra = np.fft.rfft(slices, norm="forward")
        power = (spectra.real**2 + spectra.imag**2).sum(axis=0) @ self._weights
        self._powers.append(power * (2 if len(sound) == 1 else 1))

    @property
    def powers(self) -> Times:
        """The weighted mean square of each slice so far."""
        return np.concatenate(self._powers)


def integrated_lufs(powers: Times) -> float | None:
    """None for silence."""
    if not (span := min(SLICES_IN_BLOCK, len(powers))):
        return None
    blocks = np.convolve(powers, np.ones(span) / span, "valid")
    blocks = blocks[blocks > 10 ** ((ABSOLUTE_GATE_LUFS - OFFSET_DB) / 10)]
    if not len(blocks):
        return None
    return OFFSET_DB + 10 * float(np.log10(blocks[blocks > RELATIVE_GATE * blocks.mean()].mean()))


@cache
def _k_weights(frames: int, rate_hz: int) -> Audio:
    frequencies_hz = np.minimum(np.fft.rfftfreq(frames, 1 / rate_hz), _K_FILTER_RATE_HZ / 2)
    z = np.exp(2j * np.pi * frequencies_hz / _K_FILTER_RATE_HZ)
    response = np.prod([np.polyval(b, z) / np.polyval(a, z) for b, a in _K_FILTER], axis=0)
    return np.asarray(2 * np.abs(response) ** 2, np.float32)
