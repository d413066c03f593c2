"""What Iola does differently on Windows, against stand-ins."""

import ctypes
import io
import math
import sys
import threading
from types import SimpleNamespace

import bleak
import pytest

from benchmarks.clicks import Studio
from iola.cli.main import main
from iola.host import child, clock, com, system
from iola.host.clock import WalkClock
from iola.host.console import escape_unprintable
from iola.host.keyboard import keyboard
from iola.host.portaudio import find_device
from iola.live.devices import listing
from iola.outputs.dispatcher import Dispatcher
from iola.outputs.speakers import Speakers
from iola.sensors.microphone import Microphone
from tests.rigs.processes import wait_until
from tests.rigs.windows import Com, Console, SoundDevice


@pytest.fixture(autouse=True)
def windows(monkeypatch):
    monkeypatch.setattr(system, "WINDOWS", True)


@pytest.fixture
def ole32(monkeypatch):
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(ole32=Com()), raising=False)
    return ctypes.windll.ole32


@pytest.fixture
def sound(monkeypatch, ole32):
    monkeypatch.setitem(sys.modules, "sounddevice", library := SoundDevice(ole32))
    return library


def test_sensors_are_listed_after_portaudio_has_claimed_the_thread(sound, ole32, monkeypatch):
    async def discover(*_, **__):
        if ole32.apartment:
            raise bleak.exc.BleakError("Thread is configured for Windows GUI")
        advert = SimpleNamespace(local_name="WT901", service_uuids=[], rssi=-50)
        return {"C1": (SimpleNamespace(address="C1"), advert)}

    monkeypatch.setattr(bleak.BleakScanner, "discover", discover)
    monkeypatch.setitem(sys.modules, "rtmidi", None)
    assert "  witmotion:C1  (WT901, -50 dBm)" in listing(0.1)


@pytest.mark.parametrize(("wanted", "index"), [(None, 7), ("speakers", 6), ("0", 0), ("4", 4)])
def test_wasapi_is_chosen_unless_a_number_says_otherwise(sound, wanted, index):
    assert find_device(wanted, "output").index == index


@pytest.mark.parametrize(("wanted", "latency_s"), [(None, 0.04), ("1", 0.09)])
def test_a_device_is_asked_for_no_less_buffer_than_it_needs(sound, wanted, latency_s):
    with Speakers(wanted, WalkClock(), pytest.fail, rescan=True):
        assert sound.opened[0].latency == latency_s


def test_a_lost_device_is_opened_again_from_the_watchers_thread(sound, monkeypatch):
    monkeypatch.setattr("iola.outputs.speakers.WATCH_S", 0.01)
    monkeypatch.setattr("iola.host.portaudio.abandon", lambda: None)
    with Speakers(None, WalkClock(), print, rescan=False):
        wait_until(lambda: len(sound.opened) > 1, "a second stream", 10)
    assert sound.opened[1].system == "Windows WASAPI"


def test_a_microphone_opens_on_its_own_thread_and_the_engine_waits_out_its_buffer(sound):
    microphone = Microphone("")
    stop = SimpleNamespace(is_set=lambda: bool(sound.opened))
    com.on_fresh_thread(lambda: microphone.run(None, stop))
    assert sound.opened[0].system == "Windows WASAPI"
    assert microphone.delay_s < 0.09 + 0.02 < Microphone("2").delay_s


def test_a_latency_stored_under_mmes_shorter_name_is_still_used(sound):
    speakers = Speakers(None, WalkClock(), pytest.fail, rescan=True)
    stored = {"Headphones (Some Wireless Model": 180.0}
    assert speakers.remembered_ms(stored) == 180
    assert speakers.remembered_ms(stored | {speakers.name: 150.0}) == 150
    assert speakers.remembered_ms({"Speakers (Realtek High Definiti": 20.0}) == 0


def test_midi_clocks_leave_on_time_though_timed_waits_end_on_a_coarse_tick(monkeypatch):
    now_s, lateness_s, done = 0.0, [], threading.Event()

    def sleep(seconds):
        nonlocal now_s
        now_s += seconds + 0.0005

    class Coarse(threading.Condition):
        def wait(self, timeout=None):
            nonlocal now_s
            if timeout is None:
                done.set()
                return super().wait()
            now_s = math.ceil((now_s + timeout) / 0.015625) * 0.015625 + 1e-6

    monkeypatch.setattr(clock, "time", SimpleNamespace(sleep=sleep))
    walk_clock = WalkClock(lambda: now_s)
    walk_clock.start()
    dispatcher = Dispatcher(walk_clock, 0, lambda _, late_s: lateness_s.append(late_s))
    dispatcher._changed = Coarse(threading.Lock())
    dispatcher.schedule((1 + n * 0.023, b"\xf8") for n in range(100))
    with dispatcher:
        assert done.wait(40)
    assert len(lateness_s) == 100 and max(lateness_s) < 0.001


def test_arrow_and_function_keys_are_no_commands(monkeypatch):
    down, page_down, keypad_page_down, f1 = b"\xe0P", b"\xe0Q", b"\x00Q", b"\x00;"
    typed = down + b"r" + page_down + keypad_page_down + f1 + b" \xe0"
    monkeypatch.setitem(sys.modules, "msvcrt", Console(typed))
    with keyboard() as read:
        assert "".join(read(0) for _ in range(12)) == "r "


@pytest.mark.skipif(sys.platform == "win32", reason="the launcher here is a shell script")
def test_a_childs_process_id_is_its_own_and_not_a_launchers(monkeypatch, tmp_path):
    (tmp_path / "who.py").write_text("import os, sys; print(os.getpid(), sys.executable)")
    launcher = tmp_path / "python"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit\n')
    launcher.chmod(0o755)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "_base_executable", sys.executable)
    monkeypatch.setattr(sys, "executable", str(launcher))
    with child.start("who") as process:
        assert process.stdout.read().decode().split() == [str(process.pid), str(launcher)]


@pytest.mark.parametrize("errors", ["strict", "surrogateescape"])
def test_what_cp1252_lacks_is_printed_as_an_escape(monkeypatch, errors):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(pipe := io.BytesIO(), "cp1252", errors))
    escape_unprintable()
    print("歌 é \udcff", end="", flush=True)
    assert pipe.getvalue() == b"\\u6b4c \xe9 \\udcff"


def test_a_song_whose_name_cp1252_lacks_is_checked(monkeypatch, tmp_path):
    (folder := tmp_path / "歌").mkdir()
    studio = Studio(folder)
    studio.song({"verse": studio.section(1, {110: 1000})})
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(pipe := io.BytesIO(), "cp1252"))
    assert main(["check", str(folder)]) == 0
    assert b"\\u6b4c" in pipe.getvalue()
