"""A take's MIDI, played on the take's own timeline."""

from math import inf

from iola.core.events import Event
from iola.core.song import Take
from iola.core.timeline import TICK_S

NOTE_OFF, NOTE_ON, CONTROL = 0x80, 0x90, 0xB0
SUSTAIN_PEDAL, PEDAL_DOWN = 64, 64
RELEASE_EARLY_S = 0.001
"""Keeps the end of a note ahead of the same note struck again by the next passage."""


class Notes:
    def __init__(self, take: Take) -> None:
        self.held: dict[tuple[int, int], list[int]] = {}
        """For each note or pedal that is down, the message that lets it go."""
        self._take = take
        self._next = 0
        self._last_s = -inf

    def play(
        self, now_s: float, position_s: float, next_s: float, from_s: float, until_s: float
    ) -> list[Event]:
        """The messages for a tick that covers `position_s` to `next_s` of the take's file."""

        def event(at_s: float, data: list[int]) -> Event:
            share = max(at_s - position_s, 0.0) / (next_s - position_s)
            return Event(now_s + share * TICK_S, "midi", {"data": data})

        events, messages = [], self._take.midi
        while self._next < len(messages):
            message = messages[self._next]
            at_s = self._take.beat_map.seconds_at(message.beat)
            if _is_release(message.data):
                at_s = max(at_s - RELEASE_EARLY_S, self._last_s)
            if at_s >= min(next_s, until_s):
                break
            self._next, self._last_s = self._next + 1, at_s
            if self._admit(message.data, skipped=at_s < max(from_s, position_s - TICK_S)):
                events.append(event(at_s, list(message.data)))
        if next_s >= until_s:
            events += [event(until_s, release) for release in self.held.values()]
            self.held.clear()
        return events

    def _admit(self, data: tuple[int, ...], skipped: bool) -> bool:
        """Notes from before the entry are dropped, but programs and controllers still apply."""
        kind, channel = data[0] & 0xF0, data[0] & 0x0F
        if _is_release(data):
            return self.held.pop((NOTE_ON | channel, data[1]), None) is not None
        if kind == NOTE_ON:
            if not skipped:
                self.held[data[0], data[1]] = [NOTE_OFF | channel, data[1], 0]
            return not skipped
        if kind == CONTROL and data[1] == SUSTAIN_PEDAL:
            self.held.pop((data[0], data[1]), None)
            if data[2] >= PEDAL_DOWN:
                self.held[data[0], data[1]] = [data[0], SUSTAIN_PEDAL, 0]
        return True


def _is_release(data: tuple[int, ...]) -> bool:
    return data[0] & 0xF0 == NOTE_OFF or (data[0] & 0xF0 == NOTE_ON and not data[2])
