"""Working out, from the last seconds of arrivals, how a sensor's link behaves."""

import math
from dataclasses import dataclass

import numpy as np

from iola.events import Times

BUNCHED = 0.4
"""Samples closer than this share of a period came in one burst."""
BURSTY_SHARE = 0.3
"""Phones' own uneven stamps bunch a tenth of their samples at most, and packets half or more."""
MEMORY_S = 6.0
MIN_BURSTS = 4
MIN_GAIN = 0.03
"""Enough to follow a crystal's drift, and too little to pass on a radio's jitter."""
MAX_QUEUE = 64
QUEUE_EVIDENCE = 4.5
"""Standard deviations. Chance does not reach it, and a few seconds of walking do."""
_WANDER_BURSTS = 8
_BASE_RATE_HZ = 12.5
"""Accelerometer chips run at this rate times a power of two."""


@dataclass(frozen=True, slots=True)
class Habits:
    """How samples have been arriving."""

    period_s: float
    pause_s: float
    """A longer silence than this is a stall or an outage."""
    bursty: bool = False
    jitter_s: float = 0.0
    """How long the last sample of a burst usually waited."""
    gain: float = 1.0
    """How far to trust one burst's stamp over the count of samples: more if samples get lost."""
    queue: int = 0
    """The length of the sensor's send queue, if it overflows."""


class Survey:
    """Is told of each sample, and now and then asked for the link's habits."""

    def __init__(self) -> None:
        self.arrivals_s: list[float] = []
        self.jumps_g: list[float] = []
        """How far each sample is from the one before."""
        self._weighed = 0
        self._evidence = np.zeros((2, MAX_QUEUE))
        self._queue = 0

    def habits(self) -> Habits | None:
        """None until there have been enough bursts to tell."""
        arrivals_s = self._recent()
        gaps_s = np.diff(arrivals_s)
        ends = np.flatnonzero(gaps_s > 0)
        if len(ends) < MIN_BURSTS:
            return None
        # The first guess leaves out the longest silences, which may be outages.
        longest_s = _quantile(gaps_s[ends], 0.99)
        period_s = float(np.minimum(gaps_s, longest_s).mean())
        ends = np.flatnonzero(gaps_s > BUNCHED * period_s)
        if len(ends) < MIN_BURSTS:
            return None
        silences_s = gaps_s[ends]
        pause_s = 1.5 * _quantile(silences_s, 0.8) + period_s
        if len(ends) > (1 - BURSTY_SHARE) * len(gaps_s):
            return Habits(_quantile(silences_s, 0.5), 2 * pause_s)
        usual = silences_s[:-1] <= pause_s
        spans_s, sizes = np.diff(arrivals_s[ends]), np.diff(ends)
        # A stall whose samples all came in the end belongs in the rate; an outage does not.
        period_s = float(spans_s[usual].sum() / sizes[usual].sum())
        lateness_s = spans_s - sizes * period_s
        whole = usual | (np.abs(lateness_s) < pause_s / 2)
        period_s = _slope(np.cumsum(sizes[whole]), np.cumsum(spans_s[whole]))
        lateness_s = spans_s - sizes * period_s
        jitter_s, gain = _jitter_and_gain(lateness_s[whole])
        if gain > 4 * MIN_GAIN:
            self._weigh_queues(ends[1:], lateness_s * whole, _quantile(sizes, 0.9))
        else:
            self._queue = 0
        if self._queue:
            chip_hz = _BASE_RATE_HZ * 2 ** math.ceil(math.log2(0.98 / period_s / _BASE_RATE_HZ))
            return Habits(1 / chip_hz, pause_s, True, queue=self._queue)
        return Habits(period_s, pause_s, True, jitter_s, gain)

    def _recent(self) -> Times:
        arrivals_s = np.array(self.arrivals_s)
        old = int(np.searchsorted(arrivals_s, arrivals_s[-1] - MEMORY_S))
        old = max(0, min(old, len(arrivals_s) - 2 * MAX_QUEUE))
        del self.arrivals_s[:old], self.jumps_g[:old]
        self._weighed -= old
        return arrivals_s[old:]

    def _weigh_queues(self, ends: np.ndarray, shortfall_s: Times, burst_size: float) -> None:
        """A full queue drops new samples, so the signal jumps one queue after a short burst."""
        fresh = (ends > self._weighed) & (ends + MAX_QUEUE + 2 < len(self.jumps_g))
        if not fresh.any():
            return
        self._weighed = int(ends[fresh][-1])
        jumps = np.log(np.array(self.jumps_g) + 0.01)
        standing_out = jumps[1:-1] - (jumps[:-2] + jumps[2:]) / 2
        votes = standing_out[ends[fresh, None] + np.arange(MAX_QUEUE)] * shortfall_s[fresh, None]
        self._evidence = 0.99 * self._evidence + [votes.sum(axis=0), (votes**2).sum(axis=0)]
        scores = self._evidence[0] / np.sqrt(self._evidence[1] + 1e-12)
        best = int(np.argmax(self._evidence[0]))
        if scores[best] > QUEUE_EVIDENCE:
            self._queue = best if best >= burst_size else 0


def _quantile(values: np.ndarray, share: float) -> float:
    rank = int(share * (len(values) - 1))
    return float(np.partition(values, rank)[rank])


def _slope(counts: np.ndarray, times_s: Times) -> float:
    if len(counts) < 2:
        return float(times_s[0] / counts[0])
    centred = counts - counts.mean()
    return float((centred * times_s).sum() / (centred * centred).sum())


def _jitter_and_gain(lateness_s: Times) -> tuple[float, float]:
    """Split lateness into jitter, which cancels, and loss, which adds up; then a Kalman gain."""
    near = float((lateness_s**2).mean())
    if len(lateness_s) < 2 * _WANDER_BURSTS:
        return math.sqrt(near / 2), 0.3
    total_s = np.cumsum(lateness_s)
    far = float(((total_s[_WANDER_BURSTS:] - total_s[:-_WANDER_BURSTS]) ** 2).mean())
    # Jitter that beats against the packets can be twice as large far as near, with nothing lost.
    loss = max(far - 2 * near, 0) / (_WANDER_BURSTS - 2)
    jitter = max(near - loss, 0) / 2
    doubt = (loss + math.sqrt(loss * loss + 4 * loss * jitter)) / 2
    return math.sqrt(jitter), max(doubt / (doubt + jitter + 1e-12), MIN_GAIN)
