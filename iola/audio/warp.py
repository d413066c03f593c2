"""Plays a clip faster or slower, at its own pitch.

The clip is copied as it is, so the read head drifts from where the music should be. A splice takes
the drift out. One is made just before each onset, of exactly the size that lands the onset on
time, and in long notes one is made wherever the waveform repeats. None ever touches an onset, so
each sounds once and unsmeared; and at speed 1 there are none.
"""

from bisect import bisect_left

import numpy as np

from iola.arrays import Audio
from iola.audio.clip import Clip
from iola.audio.onsets import Onset
from iola.audio.span import Span, add_spans
from iola.audio.splice import ALIKE, best_match, crossfade, morph
from iola.core.timeline import TICK_S

GUARD_S = 0.003
"""A splice ends this long before an onset."""
HOLD_S = 0.03
"""An attack is left alone for this long, or for a third of the way to the next onset."""
SLACK_S = 0.0003
"""An onset that will land this near its time needs no splice."""
LEEWAY_S = 0.0012
"""An onset may land this far off, if that puts what sounds through it in phase."""
IN_PHASE = 0.95
DRIFT_S = 0.014
"""The drift at which a long note is spliced."""
JUMPS_S = (0.006, 0.026)
"""The jumps tried then. Some multiple of the period of any note above 38 Hz lies between them."""
LOST_S = 0.15
"""More drift than any speed explains: the position has been moved."""
LONGEST_FADE_S = 0.045
"""Long enough to tell the notes of a chord apart, and short enough to follow a change of speed."""
SHORTEST_FADE_S = 0.001
MASKED_FADE_S = 0.006
SHORTEST_MORPH_S = 0.008
FADE_FRAMES = tuple(sorted(factor << power for factor in (2, 3) for power in range(3, 13)))
"""Sizes at which the Fourier transform is quick."""


class Warp:
    """A read head on one clip. All positions are in frames."""

    def __init__(self, clip: Clip, position: float, speed: float) -> None:
        self._clip = clip
        self._rate = clip.rate_hz
        self._length = clip.samples.shape[1]
        self._guard = round(GUARD_S * self._rate)
        self._fades = [
            size for size in FADE_FRAMES if SHORTEST_FADE_S <= size / self._rate <= LONGEST_FADE_S
        ]
        self._bridge: Audio | None = None
        self._bridged = 0
        """A splice, and how much of it has been played. Then copying goes on from `_head`."""
        self._head = round(position)
        self._aim()
        if position <= 0:
            self._head = round(position / speed)
        elif self._target - position < JUMPS_S[1] * self._rate:
            self._head = self._target - round((self._target - position) / speed)

    def frames_to_onset(self) -> int:
        return self._start - self._head

    def read(self, position: float, speed: float, frames: int) -> Audio:
        """The next `frames`, unscaled, for music that should now be at `position`."""
        spans: list[Span] = []
        self.advance(position, speed, frames, spans, 0, 1.0)
        sound = np.zeros((len(self._clip.samples), frames), np.float32)
        add_spans(spans, sound)
        return sound

    def advance(
        self, position: float, speed: float, frames: int, spans: list[Span], at: int, gain: float
    ) -> None:
        """As `read`, but it only notes what to copy, to `at`. Most ticks lengthen the last span."""
        source: Clip | Audio
        while frames:
            if self._bridge is None:
                count = self._plan(position, speed)
                if not count:
                    continue
                count = frames if frames < count else count
                source, start = self._clip, self._head
                self._head += count
            else:
                source, start = self._bridge, self._bridged
                count = min(frames, source.shape[1] - start)
                self._bridged += count
                if self._bridged == source.shape[1]:
                    self._bridge, self._bridged = None, 0
            if (
                spans
                and (last := spans[-1]).source is source
                and last.start + last.frames == start
                and last.at + last.frames == at
                and last.gain == gain
            ):
                last.frames += count
            else:
                spans.append(Span(source, start, count, at, gain))
            at += count
            position += count * speed
            frames -= count

    def read_to_end(self, frames_left: int, frames: int) -> Audio | None:
        """Like `read`, but the clip runs out in exactly `frames_left`. None if it is too soon.

        The speed moves a little after the last splice, and files are whole frames long, so a clip
        would miss the one that follows it by a few frames, which clicks. They are resampled away.
        """
        bridge = None if self._bridge is None else self._bridge[:, self._bridged :]
        head = self._head - (0 if bridge is None else bridge.shape[1])
        remaining = self._length - head
        if abs(remaining - frames_left) > 2 * LEEWAY_S * self._rate:
            return None
        if remaining != frames_left and frames_left > 0:
            rest = self._clip.cut(
                min(self._head, self._length - 1), max(self._length - self._head, 1)
            )
            if bridge is not None:
                rest = rest[:, : max(self._length - self._head, 0)]
                rest = np.concatenate([bridge, rest], axis=1)
            known = np.arange(rest.shape[1])
            wanted = np.linspace(0, known[-1], frames_left)
            self._bridge = np.array([np.interp(wanted, known, row) for row in rest], np.float32)
            self._head, self._bridged = self._length, 0
        return self.read(head, 1.0, frames)

    def _aim(self) -> None:
        """Find the next onset, or the end, and the stretch before it that may be spliced."""
        onsets = self._clip.onsets
        index = bisect_left(onsets, (self._head + 1,))
        end = Onset(self._length, self._length)
        self._start, self._target, self._masked = onsets[index] if index < len(onsets) else end
        self._floor = 0
        if index:
            last = onsets[index - 1].accent
            self._floor = last + min(round(HOLD_S * self._rate), (self._start - last) // 3)
        self._ceiling = self._start - self._guard
        self._slack_s = SLACK_S

    def _plan(self, position: float, speed: float) -> int:
        """How many frames may be copied at this speed; or 0, once a splice is ready."""
        head, rate = self._head, self._rate
        if head >= self._target and self._target < self._length:
            self._aim()
        drift = head - position
        if abs(drift) > LOST_S * rate:
            self._splice(round(-drift), self._fade_within(MASKED_FADE_S * rate), alike=True)
            self._aim()
            return 0
        if head >= self._ceiling:
            return self._target - head if head < self._target else rate
        if head < self._floor:
            return self._floor - head

        jump = round(self._target - head - (self._target - position) / speed)
        if abs(jump) <= self._slack_s * rate:
            return self._ceiling - head
        if abs(jump) > JUMPS_S[1] * rate and self._keep_up(drift, speed, jump):
            return 0
        if (wait := self._ceiling - abs(jump) - self._fades[-1] - head) > rate * TICK_S:
            return wait
        longest = MASKED_FADE_S if self._masked else LONGEST_FADE_S
        span = self._ceiling - self._floor
        # Going back further than the span allows takes several splices, not one abrupt one.
        spare = max(span + jump, span / 3) if jump < 0 else span - jump
        fade = self._fade_within(min(longest * rate, spare))
        wait = self._ceiling - max(jump, 0) - fade - head
        if wait > 0:
            return wait
        return 0 if self._land(jump, fade + wait) else self._ceiling - head

    def _keep_up(self, drift: float, speed: float, jump_to_land: int) -> bool:
        """Splice a long note, if it has drifted far enough and there is room."""
        rate, head = self._rate, self._head
        fade = self._fades[-1]
        drift += (1 - speed) * fade / 2
        excess = abs(drift) - DRIFT_S * rate
        if excess < 0 or drift * jump_to_land > 0:
            return False
        least, most = (round(excess + jump_s * rate) for jump_s in JUMPS_S)
        if drift > 0:
            least, most = max(-most, self._floor - head), -least
        # What is left must hold the splice that lands the onset.
        room = self._ceiling - head - max(jump_to_land, 0) - MASKED_FADE_S * rate
        if most - least < JUMPS_S[0] * rate or room < fade:
            return False
        most = min(most, self._ceiling - head - fade)
        if most < least:
            return False
        offset, likeness = self._search(least, most, fade)
        self._splice(offset, fade, alike=likeness > ALIKE)
        return True

    def _land(self, jump: int, room: int) -> bool:
        """Splice so that the onset is on time, or as near as the room allows."""
        head = self._head
        fade = self._fade_within(room)
        least, most = self._floor - head, self._ceiling - head - fade
        possible = min(max(jump, least), most)
        if possible * jump <= 0 or most < 0:
            return False
        if possible == jump and not self._masked:
            # A second splice would be short, and heard, so it takes more to call for one.
            self._slack_s = SLACK_S + LEEWAY_S
        alike = self._masked or fade < SHORTEST_MORPH_S * self._rate
        if not alike and self._target < self._length:
            leeway = round(LEEWAY_S * self._rate)
            near, likeness = self._search(max(possible - leeway, least), possible + leeway, fade)
            if likeness > IN_PHASE and abs(near - possible) < leeway:
                possible, alike = near, likeness > ALIKE
        self._splice(possible, fade, alike=alike)
        return True

    def _search(self, least: int, most: int, fade: int) -> tuple[int, float]:
        cut = self._clip.cut
        offset, likeness = best_match(
            cut(self._head, fade), cut(self._head + least, most - least + fade)
        )
        return least + offset, likeness

    def _splice(self, jump: int, fade: int, *, alike: bool) -> None:
        leaving, arriving = (self._clip.cut(self._head + shift, fade) for shift in (0, jump))
        self._bridge = crossfade(leaving, arriving) if alike else morph(leaving, arriving)
        self._head += jump + fade

    def _fade_within(self, frames: float) -> int:
        return self._fades[max(bisect_left(self._fades, frames + 0.5) - 1, 0)]
