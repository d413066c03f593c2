"""One walk through unmodified bleak, the engine, PortAudio and RtMidi, ended by Ctrl-C."""

from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest

from iola.walks.read import load_walk
from tests.rigs.bluetooth import Bluetooth, Board
from tests.rigs.clicks import click_frames, nearest_errors
from tests.rigs.compare import PACKED, beat_errors_s, rendered
from tests.rigs.jack import DEVICE, PERIOD, RATE_HZ, Capture, Jack
from tests.rigs.osc import OscReceiver
from tests.rigs.processes import start_iola, wait_until

MIDI_OFFSET_S = -0.1
LONG_NOTES = "import iola.outputs.midi_score as score; score.NOTE_S = 2"
"""So that Ctrl-C is sure to come in mid-note."""


@pytest.fixture(scope="module")
def walk(module_rig, shoe, clicks, tmp_path_factory):
    jack, osc = module_rig(Jack), module_rig(OscReceiver)
    radio = module_rig(Bluetooth, Board(shoe, loss=0.01, drift=0.005, left_streaming=True))
    capture, folder = module_rig(Capture, jack), tmp_path_factory.mktemp("walk")
    iola = module_rig(
        start_iola, "play", clicks, "--sensor", "metawear", "--device", DEVICE, "--buffer", 60,
        "--midi-out", "ear", "--midi-offset", 1000 * MIDI_OFFSET_S, "--osc", osc.target,
        "--record", folder / "walk.csv", rigs=[jack, radio],
        first=f"import os; os.environ['IOLA_HOME'] = {str(folder)!r}; {LONG_NOTES}",
    )  # fmt: skip
    iola.wait_for("Ready")
    wait_until(lambda: len(osc.arguments("/beat")) >= 6, iola.lines)
    radio.tell("button")
    radio.tell("vanish 3")
    radio.tell("double")
    iola.wait_for("is lost")
    iola.wait_for("is back")
    steps = len(osc.arguments("/footfall"))
    wait_until(lambda: len(osc.arguments("/footfall")) >= steps + 8, iola.lines)
    code = iola.stop()
    return SimpleNamespace(
        code=code, text=iola.text, heard=capture.heard(), osc=osc, radio=radio,
        recording=folder / "walk.csv", events=rendered(clicks, folder / "walk.csv")[1],
    )  # fmt: skip


def undisturbed(errors_s):
    """A wrong offset moves every beat, whereas a busy computer spares some."""
    return np.sort(np.abs(errors_s))[2]


def test_ctrl_c_is_a_clean_end_and_the_status_has_link_and_battery(walk):
    assert walk.code == 0
    assert "Traceback" not in walk.text
    assert "battery 87%" in walk.text and "link " in walk.text and "dropouts" in walk.text


def test_the_board_is_quieted_then_configured_and_at_last_left_idle(walk):
    commands = walk.radio.commands()
    stop = ["03 01 00", "03 02 00 01", "03 04 00", "03 1C 00", "01 01 00"]
    start = ["03 03 29 0C", "03 1C 01", "03 02 01 00", "03 01 01", "01 01 01"]
    assert [c for c in commands if c[:5] != "11 09"][:12] == ["03 80", *stop, "11 80", *start]
    assert commands[-6:-1] == stop


def test_beats_are_heard_where_the_render_of_the_recording_has_them(walk, clicks):
    errors_s = beat_errors_s(walk.heard, clicks, walk.recording, walk.radio.sent_s())
    assert len(errors_s) >= 12
    assert undisturbed(errors_s) < 0.005


def test_rendering_the_recording_makes_the_same_decisions(walk):
    for kind, detail in (("footfall", "time_s"), ("section", "name"), ("pace", "pace")):
        offline = [{"time_s": e.time_s, **e.details}[detail] for e in walk.events if e.type == kind]
        live = [arguments[0] for arguments in walk.osc.arguments(f"/{kind}")]
        shared = min(len(live), len(offline))
        assert shared >= max(len(live) - 2, 3)
        assert live[:shared] == pytest.approx(offline[:shared])


def test_the_music_plays_through_a_lost_link_and_doubled_packets_do_not_double_the_pace(walk):
    arrival_s = load_walk(walk.recording).sensors[0].arrival_s
    lost_s = arrival_s[np.diff(arrival_s).argmax()]
    beats_s = np.array([event.time_s for event in walk.events if event.type == "beat"])
    assert np.diff(arrival_s).max() > 2.5
    assert ((beats_s > lost_s) & (beats_s < lost_s + 2.5)).sum() >= 4
    assert len(arrival_s) <= PACKED * len(walk.radio.sent_s())
    assert walk.osc.arguments("/pace")[-1][0] == pytest.approx(120, rel=0.2)


def test_the_recording_holds_the_shoes_own_values_and_the_button_press(walk, shoe):
    recorded = load_walk(walk.recording)
    got_g, sent_g = (np.linalg.norm(one.accel_g, axis=1) for one in (recorded.sensors[0], shoe))
    assert got_g[:3].max() < sent_g.max()
    assert np.median(got_g) == pytest.approx(np.median(sent_g), rel=0.2)
    assert len(recorded.presses_s) == 1


def test_every_note_ends_and_the_clock_stops(walk):
    counts = Counter(data[:2] for _, data in walk.heard.midi)
    struck = {data[1]: count for data, count in counts.items() if data[0] == 0x99}
    assert struck == {data[1]: count for data, count in counts.items() if data[0] == 0x89}
    assert struck[49] >= 1 and sum(struck.values()) > 12
    assert counts[b"\xcf\x00"] and counts[b"\xcf\x01"]
    assert (counts[b"\xfa"], walk.heard.midi[-1][1]) == (1, b"\xfc")


def test_midi_clock_and_osc_beats_are_in_phase_with_the_sound_at_their_own_offsets(walk):
    beats_s = walk.heard.host_s(click_frames(walk.heard.audio))
    quarters_s = np.array([time_s for time_s, data in walk.heard.midi if data == b"\xf8"])[::24]
    # JACK hands a MIDI message over in the period after it is sent.
    waits_s = nearest_errors(quarters_s - MIDI_OFFSET_S, beats_s)
    assert undisturbed(waits_s - PERIOD / RATE_HZ / 2) < PERIOD / RATE_HZ / 2 + 0.005
    assert undisturbed(nearest_errors(np.array(walk.osc.arrivals_s("/beat")), beats_s)) < 0.01
