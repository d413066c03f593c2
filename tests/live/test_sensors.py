"""Each kind of sensor, through its real library."""

import signal
import time

import numpy as np
import pytest
import soundfile
import soxr

from iola.readings import Samples
from iola.sensors import bluetooth
from iola.training.microphone.library import Library
from iola.training.microphone.mixer import random_walk
from iola.walks.read import load_walk
from tests.rigs.bluetooth import Bluetooth, Board
from tests.rigs.clicks import click_frames, nearest_errors
from tests.rigs.compare import rendered
from tests.rigs.jack import DEVICE, PERIOD, RATE_HZ, Capture, Jack
from tests.rigs.osc import OscReceiver
from tests.rigs.phone import Phone
from tests.rigs.processes import start_iola, wait_until


def tilted(*accel_g):
    return Samples(np.arange(200) / 100, np.tile(np.float32(accel_g), (200, 1)))


def test_two_shoes_record_together_and_a_kill_leaves_the_recording_readable(rig, tmp_path):
    radio = rig(
        Bluetooth,
        Board(tilted(0, 0, 1), name="Someone else's"),
        Board(tilted(0.6, 0, 0.8), name="Left", chip=(4, 0)),
        Board(tilted(0, 1, 0), make="witmotion", name="WT901SDCL", frame_bytes=28),
    )
    sensors = "--sensor", "metawear:left", "--sensor", "witmotion"
    iola = rig(start_iola, "record", path := tmp_path / "a.csv", *sensors, rigs=[radio])
    iola.wait_for("Ready")
    wait_until(lambda: min(map(path.read_text().count, ("sample,0", "sample,1"))) > 100, "rows")
    iola.stop(signal.SIGKILL)
    left, right = load_walk(path).sensors
    for samples, accel_g in ((left, (0.6, 0, 0.8)), (right, (0, 1, 0))):
        np.testing.assert_allclose(samples.accel_g - accel_g, 0, atol=0.01)
        assert len(samples.accel_g) >= 100
    assert "FF AA 03 09 00" in radio.commands(2)
    assert not radio.commands(0)
    assert "03 03 A9 03" in radio.commands(1)


def test_two_unnamed_sensors_take_a_board_each_and_one_that_falls_silent_is_reconnected(
    rig, tmp_path
):
    radio = rig(Bluetooth, Board(tilted(0, 0, 1)), Board(tilted(1, 0, 0), chip=(1, 0)))
    iola = rig(start_iola, "record", tmp_path, *["--sensor", "metawear"] * 2, rigs=[radio])
    iola.wait_for("Ready")
    radio.tell("mute", 1)
    iola.wait_for("is back")
    assert iola.stop(signal.SIGTERM) == 0
    starts = [radio.commands(board).count("03 01 01") for board in (0, 1)]
    assert starts[0] >= 1 and starts[1] >= 2


@pytest.mark.parametrize(
    ("boards", "state", "words"),
    [
        ([], {"bluez": False}, "Bluetooth is not available"),
        ([], {"powered": False}, "Bluetooth is switched off"),
        ([Board(tilted(0, 0, 1), make="witmotion")], {}, "No MetaWear was found. Charge it"),
        ([Board(tilted(0, 0, 1), chip=(3, 1))], {}, "BMA255"),
    ],
)
def test_each_bluetooth_fault_says_what_to_do(
    rig, iola, monkeypatch, tmp_path, boards, state, words
):
    for name, value in rig(Bluetooth, *boards, **state).env.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(bluetooth, "SEARCH_S", 0.3 if "found" in words else 10)
    outcome = iola("record", tmp_path, "--sensor", "metawear")
    assert outcome.code == 2
    assert words in outcome.err
    assert list(tmp_path.iterdir()) == []


def test_a_sensor_that_streams_an_unknown_layout_is_not_blamed_on_its_battery(
    rig, iola, monkeypatch, tmp_path
):
    board = Board(tilted(0, 0, 1), make="witmotion", name="WT9000", frame_bytes=34)
    for name, value in rig(Bluetooth, board).env.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(bluetooth, "FIRST_ATTEMPTS", 1)
    outcome = iola("record", tmp_path, "--sensor", "witmotion")
    assert "a layout that Iola does not know (34 bytes: 55 61" in outcome.err
    assert "charge" not in outcome.err


def test_devices_lists_each_kind_with_the_flag_that_chooses_it(rig):
    jack, radio = rig(Jack), rig(Bluetooth, Board(tilted(0, 0, 1), name="Left\x1b[2J"))
    rig(Capture, jack)
    iola = rig(start_iola, "devices", "--scan", 2, rigs=[jack, radio])
    assert iola.wait() == 0
    for words in (f"{DEVICE}  (JACK", "ear:midi", "metawear:C1:00:00:00:00:00  (Left [2J"):
        assert words in iola.text


def test_a_microphone_drives_the_music_as_its_recording_does(rig, clicks, tmp_path):
    steps = random_walk(np.random.default_rng(0), Library(), 20, 15).sound
    soundfile.write(tmp_path / "steps.wav", soxr.resample(steps, 16_000, RATE_HZ), RATE_HZ, "FLOAT")
    jack, osc = rig(Jack), rig(OscReceiver)
    rig(Capture, jack, speak=tmp_path / "steps.wav")
    arguments = "--sensor", f"mic:{DEVICE}", "--device", "none", "--osc", osc.target
    iola = rig(start_iola, "play", clicks, *arguments, "--record", tmp_path / "a.wav", rigs=[jack])
    wait_until(lambda: len(osc.arguments("/beat")) > 1, iola.lines)
    assert iola.stop() == 0
    events = rendered(clicks, tmp_path / "a.wav")[1]
    offline_s = [event.time_s for event in events if event.type == "footfall"]
    assert [live[0] for live in osc.arguments("/footfall")][:4] == pytest.approx(offline_s[:4])


def test_a_microphone_and_a_shoe_are_recorded_on_one_clock(rig, tmp_path):
    soundfile.write(tmp_path / "click.wav", 0.5 * (np.arange(RATE_HZ // 2) < 50), RATE_HZ)
    jack, radio = rig(Jack), rig(Bluetooth, Board(tilted(0, 0, 1)))
    capture = rig(Capture, jack, speak=tmp_path / "click.wav")
    sensors = "--sensor", f"mic:{DEVICE}", "--sensor", "metawear"
    iola = rig(start_iola, "record", tmp_path / "a", *sensors, rigs=[jack, radio])
    iola.wait_for("Ready")
    wait_until(lambda: (tmp_path / "a.wav").stat().st_size > 3 * 2 * RATE_HZ, "three seconds")
    assert iola.stop() == 0
    first_sample_s = int((tmp_path / "a.csv").read_text().split()[1][:13]) / 1000
    first_sample_s += time.perf_counter() - time.time()
    heard = capture.heard()
    spoken_s = heard.host_s(np.arange(0, len(heard.audio), RATE_HZ // 2)) - first_sample_s
    recorded_s = click_frames(soundfile.read(tmp_path / "a.wav")[0]) / RATE_HZ
    assert len(recorded_s) >= 4
    # JACK takes a period to capture and another to play, neither of which a patch cable has.
    errors_s = nearest_errors(recorded_s, spoken_s) + 2 * PERIOD / RATE_HZ
    assert abs(np.median(errors_s)) < 0.015


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (b"<html>", "is not phyphox's: it is not JSON"),
        (b" " * 5_000_000, "longer than 4,000,000 bytes"),
        (b'{"inputs": []}', 'Open "Acceleration with g"'),
    ],
    ids=["foreign", "huge", "no accelerometer"],
)
def test_a_phone_that_answers_wrongly_is_named(rig, iola, answer, words):
    phone = rig(Phone, tilted(0, 0, 1))
    phone.answer = answer
    outcome = iola("play", "--sensor", f"phyphox:{phone.url}")
    assert outcome.code == 2
    assert words in outcome.err
