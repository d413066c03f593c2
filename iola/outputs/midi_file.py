"""Writes a performance as a Standard MIDI File that lines up with its sound in a DAW."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Self, TypeAlias

import mido

from iola.audio.block import Block
from iola.outputs import midi_notes
from iola.outputs.midi_notes import DRUM_CHANNEL, NOTE_OFF, NOTE_ON, NOTE_S
from iola.outputs.midi_score import Held
from iola.outputs.tempo_map import PULSES_PER_QUARTER, Beat, TempoMap

Hit: TypeAlias = tuple[float, int, int]
"""A drum note's time, number and velocity."""
Timed: TypeAlias = tuple[float, Sequence[int]]


class MidiFile:
    """Tracks: tempo, meter and sections; footfalls; and any crashes and takes' MIDI."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._beats: list[Beat] = []
        self._markers: list[tuple[float, str]] = []
        self._footfalls: list[Hit] = []
        self._crashes: list[Hit] = []
        self._takes: list[tuple[float, bytes]] = []
        self._end_s = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        if error_type is None:
            self._save()

    def write(self, block: Block) -> None:
        self._end_s = max(self._end_s, block.time_s)
        for event in block.events:
            time_s, details = event.time_s, event.details
            self._end_s = max(self._end_s, time_s)
            if event.type == "beat":
                count, unit = details["meter"]
                quarter_s = 60 / details["bpm"] * unit / 4
                self._beats.append(
                    Beat(time_s, details["quarter"], details["beat"], (count, unit), quarter_s)
                )
            elif event.type == "section":
                self._markers.append((time_s, details["name"]))
            elif event.type == "footfall":
                note = midi_notes.FOOT_NOTES[details["foot"]]
                self._footfalls.append((time_s, note, midi_notes.velocity(details["force"])))
            elif event.type == "crash":
                self._crashes.append((time_s, midi_notes.CRASH_NOTE, midi_notes.CRASH_VELOCITY))
            elif event.type == "midi":
                self._takes.append((time_s, bytes(details["data"])))

    def _save(self) -> None:
        tempo_map = TempoMap(self._beats)
        file = mido.MidiFile(type=1, ticks_per_beat=PULSES_PER_QUARTER, charset="utf-8")
        file.tracks.append(_track("Iola", self._conducting(tempo_map)))
        for name, messages in (
            ("Footfalls", _drum_notes(self._footfalls)),
            ("Crashes", _drum_notes(self._crashes)),
            ("Takes", _paired(self._takes, self._end_s)),
        ):
            if messages or name == "Footfalls":
                placed = (
                    (tempo_map.pulse_at(time_s), mido.Message.from_bytes(data))
                    for time_s, data in messages
                )
                file.tracks.append(_track(name, placed))
        file.save(self._path)

    def _conducting(self, tempo_map: TempoMap) -> Iterator[tuple[int, mido.MetaMessage]]:
        for pulse, (count, unit) in tempo_map.meters():
            yield pulse, mido.MetaMessage("time_signature", numerator=count, denominator=unit)
        for pulse, quarter_us in tempo_map.tempos():
            yield pulse, mido.MetaMessage("set_tempo", tempo=quarter_us)
        for time_s, name in self._markers:
            text = name.encode(errors="replace").decode()
            yield tempo_map.pulse_at(time_s), mido.MetaMessage("marker", text=text)


def _track(name: str, placed: Iterable[tuple[int, mido.Message]]) -> mido.MidiTrack:
    track = mido.MidiTrack([mido.MetaMessage("track_name", name=name)])
    last = 0
    for pulse, message in sorted(placed, key=lambda pair: pair[0]):
        message.time, last = pulse - last, pulse
        track.append(message)
    return track


def _drum_notes(hits: list[Hit]) -> list[Timed]:
    """In order. A note ends early if it is struck again."""
    messages: list[Timed] = []
    next_s: dict[int, float] = {}
    for time_s, note, velocity in sorted(hits, reverse=True):
        off_s = min(time_s + NOTE_S, next_s.get(note, time_s + NOTE_S))
        messages.append((off_s, (NOTE_OFF | DRUM_CHANNEL, note, 0)))
        messages.append((time_s, (NOTE_ON | DRUM_CHANNEL, note, velocity)))
        next_s[note] = time_s
    return messages[::-1]


def _paired(messages: list[tuple[float, bytes]], end_s: float) -> list[Timed]:
    """In order, with an end for each note that lacks one."""
    held = Held()
    in_order = sorted(messages, key=lambda message: message[0])
    admitted = [(time_s, data) for time_s, data in in_order if held.admit(data)]
    return [*admitted, *((end_s, data) for data in held.releases())]
