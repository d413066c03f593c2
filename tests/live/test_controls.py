import time
from math import nan

import numpy as np
import pytest

from iola.core.errors import IolaError
from iola.core.pace.limits import BOUNCE_S
from iola.live.session import BUFFER_MS, Session, playing
from iola.profile import load_profile
from iola.song.load import load_song
from iola.walks.read import load_walk
from tests.rigs.compare import rendered
from tests.rigs.jack import DEVICE, Jack
from tests.rigs.osc import OscReceiver
from tests.rigs.phone import Phone
from tests.rigs.processes import start_iola, wait_until


def told(events, until_s):
    """To a microsecond, since a file's times are rounded once more."""
    return [
        (event.type, round(event.time_s, 6), event.details.get("name"))
        for event in events
        if event.type not in ("mark", "warning") and event.time_s < until_s
    ]


def footfalls_s(controls):
    return [event.time_s for event in controls.news().events if event.type == "footfall"]


def test_a_phones_walk_renders_as_it_was_played_despite_tuning_and_a_restart(
    rig, shoe, clicks, tmp_path
):
    phone, heard, cursor = rig(Phone, shoe), [], 0

    def beats():
        nonlocal cursor
        news = controls.news(cursor)
        cursor = news.cursor
        heard.extend(news.events)
        return sum(event.type == "beat" for event in heard)

    session = Session(
        [f"phyphox:{phone.url}"], load_song(clicks), "none", record=tmp_path / "a.csv"
    )
    with playing(session) as controls:
        wait_until(lambda: beats() >= 1, "a beat")
        wait_until(lambda: controls.news().trace, "a trace")
        controls.set_tightness(1)
        controls.set_latency(150)
        wait_until(lambda: beats() >= 3, "more beats")
        assert controls.snapshot().status.pace == pytest.approx(120, rel=0.1)
        phone.clear_and_restart()
        wait_until(lambda: not controls.snapshot().links[0].connected, "the loss")
        wait_until(lambda: controls.snapshot().links[0].connected, "the phone")
        end_s = controls.now_s() - 1
        beats()
    assert told(heard, end_s) == told(rendered(clicks, tmp_path / "a.csv")[1], end_s)


def test_with_no_song_each_tap_of_the_space_bar_is_a_footfall(rig, tmp_path):
    osc = rig(OscReceiver)
    iola = rig(start_iola, "play", "--osc", osc.target, "--record", tmp_path / "a.csv")
    iola.wait_for("Keys")
    spans_s = []
    for count in range(1, 4):
        time.sleep(2 * BOUNCE_S)
        before_s = time.time()
        iola.type(" ")
        wait_until(lambda: len(osc.arguments("/footfall")) == count, "the tap")  # noqa: B023
        spans_s.append((before_s - 0.01, time.time() + 0.01))
    iola.type("q")
    assert iola.wait() == 0
    times_s, _, _, unix_s = zip(*osc.arguments("/footfall"), strict=True)
    assert list(times_s) == [
        footfall.time_s for footfall in load_walk(tmp_path / "a.csv").footfalls
    ]
    assert all(start < at_s < end for at_s, (start, end) in zip(unix_s, spans_s, strict=True))


def test_a_bounce_of_the_key_is_no_step(monkeypatch):
    monkeypatch.setattr("iola.live.controls.OLDEST_TAP_S", 100)
    with playing(Session(["tap"], device="none")) as controls:
        wait_until(lambda: controls.now_s() > 0.7, "the taps to be past")
        for at_s in (0.1, 0.15, 0.7):
            controls.tap(at_s)
        wait_until(lambda: footfalls_s(controls)[-1:] == [0.7], "the last tap")
        assert footfalls_s(controls) == [0.1, 0.7]


def test_a_replay_ends_with_its_walk(iola, tmp_path):
    (tmp_path / "steps.csv").write_text("time_s\n0\n0.4\n0.8\n1.2\n1.6\n2\n")
    outcome = iola("play", "--sensor", tmp_path / "steps.csv")
    assert outcome.code == 0
    assert "6 steps" in outcome.err


def test_tuning_is_checked_saved_and_reset(rig, shoe):
    with playing(Session([f"phyphox:{rig(Phone, shoe).url}"], device="none")) as controls:
        name, setting = next(iter(controls.snapshot().detector.items()))
        for refused in (
            lambda: controls.tune(name, setting.high + 1),
            lambda: controls.tune("nothing", 0),
            lambda: controls.set_volume(nan),
            lambda: controls.set_simulated_pace(100),
            lambda: controls.measure_latency(True),
            controls.tap,
        ):
            with pytest.raises(IolaError):
                refused()
        controls.tune(name, setting.high)
        controls.save()
        controls.tune(name, setting.low)
        wait_until(lambda: controls.snapshot().detector[name].value == setting.low, "the tuning")
        controls.reset()
        wait_until(lambda: controls.snapshot().detector[name].value == setting.high, "the reset")
    assert load_profile("default").detector == {name: setting.high}


def test_a_recording_can_start_and_stop_part_way(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with playing(Session(["sim:200"], device="none")) as controls:
        wait_until(lambda: controls.snapshot().status.steps >= 2, "steps")
        controls.record(True)
        wait_until(lambda: controls.snapshot().recording, "the recording")
        name, steps = controls.snapshot().recording, controls.snapshot().status.steps
        wait_until(lambda: controls.snapshot().status.steps >= steps + 3, "more steps")
        controls.record(False)
        wait_until(lambda: controls.recording.paths, "its end")
    recorded_s, live_s = [each.time_s for each in load_walk(name).footfalls], footfalls_s(controls)
    first = np.abs(np.diff(live_s) - (recorded_s[1] - recorded_s[0])).argmin()
    origin_s = live_s[first] - recorded_s[0]
    assert np.add(recorded_s[:2], origin_s) == pytest.approx(live_s[first : first + 2])
    assert origin_s > live_s[1] - 0.01 and recorded_s[0] >= 0


def test_nothing_is_sent_during_a_pause_and_the_song_returns_in_its_place(rig, clicks):
    osc = rig(OscReceiver)
    with playing(Session(["sim:220"], load_song(clicks), "none", osc=osc.target)) as controls:
        controls.pause(True)
        wait_until(lambda: controls.snapshot().status.section == "chorus", "the second section")
        assert not osc.arguments("/beat") and not osc.arguments("/step")
        controls.pause(False)
        wait_until(lambda: osc.arguments("/beat"), "a beat")


def test_a_tapped_latency_is_remembered_for_the_device_and_used(rig):
    jack = rig(Jack)
    brief = "import iola.core.tap_along as t; t.TAPS, t.SETTLING_TAPS = 1, 0"
    iola = rig(start_iola, "latency", "--device", DEVICE, rigs=[jack], first=brief)
    iola.wait_for("Ready")
    time.sleep(0.5)
    iola.type(" ")
    assert iola.wait() == 0
    latency_ms = load_profile("default").latency_ms[DEVICE]
    assert f"{latency_ms:.0f} ms" in iola.lines
    iola = rig(start_iola, "play", "--ding", "--device", DEVICE, rigs=[jack])
    iola.wait_for("Ready")
    assert float(iola.text.split(" ms of latency")[0].split()[-1]) > latency_ms + BUFFER_MS
