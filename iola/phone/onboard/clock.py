"""The walk's clock, and its place on the sound card's count of frames.

The page's clock leads. A small error against the card steers the walk's clock, so that drift needs
no resampling. A large one moves the place, so that a stall or a call leaves no lag behind.
"""

import math
from collections import deque
from statistics import median

RATE_HZ = 48_000
"""The page asks for this rate, and the browser converts it to the card's own."""
REPORTS = 15
"""A second and a half of them, since a browser's timestamps jitter."""
LEAST_REPORTS = 3
JUMP_S = 0.012
SETTLING_JUMP_S = 0.002
STEER_SHARE, MOST_STEER_S = 0.05, 0.0001
"""For each report: an error is worked off in about two seconds, at a thousandth at most."""


class CardClock:
    def __init__(self) -> None:
        self.origin_s: float | None = None
        """The page's time at the walk's time 0."""
        self.shift: int | None = None
        """The walk's frame less the card's. None while the card does not run."""
        self.device_s = 0.0
        """The longest from a frame's being mixed to its leaving the card."""
        self.slips = 0
        """How often the card has fallen out of step by itself."""
        self._zeros_s: deque[float] = deque(maxlen=REPORTS)
        self._leads_s: deque[float] = deque(maxlen=REPORTS)
        self._placed_for_s = 0.0

    def walk_s(self, page_s: float) -> float:
        return 0.0 if self.origin_s is None else page_s - self.origin_s

    def skip(self, seconds: float) -> None:
        """Leave this long out of the walk."""
        if self.origin_s is not None:
            self.origin_s += seconds
            self.forget_card()

    def forget_card(self) -> None:
        self.shift = None
        self._zeros_s.clear()
        self._leads_s.clear()

    def follow(self, zero_s: float, lead_s: float, headphones_s: float) -> None:
        """The card's frame 0 left it at the page's `zero_s`, and the newest leaves in `lead_s`."""
        settled = len(self._zeros_s) == REPORTS
        self._zeros_s.append(zero_s)
        self._leads_s.append(lead_s)
        if len(self._zeros_s) < LEAST_REPORTS or self.origin_s is None:
            return
        device_s = math.ceil(100 * sorted(self._leads_s)[-2]) / 100
        self.device_s = device_s if self.shift is None else max(device_s, self.device_s)
        wanted_s = median(self._zeros_s) + headphones_s - self.origin_s
        moved = self.shift is None or headphones_s != self._placed_for_s
        error_s = wanted_s - (self.shift or 0) / RATE_HZ
        if moved or abs(error_s) > (JUMP_S if settled else SETTLING_JUMP_S):
            self.slips += settled and not moved
            self.shift, self._placed_for_s = round(wanted_s * RATE_HZ), headphones_s
        elif settled:
            self.origin_s += min(max(STEER_SHARE * error_s, -MOST_STEER_S), MOST_STEER_S)
