"""A take's Standard MIDI File: its messages and its tempo map, counted in quarter notes."""

import io
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from iola.core.errors import IolaError
from iola.core.song import MidiMessage

MAX_BYTES = 1_000_000
_DEFAULT_QUARTER_S = 0.5
"""The standard's tempo for a file that sets none."""


@dataclass(frozen=True, slots=True)
class MidiTake:
    messages: tuple[tuple[float, tuple[int, ...]], ...]
    """The quarter note and bytes of each channel message."""
    tempos: tuple[tuple[float, float], ...]
    """From each quarter note on, the length of a quarter note in seconds."""

    _by_unit: dict[int, tuple[MidiMessage, ...]] = field(default_factory=dict)

    def in_beats(self, beat_unit: int) -> tuple[MidiMessage, ...]:
        """Made once, however many takes share the file."""
        if beat_unit not in self._by_unit:
            self._by_unit[beat_unit] = tuple(
                MidiMessage(quarter * beat_unit / 4, data) for quarter, data in self.messages
            )
        return self._by_unit[beat_unit]

    def seconds_at(self, quarters: list[float]) -> list[float]:
        starts, lengths_s = np.array([(0.0, _DEFAULT_QUARTER_S), *self.tempos]).T
        starts_s = np.concatenate(([0.0], np.cumsum(np.diff(starts) * lengths_s[:-1])))
        at = np.searchsorted(starts, quarters, side="right") - 1
        return list(map(float, starts_s[at] + (quarters - starts[at]) * lengths_s[at]))


def _known_chunks(data: bytes) -> bytes:
    """The header and the tracks. The standard asks a reader to skip any other chunk."""
    if data.startswith(b"RIFF"):
        data = data[max(data.find(b"MThd"), 0) :]  # Windows wraps the same file as RMID.
    chunks, at = [], 0
    while at + 8 <= len(data):
        end = at + 8 + int.from_bytes(data[at + 4 : at + 8], "big")
        chunks.append(data[at:end])
        at = end
    header, *others = chunks
    tracks = [chunk for chunk in others if chunk.startswith(b"MTrk")]
    # Some writers count their own chunks among the tracks.
    if tracks and at == len(data) and int.from_bytes(header[10:12], "big") == len(others):
        header = header[:10] + len(tracks).to_bytes(2, "big") + header[12:]
    return b"".join([header, *tracks])


def read_midi(path: Path) -> MidiTake:
    """The message of its IolaError follows the file's name."""
    import mido

    if path.stat().st_size > MAX_BYTES:
        raise IolaError(f"is over the limit of {MAX_BYTES // 1000:,} kB. Export just this passage.")
    try:
        file = mido.MidiFile(file=io.BytesIO(_known_chunks(path.read_bytes())), clip=True)
    except Exception as error:  # mido lets out whatever a bad byte happens to cause.
        raise IolaError("is damaged, or is not a Standard MIDI File. Export it again.") from error
    if file.ticks_per_beat <= 0:
        raise IolaError("counts time in film frames. Export it in bars and beats.")
    messages, tempos = [], []
    for track in file.tracks:
        tick = 0
        for message in track:
            tick += message.time
            if message.type == "set_tempo":
                tempos.append((tick / file.ticks_per_beat, message.tempo / 1e6))
            elif not message.is_meta and hasattr(message, "channel"):
                messages.append((tick / file.ticks_per_beat, tuple(message.bytes())))
    messages.sort(key=lambda each: each[0])
    tempos.sort(key=lambda each: each[0])
    return MidiTake(tuple(messages), tuple(tempos))
