"""Measures the delay of headphones: the listener taps along to clicks."""

import numpy as np

from iola.arrays import Audio
from iola.live.view import Measurement

PERIOD_S = 0.75
"""Slow enough that a delay of 0.6 s is not mistaken for the next click, and easy to follow."""
EARLIEST_S = -0.15
"""People tap a little ahead of a click, so a result can fall below zero."""
SETTLING_TAPS = 4
TAPS = 16
MAX_SPREAD_MS = 60.0
MAD_TO_SD = 1.4826
CLICK_HZ, CLICK_DECAY_S, CLICK_LEVEL = 1500.0, 0.006, 0.4


class TapAlong:
    """Clicks fall on multiples of the period, and are heard there if `assumed_ms` is right."""

    def __init__(self, assumed_ms: float) -> None:
        self.measurement = Measurement(0, TAPS)
        self._assumed_s = assumed_ms / 1000
        self._taps_s: list[float] = []

    def clicks(self, time_s: float, frames: int, rate_hz: int) -> Audio:
        since_s = (time_s + np.arange(frames) / rate_hz) % PERIOD_S
        click = np.sin(2 * np.pi * CLICK_HZ * since_s) * np.exp(-since_s / CLICK_DECAY_S)
        return np.repeat(CLICK_LEVEL * click[:, None], 2, axis=1).astype(np.float32)

    def tap(self, time_s: float) -> None:
        self._taps_s.append(time_s)
        enough = len(self._taps_s) >= TAPS
        self.measurement = self._result() if enough else Measurement(len(self._taps_s), TAPS)

    def _result(self) -> Measurement:
        delays_s = np.array(self._taps_s[SETTLING_TAPS:]) + self._assumed_s
        turns = np.exp(2j * np.pi * delays_s / PERIOD_S)
        centre_s = float(np.angle(turns.mean())) / (2 * np.pi) * PERIOD_S
        offsets_s = (delays_s - centre_s + PERIOD_S / 2) % PERIOD_S - PERIOD_S / 2
        median_s = float(np.median(offsets_s))
        spread_ms = 1000 * MAD_TO_SD * float(np.median(np.abs(offsets_s - median_s)))
        if spread_ms > MAX_SPREAD_MS:
            problem = "The taps did not follow the clicks. Try again, with one tap to each click."
            return Measurement(TAPS, TAPS, spread_ms=spread_ms, problem=problem)
        delay_s = (centre_s + median_s - EARLIEST_S) % PERIOD_S + EARLIEST_S
        return Measurement(TAPS, TAPS, float(max(round(1000 * delay_s), 0)), spread_ms)
