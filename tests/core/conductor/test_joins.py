"""Where one passage meets the next."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.clicks import RATE_HZ, listen, misses_ms, steps, walk_of
from iola import Engine
from iola.core.song import Rule
from iola.core.timeline import BeatMap
from iola.offline.perform import perform


def sine(pitch_hz, seconds, level=0.2):
    return level * np.sin(2 * np.pi * pitch_hz * np.arange(round(seconds * RATE_HZ)) / RATE_HZ)


@pytest.mark.parametrize("block", [64, 441, 1024])
def test_a_sine_cut_into_two_passages_is_unbroken(studio, block):
    whole = sine(441.25, 4.0)
    halves = [[{"bpm": 120, "audio": studio.stem(half)}] for half in np.split(whole, 2)]
    sections = {
        "a": {"bars": 1, "takes": halves[0], "next": [{"to": "b"}]},
        "b": {"bars": 1, "takes": halves[1], "next": [{"to": "a"}]},
    }
    engine = Engine(studio.song(sections, follow="free"))
    for footfall in walk_of(steps((113, 14))).readings():
        engine.feed(footfall)
    audio = np.concatenate([engine.render(block).audio[:, 0] for _ in range(12 * RATE_HZ // block)])
    start = np.flatnonzero(audio)[0] - 1
    assert np.abs(audio[start : start + 2 * len(whole)] - np.tile(whole, 2)).max() < 1e-3


def test_all_stems_leave_together_in_mid_bar(studio):
    stems = {
        name: studio.stem(sine(hz, 9.6)) for name, hz in zip("xyz", (220, 331, 557), strict=True)
    }
    rules = [{"to": "b", "when": {"faster": "5%"}, "at": "beat"}]
    sections = {
        "a": {"bars": 4, "takes": [{"bpm": 100, "stems": stems}], "next": rules},
        "b": studio.section(1, {110: 2000}),
    }
    blocks = list(perform(studio.song(sections), walk_of(steps((100, 7), (111, 6))), stems=True))

    def last_frame(name):
        audio = np.concatenate([each.stems.get(name, 0 * each.audio)[:, 0] for each in blocks])
        return np.flatnonzero(audio)[-1]

    arrival_s = [e.time_s for each in blocks for e in each.events if e.type == "section"][1]
    assert last_frame("x") == last_frame("y") == last_frame("z")
    assert last_frame("x") / RATE_HZ == pytest.approx(arrival_s, abs=0.001)


def test_a_pickup_and_a_tail_overlap_their_neighbours(studio):
    ringing = studio.clicks([0.3, 2.4 + 0.45, 2.4 + 1.95], [1000, 1500, 1500], 4.4)
    leading = studio.clicks([0.0, 0.6], [2000, 2500], 3.0)
    sections = {
        "a": {"bars": 1, "takes": [{"bpm": 100, "audio": ringing}], "next": [{"to": "b"}]},
        "b": {"bars": 1, "takes": [{"bpm": 100, "audio": leading, "first_beat": 0.6}], "end": True},
    }
    heard = listen(studio.song(sections), walk_of(steps((104, 12))))
    downbeat_s = heard.at(2500)[0]
    assert heard.order == [1000, 2000, 2500, 1500]
    assert heard.at(2000) == pytest.approx([downbeat_s - 60 / 104], abs=0.002)
    assert heard.at(1500) == pytest.approx(downbeat_s + np.array([0.45, 1.95]), abs=0.003)


def test_a_hundred_times_round_drifts_by_under_a_frame(studio):
    length_s, rate_hz = 56 * 60 / 110, 8000
    take = {"bpm": 110, "audio": studio.clicks([0.0], [1000], 0.1)}
    song = studio.song({"a": {"bars": 14, "takes": [take]}}, follow="free")
    peaks = []
    for block in perform(song, walk_of(steps((60, 100 * length_s + 6))), rate_hz=rate_hz):
        if block.audio.max() > 0.1:
            peaks.append(round(block.time_s * rate_hz) + np.argmax(block.audio[:, 0] > 0.1))
    starts = np.array(peaks)[np.diff(peaks, prepend=-rate_hz) > rate_hz]
    assert len(starts) == 101
    assert np.abs(starts - starts[0] - np.arange(101) * length_s * rate_hz).max() < 1


def test_a_fill_replaces_only_the_stems_that_share_its_names(studio):
    drums = studio.take(100, 4, 1000)["audio"]
    keys = studio.clicks(0.3 + 0.6 * np.arange(4), [2000] * 4, 2.4)
    take = {"bpm": 100, "stems": {"drums": drums, "keys": keys}}
    roll = {"bpm": 100, "stems": {"drums": studio.take(100, 2, 3000)["audio"]}}
    sections = {
        "a": {"bars": 1, "takes": [take], "next": [{"to": "b", "fill": "roll"}]},
        "b": studio.section(1, {100: 4000}),
    }
    song = studio.song(sections, fills={"roll": {"beats": 2, "takes": [roll]}})
    times_s = steps((103, 8))
    heard = listen(song, walk_of(times_s))
    assert list(heard.pitches_hz[:9] / 1000) == [1, 2, 1, 2, 3, 2, 3, 2, 4]
    assert np.abs(misses_ms(heard.at(3000), times_s)).max() < 2


def test_a_region_plays_alone_and_a_fade_in_rises(studio):
    take = studio.take(120, 12, lambda beat: 1000 * (1 + beat // 4))
    whole = studio.song({"a": {"bars": 1, "takes": [take]}})
    region = replace(whole.sections["a"].takes[0], beat_map=BeatMap.steady(120, 2), region_s=(2, 4))
    sections = {
        "a": replace(whole.sections["a"], takes=(region,), rules=(Rule({"b": 1}, fade_in_s=2),)),
        "b": replace(whole.sections["a"], name="b", takes=(region,)),
    }
    heard = listen(replace(whole, sections=sections), walk_of(steps((120, 10))))
    assert heard.order == [2000]
    peaks = np.abs(heard.audio[round(4.9 * RATE_HZ) :][: 2 * RATE_HZ]).reshape(4, -1).max(axis=1)
    assert peaks == pytest.approx([0, 0.044, 0.15, 0.256], abs=0.01)
