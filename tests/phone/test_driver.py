"""The phone's driver, run here with a page that is only played."""

import json
from dataclasses import fields, is_dataclass

import numpy as np
import pytest
import soundfile

from benchmarks.clicks import find_clicks
from iola import IolaError, load_song, load_walk
from iola.core.tap_along import PERIOD_S, TAPS
from iola.phone import runtime
from iola.phone.onboard import holdings
from iola.phone.onboard.clock import RATE_HZ, CardClock
from iola.phone.onboard.song_data import song_from_data, song_to_data
from iola.shipped import composition_names
from iola.simulation.gait import sensor_signal
from iola.simulation.pace_plan import parse_plan
from iola.simulation.walker import simulate_footfalls
from tests.phone import songs
from tests.phone.twins import EPOCH_MS, Driven, save_recording
from tests.rigs.firmware import FIRMWARE


def shape(value, seen):
    """Equal for two songs only if they also share their parts in the same way."""
    if is_dataclass(value):
        number = seen.setdefault(id(value), len(seen))
        return number, type(value), [shape(getattr(value, f.name), seen) for f in fields(value)]
    if isinstance(value, dict):
        return [(key, shape(item, seen)) for key, item in value.items()]
    return tuple(shape(item, seen) for item in value) if isinstance(value, tuple) else value


@pytest.mark.parametrize("name", composition_names())
def test_a_song_travels_whole_as_json(name):
    song = load_song(name)
    data = json.loads(json.dumps(song_to_data(song, str), allow_nan=False))
    assert shape(song_from_data(data), {}) == shape(song, {})


def test_song_data_makes_only_a_songs_values():
    with pytest.raises(KeyError):
        song_from_data({"iola_song_data": 1, "values": [["Path", {}]]})
    with pytest.raises(IolaError, match="another release"):
        song_from_data({"iola_song_data": 2})


@pytest.mark.parametrize("name", composition_names())
def test_what_is_held_covers_the_next_section_and_keeps_to_the_budget(name):
    song = load_song(name)
    sizes = {stem.path: round(4 * RATE_HZ * stem.duration_s) for stem in song.stems()}
    assert sum(sizes.values()) > holdings.BUDGET_BYTES
    holder = holdings.Holdings(sizes)
    for section in song.sections.values():
        for pace in (85, 110, 135, 170):
            held = holder.choose(*holdings.coming_sounds(song, section.name, "", pace, True))
            assert sum(map(sizes.get, held)) <= holdings.BUDGET_BYTES
            for target in (target for rule in section.rules for target in rule.to):
                assert set(holdings.section_sounds(song, song.sections[target], [pace])) <= {*held}


def follow(clock, seconds, zero_s):
    """Gives how far the sound is from the walk's clock at the end."""
    jitter = np.random.default_rng(0).normal(0, 0.002, round(10 * seconds))
    for count, off_s in enumerate(jitter):
        clock.follow(zero_s(count / 10) + off_s, 0.05, 0.1)
    return zero_s(seconds) + 0.1 - clock.origin_s - clock.shift / RATE_HZ


def test_a_drifting_card_is_followed_without_a_jump_and_a_stalled_one_with_one():
    clock = CardClock()
    clock.origin_s = 7.0
    follow(clock, 3, lambda _: 5)
    shift = clock.shift
    assert abs(follow(clock, 1800, lambda at_s: 5 + 100e-6 * at_s)) < 0.002
    assert (clock.shift, clock.slips) == (shift, 0)
    assert abs(follow(clock, 6, lambda _: 5.4)) < 0.002
    assert clock.slips == 1


def walking(site, pace=110, seconds=5):
    phone = Driven(site)
    phone.do("start", sensor="sim")
    phone.do("record", value=True, epoch_ms=EPOCH_MS)
    phone.do("walk", value=pace)
    phone.wait(seconds)
    return phone


def test_a_phone_that_slept_does_not_catch_up(clicks):
    phone = walking(clicks[1])
    phone.wake(phone.page_s + 3600)
    phone.wait(1)
    assert len(phone.ticks) < 700
    assert phone.state["status"]["section"] == "verse"


def test_tapping_along_sets_the_latency(clicks):
    phone = walking(clicks[1], seconds=1)
    phone.do("measure", value=True)
    phone.wait()
    assert phone.told("mix")[-1]["clicks"]["period_s"] == PERIOD_S
    for count in range(TAPS):
        phone.do("tap", page_s=phone.state["origin_s"] + (2 + count) * PERIOD_S + 0.18)
    phone.wait()
    assert (phone.state["latency_ms"], phone.told("mix")[-1]["clicks"]) == (180, None)


def test_taps_are_steps_and_a_recording_may_begin_part_way(clicks, tmp_path):
    phone = Driven(clicks[1])
    phone.do("start", sensor="tap")
    for count in range(16):
        phone.wait(0.5)
        phone.do("tap", page_s=phone.page_s)
        phone.do("tap", page_s=phone.page_s + 0.01)
        if count == 7:
            phone.do("record", value=True, epoch_ms=EPOCH_MS)
    phone.do("finish")
    phone.wait()
    assert phone.state["status"]["pace"] == pytest.approx(120, abs=1)
    steps = load_walk(save_recording(phone.messages, tmp_path)).footfalls
    assert np.diff([step.time_s for step in steps]) == pytest.approx([0.5] * (len(steps) - 1))
    assert len(steps) >= 8
    assert steps[0].time_s < 0.6


def board_of(make, chip=(1, 1)):
    steps = simulate_footfalls(parse_plan("112 for 24s"))
    signal = sensor_signal(steps, "shoe", rate_hz=200, duration_s=24)
    plan = {"drift": 0.0, "chip": list(chip), "left_streaming": True, "frame_bytes": 20}
    return FIRMWARE[make](np.column_stack([signal.arrival_s, signal.accel_g]), plan)


def stream(phone, board, seconds):
    phone.do("connected")
    written = len(phone.told("write"))
    for _ in range(round(seconds / 0.02)):
        packets = board.packets(phone.page_s)
        for commands in phone.told("write")[written:]:
            packets += filter(None, [board.obey(bytes.fromhex(each)) for each in commands])
            phone.do("written")
            written += 1
        for packet in packets:
            phone.do("packet", page_s=phone.page_s, data=packet.hex())
        phone.wait(0.02)


@pytest.mark.parametrize("make", FIRMWARE)
def test_a_bluetooth_sensor_is_set_up_followed_and_found_again(clicks, make):
    phone, board = Driven(clicks[1]), board_of(make)
    phone.do("start", sensor=make)
    stream(phone, board, 9)
    assert phone.state["status"]["pace"] == pytest.approx(112, abs=4)
    assert phone.state["link"]["quality"] > 0.95
    assert phone.state["link"]["battery_percent"] == (87 if make == "metawear" else None)
    phone.wait(3)
    board.packets(phone.page_s)
    assert not phone.state["link"]["connected"]
    assert phone.state["status"]["section"]
    stream(phone, board, 7)
    assert phone.state["status"]["locked"]
    assert phone.state["status"]["pace"] == pytest.approx(112, abs=4)


def test_a_board_that_iola_cannot_drive_is_refused(clicks):
    phone = Driven(clicks[1])
    phone.do("start", sensor="metawear")
    stream(phone, board_of("metawear", (3, 0)), 0.2)
    assert "BMA255" in phone.told("refusal")[0]


@pytest.fixture(scope="module")
def album(tmp_path_factory):
    folder = tmp_path_factory.mktemp("album")
    made = [
        songs.plain(folder / "songs" / title, title, pitch_hz, bpm, length="10s")
        for title, pitch_hz, bpm in (("A", 1000, 96), ("B", 2000, 110), ("C", 3000, 124))
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("IOLA_HOME", str(folder))
        patch.setattr(runtime, "for_any_host", lambda _: {})
        return (
            made,
            songs.published(folder / "site", *made),
            songs.published(folder / "by-pace", folder / "songs"),
        )


def titles(phone):
    playing = [state["songs"]["playing"] for state in phone.told("state")]
    return "".join(now for last, now in zip(["", *playing], playing, strict=False) if now != last)


def test_songs_follow_one_another_and_the_recording_replays_them(album, iola, tmp_path):
    made, site, _ = album
    phone = walking(site, seconds=18)
    phone.do("next")
    phone.wait(4)
    phone.do("finish")
    phone.wait()
    assert titles(phone) == "ABC"
    beats_s = [e["time_s"] for s in phone.told("state") for e in s["events"] if e["type"] == "beat"]

    walk, out = save_recording(phone.messages, tmp_path), tmp_path / "out.wav"
    assert iola("render", *(song.path for song in made), walk, "-o", out).code == 0
    times_s, pitches_hz = find_clicks(soundfile.read(out, dtype="float32")[0][:, 0])
    assert list(dict.fromkeys(pitches_hz)) == [1000, 2000, 3000]
    assert np.diff(times_s).max() < 1.1 * 60 / 110
    assert np.abs(np.array(beats_s)[:, None] - times_s).min(axis=1).max() < 0.003


def test_next_previous_and_choosing(album):
    phone = walking(album[1], seconds=4)
    for commands in (["next", "next"], ["next"], ["next"], ["previous"]):
        for command in commands:
            phone.do(command)
        phone.wait(1)
    phone.do("song", name="B")
    phone.wait(1)
    assert titles(phone) == "ACABAB"
    assert phone.state["playlist"]["upcoming"] == "C"


def test_a_shuffle_plays_each_song_once_in_an_order_of_its_own(album):
    orders = set()
    for seed in range(4):
        phone = Driven(album[1])
        phone.do("shuffle", value=True)
        phone.do("start", sensor="tap", seed=seed)
        for _ in range(3):
            phone.wait(0.6)
            phone.do("next")
        orders.add(titles(phone))
    assert orders == {"ABC", "ACB"}


def test_a_song_waits_until_it_is_decoded_and_one_that_cannot_be_is_skipped(album):
    phone = Driven(album[1])
    phone.decodes = False
    phone.do("start", sensor="tap")
    phone.do("next")
    phone.wait(2)
    assert (titles(phone), phone.state["songs"]["loading"]) == ("A", "B")
    phone.decodes, phone.broken = True, [1]
    phone.decode()
    phone.wait(1)
    assert "B was skipped" in phone.told("notice")[0]
    assert titles(phone) == "AC"


def test_from_a_folder_the_pace_chooses(album):
    assert titles(walking(album[2], 125)) == "C"
    assert titles(walking(album[2], 95)) == "A"
