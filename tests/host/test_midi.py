import sys
from contextlib import ExitStack

import pytest

from iola.core.errors import IolaError
from iola.host import midi, system
from iola.host.clock import WalkClock
from iola.outputs import midi_port
from tests.rigs.processes import wait_until
from tests.rigs.rtmidi import RtMidi

CLOCK = b"\xf8"


class Desk(RtMidi):
    def open(self, wanted):
        self.warnings = []
        port = midi_port.MidiPort(wanted, WalkClock(), 0, self.warnings.append)
        self.port = self.stack.enter_context(port)

    def send(self):
        """Once the port has had a look at what is plugged in."""
        looked = self.listings + 2
        wait_until(lambda: self.listings >= looked, "a look at the ports")
        self.port._send(CLOCK, 0.0)


@pytest.fixture(params=["windows", "alsa", "macos"])
def desk(request, monkeypatch):
    monkeypatch.setattr(midi_port, "WATCH_S", 0.005)
    monkeypatch.setattr(midi_port, "DRAIN_S", 0)
    monkeypatch.setattr(system, "WINDOWS", request.param == "windows")
    monkeypatch.setitem(sys.modules, "rtmidi", desk := Desk(request.param))
    with ExitStack() as desk.stack:
        yield desk


def test_unplugging_another_instrument_changes_nothing(desk):
    other, ours = desk.plug("Pads"), desk.plug("Synth")
    desk.open("synth")
    desk.plugged.remove(other)
    desk.send()
    assert (ours.heard, desk.warnings) == ([CLOCK], [])


def test_an_instrument_that_returns_under_another_number_is_found(desk):
    ours, other = desk.plug("Bus 1"), desk.plug("Bus 2")
    desk.open("bus 1")
    desk.plugged.remove(ours)
    desk.send()
    returned = desk.plug("Bus 1")
    desk.send()
    assert (other.heard, returned.heard, len(desk.warnings)) == ([], [CLOCK], 1)


@pytest.mark.parametrize("desk", ["alsa"], indirect=True)
def test_a_twin_does_not_take_over_when_ours_goes(desk):
    ours, twin = desk.plug("Synth"), desk.plug("Synth")
    desk.open("20:0")
    desk.plugged.remove(ours)
    desk.send()
    returned = desk.plug("Synth")
    desk.send()
    assert (twin.heard, returned.heard) == ([], [CLOCK])


def test_a_name_that_was_listed_on_another_day_finds_its_instrument(desk):
    desk.plug("Synth")
    (listed,) = midi.port_names()
    desk.plugged.clear()
    _, ours = desk.plug("Pads"), desk.plug("Synth")
    desk.open(listed)
    desk.send()
    assert ours.heard == [CLOCK]


@pytest.mark.parametrize("desk", ["windows"], indirect=True)
def test_windows_is_told_how_to_make_a_port(desk):
    with pytest.raises(IolaError, match="loopMIDI"):
        desk.open("iola")


@pytest.mark.parametrize(
    ("flag", "tools"),
    [("WINDOWS", "C\\+\\+ Build Tools"), ("MACOS", "xcode-select"), (None, "libasound2-dev")],
)
def test_with_no_wheel_the_message_names_the_compiler_and_a_python_that_has_one(
    monkeypatch, flag, tools
):
    monkeypatch.setitem(sys.modules, "rtmidi", None)
    for name in ("WINDOWS", "MACOS"):
        monkeypatch.setattr(system, name, name == flag)
    monkeypatch.setattr(midi, "LAST_PYTHON_WITH_WHEELS", (3, 10))
    with pytest.raises(IolaError, match=rf"no wheel.*{tools}.*under Python 3\.10"):
        midi.port_names()
    monkeypatch.setattr(midi, "LAST_PYTHON_WITH_WHEELS", sys.version_info[:2])
    with pytest.raises(IolaError, match=r"Install it with `pip install python-rtmidi`\.$"):
        midi.port_names()
