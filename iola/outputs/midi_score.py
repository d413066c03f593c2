"""What a performance sends to a MIDI port, and when."""

from collections import Counter
from collections.abc import Iterator

from iola.audio.block import Block
from iola.outputs import midi_notes
from iola.outputs.midi_clock import CONTINUE, START, STOP, MidiClock
from iola.outputs.midi_notes import DRUM_CHANNEL, NOTE_OFF, NOTE_ON, NOTE_S

CONTROL_CHANGE, PROGRAM_CHANGE, SUSTAIN = 0xB0, 0xC0, 64
SECTION_CHANNEL = 15
"""Channel 16, which takes are least likely to use."""


def starts_note(message: bytes) -> bool:
    return message[0] & 0xF0 == NOTE_ON and message[2] > 0


class MidiScore:
    def __init__(self) -> None:
        self.sections: tuple[str, ...] = ()
        """The song's, in order: a section's place among them is its program number."""
        self._clock = MidiClock()

    def messages(self, block: Block) -> Iterator[tuple[float, bytes]]:
        yield from self._clock.messages(block)
        for event in block.events:
            time_s, details = event.time_s, event.details
            if event.type == "step":
                note = midi_notes.FOOT_NOTES[details["foot"]]
                yield from _hit(time_s, note, midi_notes.velocity(details["force"]))
            elif event.type == "crash":
                yield from _hit(time_s, midi_notes.CRASH_NOTE, midi_notes.CRASH_VELOCITY)
            elif event.type == "section" and details["name"] in self.sections:
                program = self.sections.index(details["name"]) % 128
                yield time_s, bytes([PROGRAM_CHANGE | SECTION_CHANNEL, program])
            elif event.type == "midi":
                yield time_s, bytes(details["data"])


def _hit(time_s: float, note: int, velocity: int) -> Iterator[tuple[float, bytes]]:
    yield time_s, bytes([NOTE_ON | DRUM_CHANNEL, note, velocity])
    yield time_s + NOTE_S, bytes([NOTE_OFF | DRUM_CHANNEL, note, 0])


class Held:
    """What a receiver has been left doing: notes, sustain pedals, and following the clock."""

    def __init__(self) -> None:
        self._notes: Counter[tuple[int, int]] = Counter()
        self._pedals: set[int] = set()
        self._running = False

    def admit(self, message: bytes) -> bool:
        """Take account of a message. False for the end of a note that was never begun."""
        kind, channel = message[0] & 0xF0, message[0] & 0x0F
        if starts_note(message):
            self._notes[channel, message[1]] += 1
        elif kind in (NOTE_ON, NOTE_OFF):
            if not self._notes[channel, message[1]]:
                return False
            self._notes[channel, message[1]] -= 1
        elif kind == CONTROL_CHANGE and message[1] == SUSTAIN:
            self._pedals.add(channel)
        elif message in (START, CONTINUE, STOP):
            self._running = message != STOP
        return True

    def releases(self) -> list[bytes]:
        return [
            *(bytes([NOTE_OFF | channel, note, 0]) for channel, note in self._notes.elements()),
            *(bytes([CONTROL_CHANGE | channel, SUSTAIN, 0]) for channel in sorted(self._pedals)),
            *[STOP] * self._running,
        ]
