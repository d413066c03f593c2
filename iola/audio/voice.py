"""One clip while it sounds: warped, faded in and out, and at its gain."""

from collections.abc import Sequence
from functools import cache
from math import inf

import numpy as np

from iola.arrays import Audio
from iola.audio.clip import Clip
from iola.audio.span import Span
from iola.audio.splice import rise
from iola.audio.warp import Warp
from iola.core.cue import Cue

DECLICK_S = 0.004
"""The fade of a voice that starts or stops in mid-sound with none of its own."""
JOIN_S = 0.0015
"""A clip that ends this near the start of the next was meant to meet it."""
JOIN_AHEAD_S = 0.02


class Voice:
    def __init__(self, clip: Clip, cue: Cue) -> None:
        self.cue = cue
        self._clip = clip
        self._rate_hz = clip.rate_hz
        self._duration_s = clip.samples.shape[1] / clip.rate_hz
        self._warp: Warp | None = None
        self.spans: list[Span] = []
        """What it has played, until the mixer takes it."""

    def play(self, cue: Cue, frames: int, others: Sequence[Cue], at: int) -> None:
        """One tick, which starts at frame `at` of what the mixer will take next."""
        _, _, _, position_s, speed, gain, from_s, until_s, _, _ = cue
        last_gain, self.cue = self.cue.gain, cue
        if (
            self._warp
            and gain
            and gain == last_gain
            and position_s > 0
            and from_s <= position_s < until_s - frames * speed / self._rate_hz
            and position_s < self._duration_s - JOIN_AHEAD_S * speed
        ):
            gain *= self._clip.scale
            self._warp.advance(position_s * self._rate_hz, speed, frames, self.spans, at, gain)
        elif (sound := self._shaped(cue, last_gain, frames, others)) is not None:
            self.spans.append(Span(sound, 0, frames, at, 1.0))

    def _shaped(
        self, cue: Cue, last_gain: float, frames: int, others: Sequence[Cue]
    ) -> Audio | None:
        """A tick (channels, frames) that may start, fade or end. None is silence."""
        position_s = cue.position_s
        next_s = position_s + frames * cue.speed / self._rate_hz
        if (
            next_s <= 0
            or next_s <= cue.from_s - cue.fade_in_s
            or position_s >= cue.until_s + cue.fade_out_s
            or not (cue.gain or last_gain)
        ):
            self._warp = None
            return None

        sound = self._read(cue, frames, others)
        if last_gain == cue.gain:
            sound *= cue.gain * self._clip.scale
        else:
            sound *= (last_gain + (cue.gain - last_gain) * _ramp(frames)) * self._clip.scale
        if position_s < cue.from_s:
            sound *= self._fade(cue, cue.from_s - cue.fade_in_s, cue.fade_in_s, frames)
        if next_s > cue.until_s:
            sound *= 1 - self._fade(cue, cue.until_s, cue.fade_out_s, frames)
        return sound

    def release(self, last_frames: int, frames: int, others: Sequence[Cue], at: int) -> None:
        """The last tick of a voice that is no longer cued."""
        if self._warp is None:
            return
        cue = self.cue
        position_s = cue.position_s + last_frames * cue.speed / self._rate_hz
        sound = self._shaped(cue._replace(position_s=position_s), cue.gain, frames, others)
        if sound is not None:
            fade = rise(min(frames, round(DECLICK_S * self._rate_hz)))
            sound[:, : len(fade)] *= fade[::-1]
            sound[:, len(fade) :] = 0
            self.spans.append(Span(sound, 0, frames, at, 1.0))

    def _read(self, cue: Cue, frames: int, others: Sequence[Cue]) -> Audio:
        position = cue.position_s * self._rate_hz
        if self._warp is None:
            self._warp = Warp(self._clip, position, cue.speed)
            unfaded = position >= 0.5 and cue.position_s > cue.from_s - cue.fade_in_s
            fade = min(frames, round(DECLICK_S * self._rate_hz), self._warp.frames_to_onset())
            sound = self._warp.read(position, cue.speed, frames)
            if unfaded and fade > 0:
                sound[:, :fade] *= rise(fade)
            return sound
        left_s = (self._duration_s - cue.position_s) / cue.speed
        if -JOIN_S < left_s < JOIN_AHEAD_S:
            for other in others:
                begins_s = -other.position_s / other.speed
                if other.stem == cue.stem and abs(begins_s - left_s) < JOIN_S:
                    joined = self._warp.read_to_end(round(begins_s * self._rate_hz), frames)
                    if joined is not None:
                        return joined
        return self._warp.read(position, cue.speed, frames)

    def _fade(self, cue: Cue, start_s: float, length_s: float, frames: int) -> Audio:
        """A raised cosine on the cue's clock, not the read head's, so that all stems agree."""
        if start_s == inf or start_s == -inf:
            return np.full(frames, start_s < 0, np.float32)
        step_s = cue.speed / self._rate_hz
        # Without a length, the cut falls on the nearest frame.
        if length_s <= 0:
            start_s, length_s = start_s - step_s / 2, step_s / 1000
        progress = _frame_numbers(frames) * (step_s / length_s)
        progress += (cue.position_s - start_s) / length_s
        fade: Audio = np.sin(np.minimum(np.maximum(progress, 0), 1) * (np.pi / 2)) ** 2
        return fade


@cache
def _frame_numbers(frames: int) -> Audio:
    return np.arange(frames, dtype=np.float32)


@cache
def _ramp(frames: int) -> Audio:
    return np.linspace(1 / frames, 1, frames, dtype=np.float32)
