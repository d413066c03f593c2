"""Measures the delay of headphones: the listener taps along to clicks."""

import math
from dataclasses import dataclass
from statistics import median

PERIOD_S = 0.75
"""Slow enough that a delay of 0.6 s is not mistaken for the next click, and easy to follow."""
EARLIEST_S = -0.15
"""People tap a little ahead of a click, so a result can fall below zero."""
SETTLING_TAPS = 4
TAPS = 16
MAX_SPREAD_MS = 60.0
MAD_TO_SD = 1.4826
CLICK_HZ, CLICK_DECAY_S, CLICK_LEVEL = 1500.0, 0.006, 0.4


@dataclass(frozen=True, slots=True)
class Measurement:
    """A tap-along latency measurement. It is over once it has a `latency_ms` or a `problem`."""

    taps: int
    taps_needed: int
    latency_ms: float | None = None
    spread_ms: float | None = None
    problem: str | None = None

    @property
    def running(self) -> bool:
        return self.latency_ms is None and self.problem is None


class TapAlong:
    """Clicks fall on multiples of the period, and are heard there if `assumed_ms` is right."""

    def __init__(self, assumed_ms: float) -> None:
        self.measurement = Measurement(0, TAPS)
        self._assumed_s = assumed_ms / 1000
        self._taps_s: list[float] = []

    def tap(self, time_s: float) -> None:
        self._taps_s.append(time_s)
        enough = len(self._taps_s) >= TAPS
        self.measurement = self._result() if enough else Measurement(len(self._taps_s), TAPS)

    def _result(self) -> Measurement:
        delays_s = [tap_s + self._assumed_s for tap_s in self._taps_s[SETTLING_TAPS:]]
        angles = [math.tau * delay_s / PERIOD_S for delay_s in delays_s]
        centre = math.atan2(sum(map(math.sin, angles)), sum(map(math.cos, angles)))
        centre_s = centre / math.tau * PERIOD_S
        offsets_s = [math.remainder(delay_s - centre_s, PERIOD_S) for delay_s in delays_s]
        median_s = median(offsets_s)
        spread_ms = 1000 * MAD_TO_SD * median(abs(offset_s - median_s) for offset_s in offsets_s)
        if spread_ms > MAX_SPREAD_MS:
            problem = "The taps did not follow the clicks. Try again, with one tap to each click."
            return Measurement(TAPS, TAPS, spread_ms=spread_ms, problem=problem)
        delay_s = (centre_s + median_s - EARLIEST_S) % PERIOD_S + EARLIEST_S
        return Measurement(TAPS, TAPS, float(max(round(1000 * delay_s), 0)), spread_ms)
