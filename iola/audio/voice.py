"""One clip while it sounds: warped, faded in and out, and at its gain."""

from collections.abc import Sequence
from functools import cache
from math import inf

import numpy as np

from iola.arrays import Audio
from iola.audio.clip import Clip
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

    def play(self, cue: Cue, frames: int, others: Sequence[Cue]) -> Audio | None:
        """One tick (channels, frames), which the caller may keep and change. None is silence."""
        last_gain, self.cue = self.cue.gain, cue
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
            sound *= self._fade(cue.from_s - cue.fade_in_s, cue.fade_in_s, frames)
        if next_s > cue.until_s:
            sound *= 1 - self._fade(cue.until_s, cue.fade_out_s, frames)
        return sound

    def release(self, last_frames: int, frames: int, others: Sequence[Cue]) -> Audio | None:
        """The last tick of a voice that is no longer cued."""
        if self._warp is None:
            return None
        cue = self.cue
        position_s = cue.position_s + last_frames * cue.speed / self._rate_hz
        sound = self.play(cue._replace(position_s=position_s), frames, others)
        if sound is not None:
            fade = rise(min(frames, round(DECLICK_S * self._rate_hz)))
            sound[:, : len(fade)] *= fade[::-1]
            sound[:, len(fade) :] = 0
        return sound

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

    def _fade(self, start_s: float, length_s: float, frames: int) -> Audio:
        """A raised cosine on the cue's clock, not the read head's, so that all stems agree."""
        cue = self.cue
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
