"""When each sample was really taken, from stamps that only say when it arrived.

Even stamps are believed. Stamps in bursts are replaced by a count of samples, steered gently
towards the arrivals. Everything is decided sample by sample, so it never depends on what comes
later, nor on how the samples are divided into calls.
"""

import math
from collections import OrderedDict, deque

from iola.core.sensing.link_timing import BUNCHED, MAX_QUEUE, LinkEstimator, LinkTiming
from iola.core.sensing.samples import PlainSamples, Row, Vector

MAX_G = 64.0
"""Beyond any wearable accelerometer: a larger value is damage."""
WILD_S = 5.0
"""The sample after a longer gap waits for the next to bear it out: a wild stamp would hide all."""
MAX_HELD = 20_000
FIRST_ESTIMATE_S = 0.25
ESTIMATE_EVERY_S = 2.0


class SampleClock:
    def __init__(self) -> None:
        self._link = LinkEstimator()
        self._duplicates = _Duplicates()
        self._timing: LinkTiming | None = None
        self._estimate_due_s = -math.inf
        self._estimates = 0
        self._arrivals_s: deque[float] = deque(maxlen=MAX_QUEUE + 1)
        self._previous: Vector = (0.0, 0.0, 0.0)
        self._held: list[tuple[float, Vector]] = []
        self._backlog_s = math.inf
        self._count_s = -math.inf
        """Where counting samples has got to."""
        self._given_s = -math.inf
        self._arrived_s = 0.0
        self._suspect: tuple[float, Vector, float | None] | None = None
        self._rows: list[Row] = []

    def feed(self, samples: PlainSamples) -> list[Row]:
        """Those whose true times are now known. The times rise."""
        rows = self._rows = []
        stated = samples.taken_s
        pairs = zip(samples.arrival_s, samples.accel_g, strict=True)
        for index, (arrival_s, (x, y, z)) in enumerate(pairs):
            if not (abs(x) < MAX_G > abs(y) and abs(z) < MAX_G and math.isfinite(arrival_s)):
                continue
            stated_s = stated[index] if stated else None
            before_s, self._arrived_s = self._arrived_s, arrival_s
            if self._suspect:
                self._release_suspect(arrival_s)
            if arrival_s - before_s > WILD_S:
                self._suspect = arrival_s, (x, y, z), stated_s
            elif stated_s is None:
                self._admit(arrival_s, (x, y, z))
            else:
                self._give(min(arrival_s, stated_s), (x, y, z), arrival_s)
        return rows

    def _release_suspect(self, next_s: float) -> None:
        assert self._suspect
        (arrival_s, value, stated_s), self._suspect = self._suspect, None
        if arrival_s > next_s:
            return
        given = len(self._rows)
        if stated_s is None:
            self._admit(arrival_s, value)
        else:
            self._give(min(arrival_s, stated_s), value, arrival_s)
        self._rows[given:] = [(*row[:4], next_s) for row in self._rows[given:]]

    def _admit(self, arrival_s: float, value: Vector) -> None:
        (x, y, z), (x0, y0, z0) = value, self._previous
        jump_g = abs(x - x0) + abs(y - y0) + abs(z - z0)
        if self._duplicates.is_duplicate(arrival_s, value, jump_g):
            return
        self._previous = value
        self._link.arrivals_s.append(arrival_s)
        self._link.jumps_g.append(jump_g)
        if arrival_s >= self._estimate_due_s:
            self._estimates += 1
            self._estimate_due_s = arrival_s + min(
                FIRST_ESTIMATE_S * self._estimates, ESTIMATE_EVERY_S
            )
            self._timing = self._link.estimate() or self._timing
        arrivals_s, timing = self._arrivals_s, self._timing
        last_s = arrivals_s[-1] if arrivals_s else arrival_s
        arrivals_s.append(arrival_s)
        if timing is None:
            if len(self._held) < MAX_HELD:
                self._held.append((arrival_s, value))
            return
        if arrival_s - last_s > BUNCHED * timing.period_s:
            if self._held:
                self._review_backlog(timing, arrival_s)
            elif timing.bursty and not timing.queue:
                self._count_s += timing.gain * (last_s - timing.jitter_s - self._count_s)
        if timing.queue and not self._held:
            # There was room for it only once the sample a queue ahead of it had been sent.
            ahead = -timing.queue - 1 if len(arrivals_s) > timing.queue else 0
            room_s, count_s = (
                arrivals_s[ahead] + timing.period_s / 2,
                self._count_s + timing.period_s,
            )
            count_s = count_s if count_s > room_s else room_s
            self._count_s = count_s if count_s < arrival_s else arrival_s
        elif self._held or arrival_s - last_s > timing.pause_s:
            self._held.append((arrival_s, value))
            if self._lateness_s(timing) < timing.period_s or len(self._held) >= MAX_HELD:
                self._release(timing, arrival_s, lost=False)
            return
        elif timing.bursty:
            self._count_s = min(self._count_s + timing.period_s, arrival_s)
        else:
            self._count_s = arrival_s
        self._give(self._count_s, value, arrival_s)

    def _lateness_s(self, timing: LinkTiming) -> float:
        """How late the newest held sample is, supposing that none was lost."""
        counted_s = self._count_s + len(self._held) * timing.period_s
        return self._held[-1][0] - timing.jitter_s - counted_s

    def _review_backlog(self, timing: LinkTiming, known_s: float) -> None:
        """After a silence, samples are held for as long as the link is catching up."""
        lateness_s = self._lateness_s(timing)
        if lateness_s <= 2 * timing.jitter_s + timing.period_s:
            self._release(timing, known_s, lost=False)
        elif lateness_s < self._backlog_s - timing.period_s / 2:
            self._backlog_s = lateness_s
        else:
            self._release(timing, known_s, lost=True)

    def _release(self, timing: LinkTiming, known_s: float, lost: bool) -> None:
        times_s = []
        if lost:
            time_s = math.inf
            for arrival_s, _ in reversed(self._held):
                latest_s = time_s - timing.period_s * (1 if timing.bursty else BUNCHED)
                times_s.append(time_s := min(arrival_s - timing.jitter_s, latest_s))
            times_s.reverse()
        else:
            time_s = self._count_s
            for arrival_s, _ in self._held:
                times_s.append(time_s := min(time_s + timing.period_s, arrival_s))
        for time_s, (_, value) in zip(times_s, self._held, strict=True):
            self._give(time_s, value, known_s)
        self._count_s, self._held, self._backlog_s = times_s[-1], [], math.inf

    def _give(self, taken_s: float, value: Vector, known_s: float) -> None:
        if taken_s > self._given_s:
            self._given_s = taken_s
            self._rows.append((taken_s, value[0], value[1], value[2], known_s))


class _Duplicates:
    """Spots a link that delivers each packet twice.

    A still sensor repeats values too, so only lively samples that come again in order are proof.
    """

    LIVELY_G = 0.02
    PROOF = 3
    WITHIN_S = 0.1
    MEMORY = 32
    TRUSTED_FOR_S = 1.0

    def __init__(self) -> None:
        self._unmatched: OrderedDict[Vector, tuple[int, float, float]] = OrderedDict()
        self._count = self._last_match = self._run = 0
        self._until_s = -math.inf

    def is_duplicate(self, arrival_s: float, value: Vector, jump_g: float) -> bool:
        original = self._unmatched.pop(value, None)
        if original and arrival_s - original[1] < self.WITHIN_S:
            number, _, original_jump_g = original
            in_order = number == self._last_match + 1
            self._run = self._run + (original_jump_g > self.LIVELY_G) if in_order else 0
            self._last_match = number
            if self._run >= self.PROOF:
                self._until_s = arrival_s + self.TRUSTED_FOR_S
            return arrival_s < self._until_s
        self._count += 1
        self._unmatched[value] = (self._count, arrival_s, jump_g)
        if len(self._unmatched) > self.MEMORY:
            self._unmatched.popitem(last=False)
        return False
