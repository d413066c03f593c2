"""Stamps what the sensor gives, records it, and tells the performer what it shows."""

import math
import struct
from collections import deque
from collections.abc import Sequence
from typing import Any

from iola.core.observations import Foot, Footfall, Observation
from iola.core.pace.limits import BOUNCE_S
from iola.core.sensing.footfalls import FootfallDetector
from iola.core.sensing.samples import PlainSamples, Vector
from iola.phone.onboard.recording import PhoneRecording
from iola.simulation.walker import Walker

SILENT_S = 1.0
QUALITY_S = 3.0
_SINGLES = struct.Struct("3f")


class PhoneInlet:
    """Stamps are whole milliseconds and samples have 32 bits, just as a recording reads back."""

    def __init__(self, detector: FootfallDetector | None) -> None:
        self.detector = detector
        self.recording: PhoneRecording | None = None
        self.simulated_pace = 0.0
        self._walker: Walker | None = None
        self._earliest_ms = 0
        self._tapped_s = -math.inf
        self._footfalls: list[Observation] = []
        self._samples: list[tuple[float, Vector, float | None]] = []
        self._arrivals: deque[tuple[float, int]] = deque(maxlen=600)

    def close_until(self, known_s: float) -> None:
        """A tick has been decided on all that had arrived by then, so nothing more can have."""
        self._earliest_ms = max(self._earliest_ms, math.floor(1000 * known_s) + 1)

    def add_samples(self, time_s: float, accel_g: Sequence[Vector], *, timed: bool) -> None:
        """`timed` samples were taken at `time_s`. Others only arrived then."""
        arrival_s = self._stamp_s(time_s)
        age_ms = round(1000 * (arrival_s - time_s), 1) if timed else None
        self._arrivals.append((arrival_s, len(accel_g)))
        for exact in accel_g:
            sample: Vector = _SINGLES.unpack(_SINGLES.pack(*exact))
            self._samples.append((arrival_s, sample, age_ms))
            if self.recording:
                self.recording.add_sample(arrival_s, sample, age_ms)

    def tap(self, time_s: float, now_s: float) -> None:
        if time_s - self._tapped_s >= BOUNCE_S:
            self._add_footfall(time_s, now_s)
        self._tapped_s = time_s

    def take(self, now_s: float) -> list[Observation]:
        self._simulate(now_s)
        found, self._footfalls = self._footfalls, []
        samples, self._samples = self._samples, []
        if samples and self.detector:
            arrivals_s, accel_g, _ = zip(*samples, strict=True)
            taken_s = [at_s - age_ms / 1000 for at_s, _, age_ms in samples if age_ms is not None]
            found += self.detector.detect(PlainSamples(arrivals_s, accel_g, taken_s or None))
        return found

    def link(self, now_s: float, rate_hz: float) -> dict[str, Any]:
        """Whether samples are arriving and, if their rate is known, what share of them."""
        arrivals, quality = self._arrivals, None
        connected = not self.detector or bool(arrivals and now_s - arrivals[-1][0] < SILENT_S)
        if rate_hz and now_s > 0:
            received = sum(count for at_s, count in arrivals if at_s > now_s - QUALITY_S)
            quality = min(received / (rate_hz * min(now_s, QUALITY_S)), 1.0)
        return {"connected": connected, "quality": quality}

    def _stamp_s(self, time_s: float) -> float:
        self._earliest_ms = max(self._earliest_ms, math.ceil(1000 * time_s))
        return self._earliest_ms / 1000

    def _add_footfall(
        self, time_s: float, now_s: float, foot: Foot = "unknown", force: float = 0.5
    ) -> None:
        reported_s = self._stamp_s(now_s)
        footfall = Footfall(min(max(round(time_s, 4), 0.0), reported_s), reported_s, foot, force)
        self._footfalls.append(footfall)
        if self.recording:
            self.recording.add_footfall(footfall)

    def _simulate(self, now_s: float) -> None:
        if not self.simulated_pace:
            self._walker = None
            return
        walker = self._walker = self._walker or Walker(self.simulated_pace, start_s=now_s)
        walker.pace = self.simulated_pace
        while walker.next_s <= now_s:
            step = walker.step()
            self._add_footfall(step.time_s, step.time_s, step.foot, step.force)
