"""Layers, stingers and a take's MIDI."""

import mido
import numpy as np
import pytest

from benchmarks.clicks import RATE_HZ, click, listen, misses_ms, steps, walk_of
from iola.core.observations import Footfall
from iola.walks.walk import FootfallWalk


def layered(studio, **layer):
    pad = studio.stem(0.02 * np.sin(2 * np.pi * 500 * np.arange(round(2.4 * RATE_HZ)) / RATE_HZ))
    section = {"bars": 1, "takes": [{"bpm": 100, "stems": {"pad": pad}}]}
    return studio.song({"a": section}, layers={"pad": {"fade": 1, **layer}})


def level(heard, time_s):
    return np.std(heard.audio[round(time_s * RATE_HZ) :][: RATE_HZ // 2]) * np.sqrt(2) / 0.02


def test_a_layer_fades_with_the_pace(studio):
    song = layered(studio, by="pace", **{"from": 100, "to": 110})
    heard = listen(song, walk_of(steps((96, 10), (105, 12), (111, 12))))
    assert [level(heard, at) for at in (8, 20, 33)] == pytest.approx([0, 0.5, 1], abs=0.06)


def test_a_layer_on_the_trend_sounds_only_while_the_pace_rises(studio):
    song = layered(studio, by="trend", **{"from": "1%", "to": "5%"})
    heard = listen(song, walk_of(steps((96, 10), (110, 30))))
    assert [level(heard, at) for at in (8, 14.5, 38)] == pytest.approx([0, 1, 0], abs=0.06)


def test_layers_hear_force_and_steadiness(studio):
    times_s = steps((100, 30))
    times_s[25:] += np.random.default_rng(0).normal(0, 0.035, len(times_s) - 25)
    footfalls = tuple(Footfall(t, t, "unknown", 0.1 if t < 15 else 0.9) for t in times_s)
    for by, low, expected in (("force", 0.3, [0, 1]), ("steadiness", 0.8, [1, 0])):
        song = layered(studio, by=by, **{"from": low, "to": low + 0.1})
        heard = listen(song, FootfallWalk(None, footfalls))
        assert [level(heard, at) for at in (12, 28)] == pytest.approx(expected, abs=0.1)


def with_stinger(studio, **stinger):
    bed = {"bars": 1, "takes": [studio.take(100, 4, 1000)]}
    return studio.song(
        {"a": bed}, stingers={"s": {"audio": studio.stem(2 * click(5000)), **stinger}}
    )


@pytest.mark.parametrize(("keys", "apart"), [({}, 1), ({"every": 4}, 4), ({"cooldown": 1.5}, 3)])
def test_one_shots_fall_on_the_steps(studio, keys, apart):
    times_s = steps((104, 20))
    shots_s = listen(with_stinger(studio, on="step", **keys), walk_of(times_s)).at(5000)
    shots_s = shots_s[shots_s > times_s[4] - 0.1]
    assert np.diff(shots_s) == pytest.approx(apart * 60 / 104, abs=0.003)
    assert np.abs(misses_ms(shots_s, times_s)).max() < 2


@pytest.mark.parametrize(
    ("on", "from_s", "to_s"),
    [("start", 2.5, 4), ("faster", 11, 15), ("slower", 21, 25), ("stop", 31, 35)],
)
def test_a_stinger_answers_its_event_once(studio, on, from_s, to_s):
    times_s = [*steps((100, 10), (120, 10), (100, 10)), 40]
    (sounded_s,) = listen(with_stinger(studio, on=on), walk_of(times_s)).at(5000)
    assert from_s < sounded_s < to_s


def test_a_stinger_can_wait_for_the_bar(studio):
    heard = listen(with_stinger(studio, on="step", every=7, at="bar"), walk_of(steps((100, 30))))
    places = np.flatnonzero(heard.pitches_hz == 5000)
    assert len(places) >= 6
    assert not (places % 4).any()


def test_a_takes_midi_is_on_its_audios_timeline_and_every_note_is_released(studio):
    track = mido.MidiTrack()
    for _ in range(8):
        track += [mido.Message("note_on", note=60), mido.Message("note_off", note=60, time=480)]
    mido.MidiFile(tracks=[track], ticks_per_beat=480).save(studio.folder / "a.mid")
    song = studio.song({"a": {"bars": 2, "takes": [studio.take(100, 8, 1000, midi="a.mid")]}})
    heard = listen(song, walk_of(steps((95, 10), (107, 10.2))))
    kinds = [(event.details["data"][0], event.time_s) for event in heard.told("midi")]
    ons_s = [time_s for status, time_s in kinds if status == 0x90]
    assert ons_s[:30] == pytest.approx(heard.times_s[:30], abs=0.002)
    assert [status for status, _ in kinds] == [0x90, 0x80] * len(ons_s)
