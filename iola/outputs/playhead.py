"""The buffer between the engine and a sound device, and the place in it that is due now.

The walk's clock leads. The device is told apart from it by an error, in seconds: small errors
steer the clock, so that drift needs no resampling, and large ones move the playhead, so that a
stall leaves no lag behind.
"""

import time
from math import inf
from typing import Any

import numpy as np

from iola.arrays import Audio
from iola.host.clock import WalkClock

RING_S = 4.0
WINDOW_S = 0.2
"""A callback is only ever late, so the least error in this long is the true one."""
JUMP_S = 0.008
STEER_S = 2.0
"""An error is worked off in about this long."""
MAX_STEER = 0.001
"""Ten times the drift of a poor crystal, and too little to upset a sensor's sample clock."""
SAME_DROPOUT_S = 0.1
MAX_LEAD_S = 2.0
LEAD_SLACK_S = 0.004
MAX_PATIENCE_S, NAP_S = 0.01, 0.0005
"""How long a callback waits for frames that are late, and how often it looks."""


class Playhead:
    """One thread writes and the device's callback pulls. Neither takes a lock."""

    def __init__(self, clock: WalkClock, rate_hz: int, channels: int = 2) -> None:
        self.headphones_s = 0.0
        """The delay after the device."""
        self.device_s = 0.0
        """The longest from the device asking for a frame to its playing it. Never falls."""
        self.dropouts = 0
        self.starved = 0
        """How many of the dropouts began with a frame that had not been rendered in time."""
        self.pulls = 0
        self.ended = False
        """Nothing more will be written, so silence is no dropout."""
        self._clock, self.rate_hz = clock, rate_hz
        self._ring = np.zeros((round(RING_S * rate_hz), channels), np.float32)
        self._ring_bytes = self._ring.data.cast("B")
        self._frame_bytes: int = channels * self._ring.itemsize
        self._written = 0
        self._position = 0
        self._placed_for_s: float | None = None
        self._settled = False
        self._trouble_s = -inf
        self._window_end_s = 0.0
        self._errors_s = [inf, inf]
        """The window's least, among callbacks that gave their time and those that did not."""
        self._leads_s = [0.0, 0.0]
        """The longest in the last window and in this one."""
        self._whole = True
        self._pulled_s, self._burst_start = -inf, 0
        self._bursts = set[int]()
        """The frames that the device took in one go, each time in this window."""
        self._burst = 0

    def write(self, audio: Audio) -> None:
        audio, start = audio[:, : self._ring.shape[1]], self._written % len(self._ring)
        first = min(len(audio), len(self._ring) - start)
        self._ring[start : start + first] = audio[:first]
        if first < len(audio):
            self._ring[: len(audio) - first] = audio[first:]
        self._written += len(audio)

    def frame_at(self, time_s: float) -> float:
        """The frame that leaves the device at about that time on the walk's clock."""
        return (time_s + self.headphones_s) * self.rate_hz

    def played(self, first: int, frames: int) -> Audio:
        """For any thread. Silence stands for frames that are yet to come, or long gone."""
        written, size = self._written, len(self._ring)
        start, end = max(first, written - size // 2, 0), min(first + frames, written)
        audio = np.zeros((frames, self._ring.shape[1]), np.float32)
        if end > start:
            audio[start - first : end - first] = self._ring.take(np.arange(start, end) % size, 0)
        return audio

    def frames_wanted(self) -> int:
        """How many more the device will take in one go with the next frame to be written.

        It is 0 unless the device takes the same amount every time.
        """
        burst = self._burst
        return burst and (self._burst_start - self._written - 1) % burst

    def forget_place(self) -> None:
        """For a device that has been opened again."""
        self._placed_for_s = None

    def pull(self, buffer: Any, lead_s: float, nominal_s: float, underflow: bool) -> None:
        """Fill `buffer`, which sounds in `lead_s`; or in `nominal_s`, if that cannot be believed.

        It is copied as bytes: numpy would cost more, and would give up the interpreter meanwhile.
        """
        out = memoryview(buffer).cast("B")
        frames = len(out) // self._frame_bytes
        self.pulls += 1
        told = 0 < lead_s < MAX_LEAD_S
        lead_s = lead_s if told else nominal_s
        asked_s = lead_s + frames / self.rate_hz
        if not self._clock.started:
            self.device_s = max(self.device_s, asked_s)
            out[:] = bytes(len(out))
            return
        now_s, headphones_s = self._clock.now_s(), self.headphones_s
        error_s = now_s + lead_s + headphones_s - self._position / self.rate_hz
        if headphones_s != self._placed_for_s:
            self._placed_for_s, self._settled = headphones_s, False
            self._window_end_s = now_s + WINDOW_S
            self._errors_s = [inf, inf]
            error_s = self._jump(error_s)
        elif error_s < 0 and not self._settled:
            error_s = self._jump(error_s)
        self._errors_s[not told] = min(self._errors_s[not told], error_s)
        self._leads_s[1] = max(self._leads_s[1], asked_s)
        if now_s - self._pulled_s > frames / self.rate_hz / 2:
            self._bursts.add(self._position - self._burst_start)
            self._burst_start = self._position
        self._pulled_s = now_s
        if self._position + frames > self._written and self._whole:
            self._wait_for(self._position + frames, min(lead_s / 2, MAX_PATIENCE_S))
        whole = self._whole = self._copy(out)
        if underflow or not whole:
            self._count(now_s, SAME_DROPOUT_S, starved=not whole)
        if now_s >= self._window_end_s:
            self._correct(now_s)

    def _wait_for(self, end: int, patience_s: float) -> None:
        """After a stall the engine and the callback wake together, and the callback may win.

        The engine catches up in a moment and the device still has sound to play, so silence now
        would be a needless gap.
        """
        for _ in range(round(patience_s / NAP_S)):
            if self._written >= end or self.ended:
                return
            time.sleep(NAP_S)

    def _copy(self, out: memoryview) -> bool:
        position, written, size = self._position, self._written, len(self._ring)
        width = self._frame_bytes
        self._position += len(out) // width
        start, end = max(position, written - size // 2, 0), min(self._position, written)
        if end - start < len(out) // width:
            out[:] = bytes(len(out))
        while start < end:
            count = min(end - start, size - start % size)
            at, source = (start - position) * width, start % size * width
            out[at : at + count * width] = self._ring_bytes[source : source + count * width]
            start += count
        return self._position <= written or self._position <= 0

    def _correct(self, now_s: float) -> None:
        told_s, guessed_s = self._errors_s
        error_s = told_s if told_s < inf else guessed_s
        if abs(error_s) > JUMP_S:
            self._count(now_s, 3 * WINDOW_S, starved=False, lasts=False)
            error_s = self._jump(error_s)
        self._clock.steer(1 - min(max(error_s / STEER_S, -MAX_STEER), MAX_STEER))
        if min(self._leads_s) > self.device_s + LEAD_SLACK_S:
            self.device_s = min(self._leads_s)
        self._errors_s, self._leads_s = [inf, inf], [self._leads_s[1], 0.0]
        self._window_end_s, self._settled = now_s + WINDOW_S, True
        self._burst = max(*self._bursts, 0) if len(self._bursts) == 1 else 0
        self._bursts.clear()

    def _jump(self, error_s: float) -> float:
        frames = round(error_s * self.rate_hz)
        self._position += frames
        self._burst_start += frames
        return 0.0

    def _count(self, now_s: float, same_s: float, *, starved: bool, lasts: bool = True) -> None:
        """A stall shows as a flag, a gap and a jump in turn, and is one dropout."""
        new = self._settled and not self.ended and now_s - self._trouble_s > same_s
        if new:
            self.dropouts += 1
            self.starved += starved
        if new or lasts:
            self._trouble_s = now_s
