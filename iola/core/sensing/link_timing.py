"""Working out, from the last seconds of arrivals, how a sensor's link behaves."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, compress
from math import fsum
from operator import mul, sub

BUNCHED = 0.4
"""Samples closer than this share of a period came in one burst."""
BURSTY_SHARE = 0.3
"""Phones' own uneven stamps bunch a tenth of their samples at most, and packets half or more."""
MEMORY_S = 6.0
MIN_BURSTS = 4
MIN_GAIN = 0.03
"""Enough to follow a crystal's drift, and too little to pass on a radio's jitter."""
_FIRST_GAIN = 0.3
"""Until there are enough bursts to tell jitter from loss."""
MAX_QUEUE = 64
QUEUE_EVIDENCE = 4.5
"""Standard deviations. Chance does not reach it, and a few seconds of walking do."""
_EVIDENCE_KEPT = 0.99
"""At each estimate, so a few minutes are remembered."""
_JUMP_FLOOR_G = 0.01
"""About a sensor's noise."""
_CONFIRMING_BURSTS = 10
"""Enough, at each estimate, to keep watch on a queue that has been found."""
_WANDER_BURSTS = 8
_BASE_RATE_HZ = 12.5
"""Accelerometer chips run at this rate times a power of two."""


@dataclass(frozen=True, slots=True)
class LinkTiming:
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


class LinkEstimator:
    """Is told of each sample, and now and then asked for the link's timing."""

    def __init__(self) -> None:
        self.arrivals_s: list[float] = []
        self.jumps_g: list[float] = []
        """How far each sample is from the one before."""
        self._weighed = 0
        self._votes, self._squared_votes = [0.0] * MAX_QUEUE, [0.0] * MAX_QUEUE
        self._queue = 0

    def estimate(self) -> LinkTiming | None:
        """None until there have been enough bursts to tell."""
        self._forget_old()
        gaps_s = _differences(self.arrivals_s)
        ranked_s = sorted([gap_s for gap_s in gaps_s if gap_s > 0])
        if len(ranked_s) < MIN_BURSTS:
            return None
        # The first guess leaves out the longest silences, which may be outages.
        rank = int(0.99 * (len(ranked_s) - 1))
        period_s = (fsum(ranked_s[:rank]) + ranked_s[rank] * (len(ranked_s) - rank)) / len(gaps_s)
        bunched_s = BUNCHED * period_s
        silences_s = [gap_s for gap_s in ranked_s if gap_s > bunched_s]
        if len(silences_s) < MIN_BURSTS:
            return None
        pause_s = 1.5 * _quantile(silences_s, 0.8) + period_s
        if len(silences_s) > (1 - BURSTY_SHARE) * len(gaps_s):
            return LinkTiming(_quantile(silences_s, 0.5), 2 * pause_s)
        ends = [index for index, gap_s in enumerate(gaps_s) if gap_s > bunched_s]
        return self._of_bursts(ends, [gaps_s[end] <= pause_s for end in ends[:-1]], pause_s)

    def _of_bursts(self, ends: list[int], usual: list[bool], pause_s: float) -> LinkTiming:
        """`ends` are the bursts' last samples, and `usual` says which had no pause after them."""
        spans_s, sizes = _differences([self.arrivals_s[end] for end in ends]), _differences(ends)
        bursts = list(zip(spans_s, sizes, strict=True))
        # A stall whose samples all came in the end belongs in the rate; an outage does not.
        period_s = fsum(compress(spans_s, usual)) / sum(compress(sizes, usual))
        whole = [
            is_usual or abs(span_s - size * period_s) < pause_s / 2
            for is_usual, (span_s, size) in zip(usual, bursts, strict=True)
        ]
        period_s = _slope(*(list(accumulate(compress(each, whole))) for each in (sizes, spans_s)))
        lateness_s = [span_s - size * period_s for span_s, size in compress(bursts, whole)]
        jitter_s, gain = _jitter_and_gain(lateness_s)
        if gain > 4 * MIN_GAIN:
            shortfalls_s = dict(zip(compress(ends[1:], whole), lateness_s, strict=True))
            self._weigh_queues(ends[1:], shortfalls_s, _quantile(sizes, 0.9))
        else:
            self._queue = 0
        if self._queue:
            chip_hz = _BASE_RATE_HZ * 2 ** math.ceil(math.log2(0.98 / period_s / _BASE_RATE_HZ))
            return LinkTiming(1 / chip_hz, pause_s, True, queue=self._queue)
        return LinkTiming(period_s, pause_s, True, jitter_s, gain)

    def _forget_old(self) -> None:
        old = bisect_left(self.arrivals_s, self.arrivals_s[-1] - MEMORY_S)
        old = max(0, min(old, len(self.arrivals_s) - 2 * MAX_QUEUE))
        del self.arrivals_s[:old], self.jumps_g[:old]
        self._weighed -= old

    def _weigh_queues(
        self, ends: list[int], shortfalls_s: dict[int, float], burst_size: float
    ) -> None:
        """A full queue drops new samples, so the signal jumps one queue after a short burst."""
        fresh = [end for end in ends if self._weighed < end < len(self.jumps_g) - MAX_QUEUE - 2]
        if not fresh:
            return
        self._weighed = fresh[-1]
        fresh = fresh[-_CONFIRMING_BURSTS:] if self._queue else fresh
        first = fresh[0]
        jumps = [math.log(jump_g + _JUMP_FLOOR_G) for jump_g in self.jumps_g[first:]]
        standing_out = [
            jump - (before + after) / 2
            for before, jump, after in zip(jumps, jumps[1:], jumps[2:], strict=False)
        ]
        weights = [shortfalls_s.get(end, 0.0) for end in fresh]
        by_queue = zip(*(standing_out[end - first :][:MAX_QUEUE] for end in fresh), strict=True)
        for queue, evidence in enumerate(by_queue):
            votes = list(map(mul, evidence, weights))
            self._votes[queue] = _EVIDENCE_KEPT * self._votes[queue] + sum(votes)
            squares = sum(map(mul, votes, votes))
            self._squared_votes[queue] = _EVIDENCE_KEPT * self._squared_votes[queue] + squares
        best = self._votes.index(max(self._votes))
        if self._votes[best] > QUEUE_EVIDENCE * math.sqrt(self._squared_votes[best] + 1e-12):
            self._queue = best if best >= burst_size else 0


def _differences(values: Sequence[float], apart: int = 1) -> list[float]:
    return list(map(sub, values[apart:], values))


def _quantile(values: Sequence[float], share: float) -> float:
    return sorted(values)[int(share * (len(values) - 1))]


def _mean_square(values: list[float]) -> float:
    return fsum(map(mul, values, values)) / len(values)


def _slope(counts: list[float], times_s: list[float]) -> float:
    if len(counts) < 2:
        return times_s[0] / counts[0]
    mean = sum(counts) / len(counts)
    centred = [count - mean for count in counts]
    return fsum(map(mul, centred, times_s)) / fsum(map(mul, centred, centred))


def _jitter_and_gain(lateness_s: list[float]) -> tuple[float, float]:
    """Split lateness into jitter, which cancels, and loss, which adds up; then a Kalman gain."""
    near = _mean_square(lateness_s)
    if len(lateness_s) < 2 * _WANDER_BURSTS:
        return math.sqrt(near / 2), _FIRST_GAIN
    far = _mean_square(_differences(list(accumulate(lateness_s)), _WANDER_BURSTS))
    # Jitter that beats against the packets can be twice as large far as near, with nothing lost.
    loss = max(far - 2 * near, 0) / (_WANDER_BURSTS - 2)
    jitter = max(near - loss, 0) / 2
    doubt = (loss + math.sqrt(loss * loss + 4 * loss * jitter)) / 2
    return math.sqrt(jitter), max(doubt / (doubt + jitter + 1e-12), MIN_GAIN)
