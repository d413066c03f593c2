"""What is connected or nearby, and the flag that chooses each."""

from collections.abc import Callable, Iterator
from functools import partial

from iola.core.errors import IolaError
from iola.host import midi, portaudio
from iola.live.status_line import printable
from iola.sensors.bluetooth import scan
from iola.sensors.choose import bluetooth_makes


def listing(scan_s: float) -> Iterator[str]:
    """A part that cannot be listed says why, and the others are listed all the same."""
    parts: list[tuple[str, Callable[[], list[str]], str]] = [
        ("Sound devices (--device)", partial(_sound, "output"), "Connect headphones or a speaker."),
        ("Microphones (--sensor mic:DEVICE)", partial(_sound, "input"), ""),
        ("MIDI ports (--midi-out)", midi.port_names, midi.how_to_make_a_port()),
        ("Sensors nearby (--sensor)", partial(_sensors, scan_s), "Wake yours, and close its app."),
    ]
    for heading, find, advice in parts:
        yield heading
        try:
            lines = find() or [f"None. {advice}".strip()]
        except IolaError as error:
            lines = [str(error)]
        yield from (f"  {printable(line)}" for line in lines)


def _sound(direction: portaudio.Direction) -> list[str]:
    return [
        f"{device.index}  {device.name}  ({device.system}, {device.rate_hz} Hz"
        f"{', default' * device.default})"
        for device in portaudio.devices(direction)
    ]


def _sensors(scan_s: float) -> list[str]:
    return [
        f"{word}:{nearby.address}  ({nearby.name or make.make}, {nearby.strength_dbm} dBm)"
        for nearby in scan(scan_s)
        for word, make in bluetooth_makes().items()
        if make.recognises(nearby)
    ]
