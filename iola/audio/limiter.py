"""Keeps the mix under full scale, with no delay."""

import numpy as np

from iola.arrays import Audio

CEILING = 0.89
"""1 dB under full scale, because MP3, Ogg and Bluetooth codecs overshoot."""
ATTACK_S = 0.002
"""The time that the gain takes to fall all the way, where the tick gives that much warning."""
HOLD_S = 0.03
"""Longer than the period of a bass note, whose shape would otherwise be bent."""
RELEASE_PER_S = 2.0


class Limiter:
    """Does nothing at all until a sample would pass full scale."""

    def __init__(self, rate_hz: int) -> None:
        self._rate_hz = rate_hz
        self._gain = 1.0
        self._hold_frames = 0

    def passes(self, sound: Audio) -> bool:
        """Whether the next sound, of any length, would be left as it is."""
        return self._gain == 1 and bool(np.abs(sound).max(initial=0) <= 1)

    def gains(self, sound: Audio) -> Audio | None:
        """The gain for each frame of the next tick (channels, frames). None is unity."""
        if self.passes(sound):
            return None
        level = np.abs(sound)
        peak = float(level.max())
        frames = sound.shape[1]
        steps = np.arange(1, frames + 1) / self._rate_hz
        release = RELEASE_PER_S if self._hold_frames <= 0 else 0.0
        gains = np.minimum(self._gain + release * steps, 1)
        self._hold_frames -= frames
        if peak * gains[-1] > CEILING * 0.99:
            self._hold_frames = round(HOLD_S * self._rate_hz)
            allowed = CEILING / np.maximum(level.max(axis=0), CEILING)
            slope = steps * (1 - allowed.min()) / ATTACK_S
            ramped = np.minimum.accumulate((allowed + slope)[::-1])[::-1] - slope
            gains = np.minimum(gains, np.minimum.accumulate(ramped))
        self._gain = float(gains[-1])
        return gains.astype(np.float32)
