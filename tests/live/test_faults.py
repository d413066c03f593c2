"""Things that go wrong with the sound device, the MIDI port and the computer itself."""

import re
import signal
import time

import numpy as np

from iola.walks.read import load_walk
from tests.rigs.clicks import click_frames, nearest_errors
from tests.rigs.jack import DEVICE, Capture, Jack
from tests.rigs.osc import OscReceiver
from tests.rigs.processes import start_iola, wait_until


def playing(rig, jack, clicks, *arguments, first=""):
    osc = rig(OscReceiver)
    iola = rig(
        start_iola, "play", clicks, "--sensor", "sim:140", "--device", DEVICE, "--buffer", 60,
        "--osc", osc.target, *arguments, rigs=[jack], first=first,
    )  # fmt: skip
    iola.wait_for("Ready")
    more_beats(osc, 1)
    return iola, osc


def more_beats(osc, count):
    wanted = len(osc.arguments("/beat")) + count
    wait_until(lambda: len(osc.arguments("/beat")) >= wanted, "beats")


def lag_s(heard, osc):
    """OSC leaves by the walk's clock, so sound that has fallen behind that clock shows here."""
    beats_s = heard.host_s(click_frames(heard.audio))
    beats_s = beats_s[beats_s > osc.arrivals_s("/beat")[-4] - 0.1]
    return np.abs(nearest_errors(beats_s, np.array(osc.arrivals_s("/beat")))).min()


def test_stalls_leave_no_lag_and_are_reported(rig, clicks):
    jack = rig(Jack)
    capture = rig(Capture, jack)
    iola, osc = playing(rig, jack, clicks)
    for _ in range(4):
        iola.popen.send_signal(signal.SIGSTOP)
        time.sleep(0.1)
        iola.popen.send_signal(signal.SIGCONT)
        time.sleep(0.25)
    more_beats(osc, 4)
    assert iola.stop() == 0
    assert int(re.findall(r"(\d+) dropouts", iola.text)[-1]) >= 1
    assert lag_s(capture.heard(), osc) < 0.01


def test_a_vanished_midi_port_costs_one_warning_and_no_sound(rig, clicks):
    jack = rig(Jack)
    first_ear = rig(Capture, jack)
    iola, osc = playing(rig, jack, clicks, "--midi-out", "ear")
    first_ear.process.wait_for("MIDI came")
    assert first_ear.heard().midi
    iola.wait_for("MIDI port ear:midi has gone")
    capture = rig(Capture, jack)
    capture.process.wait_for("MIDI came")
    more_beats(osc, 4)
    assert iola.stop() == 0
    assert iola.text.count("has gone") == 1
    heard = capture.heard()
    assert lag_s(heard, osc) < 0.01
    assert heard.midi


def test_a_sound_device_that_returns_is_opened_again_in_phase(rig, clicks):
    jack = rig(Jack)
    capture = rig(Capture, jack)
    as_any_device = "import iola.outputs.speakers as s; s.NEVER_REOPENED = (); s.SILENT_WATCHES = 2"
    iola, osc = playing(rig, jack, clicks, first=as_any_device)
    jack.server.popen.send_signal(signal.SIGSTOP)
    try:
        iola.wait_for("has stopped")
    finally:
        jack.server.popen.send_signal(signal.SIGCONT)
    iola.wait_for("is back")
    more_beats(osc, 4)
    assert iola.stop() == 0
    assert lag_s(capture.heard(), osc) < 0.01


def test_a_sound_server_that_exits_ends_the_walk_with_its_recording_whole(rig, clicks, tmp_path):
    jack = rig(Jack)
    iola, osc = playing(rig, jack, clicks, "--record", tmp_path / "a.csv")
    jack.stop()
    assert iola.wait() == 2
    assert "The sound device system has gone" in iola.text
    assert len(load_walk(tmp_path / "a.csv").footfalls) >= len(osc.arguments("/footfall")) > 3


def test_missing_portaudio_says_how_to_install_it(clicks):
    hidden = "import ctypes.util; ctypes.util.find_library = lambda name: None"
    with start_iola("play", clicks, first=hidden) as iola:
        assert iola.wait() == 2
        assert "apt install libportaudio2" in iola.text
