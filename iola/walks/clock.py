"""When each sample was really taken, from stamps that only say when it arrived.

Even stamps are believed. Stamps in bursts are replaced by a count of samples, steered gently
towards the arrivals. Everything is decided sample by sample, so it never depends on what comes
later, nor on how the samples are divided into calls.
"""

import math
from collections import deque
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from iola.events import Samples, Times
from iola.walks.survey import BUNCHED, MAX_QUEUE, Habits, Survey

Vector: TypeAlias = tuple[float, float, float]
Row: TypeAlias = tuple[float, float, float, float, float]
"""When it was taken, x, y, z, and when that was known."""

MAX_G = 64.0
"""Beyond any wearable accelerometer: a larger value is damage."""
MAX_HELD = 20_000
FIRST_SURVEY_S = 0.25
SURVEY_EVERY_S = 1.0
MAX_BRIDGE_S = 0.5
"""The most of a gap that the even grid fills. Beyond it, time skips."""


@dataclass(frozen=True, slots=True, eq=False)
class Timed:
    """Samples (n, 3), their rising true times (n,), and the arrival by which each was known."""

    taken_s: Times
    accel_g: NDArray[np.float32]
    known_s: Times

    @classmethod
    def of(cls, rows: list[Row]) -> "Timed":
        table = np.array(rows, np.float64).reshape(-1, 5)
        return cls(table[:, 0], table[:, 1:4].astype(np.float32), table[:, 4])


class SampleClock:
    def __init__(self) -> None:
        self._survey = Survey()
        self._echoes = _Echoes()
        self._habits: Habits | None = None
        self._survey_s = -math.inf
        self._surveys = 0
        self._arrivals_s: deque[float] = deque(maxlen=MAX_QUEUE + 1)
        self._previous: Vector = (0.0, 0.0, 0.0)
        self._held: list[tuple[float, Vector]] = []
        self._backlog_s = math.inf
        self._count_s = -math.inf
        """Where counting samples has got to."""
        self._given_s = -math.inf
        self._rows: list[Row] = []

    def feed(self, samples: Samples) -> Timed:
        return Timed.of(self.rows(samples))

    def rows(self, samples: Samples) -> list[Row]:
        """As `feed`, without the cost of making arrays."""
        rows = self._rows = []
        stated = None if samples.taken_s is None else samples.taken_s.tolist()
        pairs = zip(samples.arrival_s.tolist(), samples.accel_g.tolist(), strict=True)
        for index, (arrival_s, (x, y, z)) in enumerate(pairs):
            if not (abs(x) < MAX_G > abs(y) and abs(z) < MAX_G and math.isfinite(arrival_s)):
                continue
            if stated:
                self._give(min(arrival_s, stated[index]), (x, y, z), arrival_s)
            else:
                self._admit(arrival_s, (x, y, z))
        return rows

    def _admit(self, arrival_s: float, value: Vector) -> None:
        (x, y, z), (x0, y0, z0) = value, self._previous
        jump_g = abs(x - x0) + abs(y - y0) + abs(z - z0)
        if self._echoes.is_echo(arrival_s, value, jump_g):
            return
        self._previous = value
        self._survey.arrivals_s.append(arrival_s)
        self._survey.jumps_g.append(jump_g)
        if arrival_s >= self._survey_s:
            self._surveys += 1
            self._survey_s = arrival_s + min(FIRST_SURVEY_S * self._surveys, SURVEY_EVERY_S)
            self._habits = self._survey.habits() or self._habits
        arrivals_s, habits = self._arrivals_s, self._habits
        last_s = arrivals_s[-1] if arrivals_s else arrival_s
        arrivals_s.append(arrival_s)
        if habits is None:
            if len(self._held) < MAX_HELD:
                self._held.append((arrival_s, value))
            return
        if arrival_s - last_s > BUNCHED * habits.period_s:
            if self._held:
                self._review_backlog(habits, arrival_s)
            elif habits.bursty and not habits.queue:
                self._count_s += habits.gain * (last_s - habits.jitter_s - self._count_s)
        if habits.queue and not self._held:
            # There was room for it only once the sample a queue ahead of it had been sent.
            room_s = arrivals_s[max(-habits.queue - 1, -len(arrivals_s))] + habits.period_s / 2
            self._count_s = min(max(self._count_s + habits.period_s, room_s), arrival_s)
        elif self._held or arrival_s - last_s > habits.pause_s:
            self._held.append((arrival_s, value))
            if self._lateness_s(habits) < habits.period_s or len(self._held) >= MAX_HELD:
                self._release(habits, arrival_s, lost=False)
            return
        elif habits.bursty:
            self._count_s = min(self._count_s + habits.period_s, arrival_s)
        else:
            self._count_s = arrival_s
        self._give(self._count_s, value, arrival_s)

    def _lateness_s(self, habits: Habits) -> float:
        """How late the newest held sample is, supposing that none was lost."""
        counted_s = self._count_s + len(self._held) * habits.period_s
        return self._held[-1][0] - habits.jitter_s - counted_s

    def _review_backlog(self, habits: Habits, known_s: float) -> None:
        """After a silence, samples are held for as long as the link is catching up."""
        lateness_s = self._lateness_s(habits)
        if lateness_s <= 2 * habits.jitter_s + habits.period_s:
            self._release(habits, known_s, lost=False)
        elif lateness_s < self._backlog_s - habits.period_s / 2:
            self._backlog_s = lateness_s
        else:
            self._release(habits, known_s, lost=True)

    def _release(self, habits: Habits, known_s: float, lost: bool) -> None:
        times_s = []
        if lost:
            time_s = math.inf
            for arrival_s, _ in reversed(self._held):
                latest_s = time_s - habits.period_s * (1 if habits.bursty else BUNCHED)
                times_s.append(time_s := min(arrival_s - habits.jitter_s, latest_s))
            times_s.reverse()
        else:
            time_s = self._count_s
            for arrival_s, _ in self._held:
                times_s.append(time_s := min(time_s + habits.period_s, arrival_s))
        for time_s, (_, value) in zip(times_s, self._held, strict=True):
            self._give(time_s, value, known_s)
        self._count_s, self._held, self._backlog_s = times_s[-1], [], math.inf

    def _give(self, taken_s: float, value: Vector, known_s: float) -> None:
        if taken_s > self._given_s:
            self._given_s = taken_s
            self._rows.append((taken_s, *value, known_s))


class _Echoes:
    """Spots a link that delivers each packet twice.

    A still sensor repeats values too, so only lively samples that come again in order are proof.
    """

    LIVELY_G = 0.02
    PROOF = 3
    WITHIN_S = 0.1
    MEMORY = 32
    TRUSTED_FOR_S = 1.0

    def __init__(self) -> None:
        self._unmatched: dict[Vector, tuple[int, float, float]] = {}
        self._count = self._last_match = self._run = 0
        self._until_s = -math.inf

    def is_echo(self, arrival_s: float, value: Vector, jump_g: float) -> bool:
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
            del self._unmatched[next(iter(self._unmatched))]
        return False


class Resampler:
    """Puts samples on an even grid. Each is the mean of one period, and is timed at its middle."""

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._cell = 0
        self._last: tuple[float, float, float, float] | None = None
        self._area: Vector = (0.0, 0.0, 0.0)

    def feed(self, timed: Timed) -> Timed:
        table = np.column_stack([timed.taken_s, timed.accel_g, timed.known_s])
        return Timed.of(self.rows(table.tolist()))

    def rows(self, rows: list[Row]) -> list[Row]:
        """As `feed`, without the cost of making arrays."""
        even: list[Row] = []
        if not rows:
            return even
        rate_hz, cell, (sum_x, sum_y, sum_z) = self._rate_hz, self._cell, self._area
        # Time is counted in cells here. `at` is how far the sums have got.
        at, x0, y0, z0 = self._last or (-math.inf, 0.0, 0.0, 0.0)
        for taken_s, x, y, z, known_s in rows:
            to = taken_s * rate_hz
            if to - at > MAX_BRIDGE_S * rate_hz:
                at = cell = math.floor(to + 1e-6)
                x0, y0, z0, sum_x, sum_y, sum_z = x, y, z, 0.0, 0.0, 0.0
            while to + 1e-6 >= cell + 1:
                cell += 1
                width = cell - at
                share = width / (to - at)
                x1, y1, z1 = x0 + (x - x0) * share, y0 + (y - y0) * share, z0 + (z - z0) * share
                width /= 2
                sum_x += (x0 + x1) * width
                sum_y += (y0 + y1) * width
                sum_z += (z0 + z1) * width
                even.append(((cell - 0.5) / rate_hz, sum_x, sum_y, sum_z, known_s))
                at, x0, y0, z0, sum_x, sum_y, sum_z = cell, x1, y1, z1, 0.0, 0.0, 0.0
            width = (to - at) / 2
            sum_x += (x0 + x) * width
            sum_y += (y0 + y) * width
            sum_z += (z0 + z) * width
            at, x0, y0, z0 = to, x, y, z
        self._cell, self._last, self._area = cell, (at, x0, y0, z0), (sum_x, sum_y, sum_z)
        return even
