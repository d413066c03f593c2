"""MIDI clock, start, stop and song position, from the timelines of a performance."""

from collections.abc import Iterator
from math import ceil

from iola.audio.block import Block
from iola.core.timeline import TICK_S, Timeline

CLOCK, START, CONTINUE, STOP = b"\xf8", b"\xfa", b"\xfb", b"\xfc"
SONG_POSITION = 0xF2
CLOCKS_PER_QUARTER = 24
CLOCKS_PER_SIXTEENTH = 6
POSITIONS = 1 << 14
"""Song position is 14 bits of sixteenths, and wraps after 1,024 bars of 4/4."""
WARNING_S = 0.002
"""A follower needs a moment between start and the first clock."""
MAX_SLIP_CLOCKS = 3
"""Beyond this the music has jumped, and the follower is told the new position."""


class MidiClock:
    """Each clock is placed by its own tick's timeline, so no error can gather."""

    def __init__(self) -> None:
        self._next: int | None = None
        self._running = False

    def messages(self, block: Block) -> Iterator[tuple[float, bytes]]:
        """For a block that is a whole number of ticks."""
        if not block.timelines:
            yield from self._stop(block.time_s)
        for index, timeline in enumerate(block.timelines):
            yield from self._tick(timeline, block.time_s + index * TICK_S)

    def _tick(self, timeline: Timeline, start_s: float) -> Iterator[tuple[float, bytes]]:
        reached = timeline.beat_at(start_s) * CLOCKS_PER_QUARTER
        if self._running and abs(reached - (self._next or 0)) > MAX_SLIP_CLOCKS:
            yield from self._stop(start_s)
        if not self._running:
            # Half a clock of grace, for a downbeat that rounding puts just before its tick.
            sixteenth = max(ceil((reached - 0.5) / CLOCKS_PER_SIXTEENTH), 0)
            self._next = sixteenth * CLOCKS_PER_SIXTEENTH
        while self._next is not None:
            time_s = max(timeline.time_at(self._next / CLOCKS_PER_QUARTER), start_s)
            if time_s >= start_s + TICK_S:
                return
            if not self._running:
                self._running = True
                for message in _set_off(self._next // CLOCKS_PER_SIXTEENTH):
                    yield time_s - WARNING_S, message
            yield time_s, CLOCK
            self._next += 1

    def _stop(self, time_s: float) -> Iterator[tuple[float, bytes]]:
        if self._running:
            self._running = False
            yield time_s - WARNING_S, STOP


def _set_off(sixteenth: int) -> tuple[bytes, ...]:
    position = sixteenth % POSITIONS
    pointer = bytes([SONG_POSITION, position & 0x7F, position >> 7])
    return pointer, CONTINUE if sixteenth else START
