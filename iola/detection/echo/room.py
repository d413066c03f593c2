"""What the speakers and the room do to the music: a Kalman filter for each bin, over its past."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from iola.detection.echo.frames import BIN_HZ, OVERLAP, Bins

TAPS = 24
"""Hops: about half a second, by when a living room has fallen silent."""
DIRECT_DOUBT, TAIL_DOUBT, TAIL_FADE = 2.0, 0.06, 0.78
"""The taps' variances at first, against the echo's rough power gain: a direct sound and a tail."""
WANDER, LEAST_WANDER = 3e-4, 0.01
"""The share of each tap's power that changes in a hop, and what is added for taps that are 0."""
STEP, NEWS = 0.8, 0.7
"""Frames overlap, so each moves the taps, and settles their doubt, by less than it would alone."""
NOISE_MEMORY = 0.5
"""Short, so that learning halts within a footstep and resumes straight after."""
GAIN_FOLLOW, GAIN_RETURN = 0.1, 0.02
"""The gain takes up a turn of the volume knob at once, and slowly hands it over to the taps."""
GAIN_SIGMA, TIMING_SIGMA_S = 0.18, 30e-6
"""Errors that a frame cannot measure as finely as this are discounted."""
_NEIGHBOURS = np.full(5, 0.2, np.float32)
_TINY = 1e-16


class Room:
    """Tap 1 holds the direct sound. Steps never pause for it to learn, so it learns most from the
    bins and moments in which they are faint.
    """

    def __init__(self, music: Bins, power_gain: float) -> None:
        """`music` is (TAPS + OVERLAP - 1, 2, bins), the newest first."""
        self.gain = 1.0
        self._music, self._power = music, np.square(np.abs(music))
        self._taps = np.zeros_like(music[:TAPS])
        shape = TAIL_DOUBT * TAIL_FADE ** np.arange(TAPS)
        shape[1] = DIRECT_DOUBT
        self._doubt = (power_gain * shape[:, None, None] + self._taps.real).astype(np.float32)
        self._least = self._doubt * LEAST_WANDER
        self._noise = np.zeros(music.shape[-1], np.float32)
        self._turns = (2 * np.pi * BIN_HZ * np.arange(music.shape[-1])).astype(np.float32)

    def echo(self, music: Bins) -> Bins:
        """Of the frame that begins now, given the next frame of music."""
        self._music[1:], self._power[1:] = self._music[:-1], self._power[:-1]
        self._music[0], self._power[0] = music, np.square(np.abs(music))
        echo: Bins = self.gain * _summed(self._taps * self._music[:TAPS])
        return echo

    def learn(self, heard: Bins) -> float:
        """From the frame that ends now. Returns how early its echo came, in seconds."""
        music, gain = self._music[OVERLAP - 1 :], self.gain
        echo = _summed(self._taps * music)
        error = heard - gain * echo
        noise = np.convolve(np.square(np.abs(error)), _NEIGHBOURS, "same") + _TINY
        self._noise += (1 - NOISE_MEMORY) * (noise - self._noise)
        unsure = self._doubt * self._power[OVERLAP - 1 :]
        trust = 1 / (gain**2 * _summed(unsure) + self._noise)
        self._taps += self._doubt * (music.conj() * (STEP * gain * trust * error))
        self._doubt *= 1 - unsure * (NEWS * gain**2 * trust)
        self._doubt += WANDER * (np.square(np.abs(self._taps)) + self._least)
        return self._follow(echo.conj() * error * trust, np.square(np.abs(echo)) * trust)

    def _follow(self, lean: Bins, weight: NDArray[np.float32]) -> float:
        """Error in phase with the echo is one of gain, and a quarter turn from it one of timing."""
        gain = self.gain
        louder = float(lean.real.sum() / (weight.sum() + GAIN_SIGMA**-2))
        self.gain = max(gain + GAIN_FOLLOW * louder + GAIN_RETURN * (1 - gain), 0.0)
        sharpness = gain**2 * float(weight @ np.square(self._turns))
        return gain * float(lean.imag @ self._turns) / (sharpness + TIMING_SIGMA_S**-2)


def _summed(parts: NDArray[Any]) -> NDArray[Any]:
    total: NDArray[Any] = parts.reshape(-1, parts.shape[-1]).sum(axis=0)
    return total
