"""A stand-in for python-rtmidi, whose ports are named as RtMidi names them on each system."""

from dataclasses import dataclass, field
from itertools import count


@dataclass(eq=False)
class Instrument:
    model: str
    client: int
    heard: list[bytes] = field(default_factory=list)


class RtMidi:
    RtMidiError = RuntimeError

    def __init__(self, system):
        self.plugged, self.listings = [], 0
        self._system, self._clients = system, count(20, 4)

    def plug(self, model):
        self.plugged.append(instrument := Instrument(model, next(self._clients)))
        return instrument

    def get_compiled_api(self):
        return [self._system]

    def MidiOut(self, *_, **__):
        return self

    def get_ports(self):
        self.listings += 1
        return [
            {
                "windows": f"{each.model} {place}",
                "alsa": f"{each.model}:{each.model} MIDI 1 {each.client}:0",
                "macos": each.model,
            }[self._system]
            for place, each in enumerate(list(self.plugged))
        ]

    def open_port(self, place, _):
        self._open = self.plugged[place]

    def open_virtual_port(self, _):
        if self._system == "windows":
            raise NotImplementedError("Virtual ports are not supported by the Windows MM API.")

    def send_message(self, message):
        if self._open in self.plugged:
            self._open.heard.append(message)

    def close_port(self):
        self._open = None

    delete = close_port
