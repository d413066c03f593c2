"""The notes that stand for footfalls and crashes, in a file and on a port alike."""

from iola.core.observations import Foot

NOTE_OFF, NOTE_ON = 0x80, 0x90
DRUM_CHANNEL = 9
"""Channel 10, on which General MIDI plays drums."""
FOOT_NOTES: dict[Foot, int] = {"same": 36, "other": 38, "unknown": 36}
"""Kick and snare."""
CRASH_NOTE = 49
CRASH_VELOCITY = 110
NOTE_S = 0.1
"""Shorter than the quickest step."""
SOFTEST_VELOCITY = 20
"""The lightest step is still heard."""


def velocity(force: float) -> int:
    return round(SOFTEST_VELOCITY + (127 - SOFTEST_VELOCITY) * min(max(force, 0.0), 1.0))
