"""Learning, as a walk goes on, how far off the network's forecasts are for this one foot."""

SLICE_S = 0.1
"""Forecasts that look equally far ahead, to within this, share a correction."""
SLICES = 10
GAIN = 0.2
"""Once settled. A habit shows within five strides, and one odd stride is soon forgotten."""
FIRST_GAIN = 0.5
MOST_MISS_S = 0.02
"""A larger miss is a turn or a stumble, and counts only for this much."""
WILD_MISS_S = 0.08


class ForecastBias:
    """The network knows how feet swing in general. Each walker's own is a little quick or slow."""

    def __init__(self) -> None:
        self._late_s = [0.0] * SLICES
        self._updates = [0] * SLICES
        self._pending: dict[int, tuple[float, int]] = {}

    def correct(self, time_s: float, ahead_s: float) -> float:
        """The forecast, less the usual miss of those made this far ahead."""
        place = int(ahead_s / SLICE_S)
        place = place if place < SLICES else SLICES - 1
        total_s, count = self._pending.get(place, (0.0, 0))
        if abs(total_s - count * time_s) > count * WILD_MISS_S:
            total_s, count = 0.0, 0  # Those were for an earlier step.
        self._pending[place] = (total_s + time_s, count + 1)
        return time_s - self._late_s[place]

    def landed(self, time_s: float) -> None:
        for place, (total_s, count) in list(self._pending.items()):
            miss_s = total_s / count - time_s - self._late_s[place]
            if miss_s < WILD_MISS_S:
                del self._pending[place]
            if abs(miss_s) < WILD_MISS_S:
                gain = max(GAIN, 1 / (1 / FIRST_GAIN + self._updates[place]))
                self._late_s[place] += gain * min(max(miss_s, -MOST_MISS_S), MOST_MISS_S)
                self._updates[place] += 1
