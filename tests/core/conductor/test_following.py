"""The groove and the choice of take, heard in the rendered sound."""

import numpy as np
import pytest

from benchmarks.clicks import listen, misses_ms, steps, walk_of
from iola.simulation.gait import sensor_signal
from iola.simulation.pace_plan import parse_plan
from iola.simulation.walker import simulate_footfalls
from iola.walks.walk import FootfallWalk, MotionWalk

TAKES = {90: 1000, 100: 1500, 110: 2000, 128: 2500}


@pytest.mark.parametrize("latency_ms", [0, 250])
@pytest.mark.parametrize(("pace", "pitch"), [(86, 1000), (104, 1500), (107, 2000), (135, 2500)])
def test_the_nearest_take_has_every_beat_on_an_even_step(studio, pace, pitch, latency_ms):
    times_s = steps((pace, 20))
    song = studio.song({"a": studio.section(2, TAKES)})
    heard = listen(song, walk_of(times_s), latency_ms=latency_ms)
    misses = misses_ms(heard.times_s, times_s)
    assert heard.order == [pitch]
    assert len(misses) == len(times_s) - 4
    assert np.abs(misses).max() < 2


def test_a_hemiola_puts_two_beats_on_three_steps(studio):
    takes = [studio.take(100, 8, 1000), studio.take(84, 8, 2000, pulse="3:2")]
    times_s = steps((128, 20))
    heard = listen(studio.song({"a": {"bars": 2, "takes": takes}}), walk_of(times_s))
    assert heard.order == [2000]
    assert np.diff(heard.times_s) == pytest.approx(1.5 * 60 / 128, abs=0.002)
    assert np.abs(misses_ms(heard.times_s[::2], times_s)).max() < 2


@pytest.mark.parametrize(("pace", "steps_per_beat"), [(180, 2), (54, 0.5), (62, 1), (111, 1)])
def test_half_or_double_time_comes_before_a_long_stretch(studio, pace, steps_per_beat):
    heard = listen(studio.song({"a": studio.section(1, {100: 1000})}), walk_of(steps((pace, 15))))
    assert np.diff(heard.times_s) == pytest.approx(steps_per_beat * 60 / pace, abs=0.002)


def test_a_change_of_take_keeps_the_place_and_falls_on_a_bar_line(studio):
    takes = [
        studio.take(bpm, 64, lambda beat, low=low: low + 250 * (beat // 4))
        for bpm, low in ((100, 1000), (150, 6000))
    ]
    heard = listen(
        studio.song({"a": {"bars": 16, "takes": takes}}), walk_of(steps((100, 24), (150, 8)))
    )
    fast = heard.pitches_hz >= 6000
    bars = (heard.pitches_hz - np.where(fast, 6000, 1000)) / 250
    assert list(bars[:52]) == [beat // 4 for beat in range(52)]
    assert fast.argmax() in (40, 44)


@pytest.mark.parametrize("swing_s", [3, 8, 30])
def test_a_pace_that_hovers_between_two_takes_does_not_flap(studio, swing_s):
    times_s = [1.0]
    while times_s[-1] < 90:
        times_s.append(times_s[-1] + 60 / (109.5 + 2 * np.sin(2 * np.pi * times_s[-1] / swing_s)))
    song = studio.song({"a": studio.section(1, {100: 1000, 120: 2000})})
    assert len(listen(song, walk_of(times_s)).order) == 1


def test_a_pace_that_stays_inside_the_dead_band_gets_its_take_in_the_end(studio):
    song = studio.song({"a": studio.section(1, {100: 1000, 110: 2000})})
    assert listen(song, walk_of(steps((101, 10), (106.5, 35)))).order == [1000, 2000]


def test_the_groove_is_calmer_than_the_feet(studio):
    footfalls = simulate_footfalls(parse_plan("108 for 90s"), seed=3, variability=0.03)
    times_s = np.array([footfall.time_s for footfall in footfalls])
    heard = listen(studio.song({"a": studio.section(4, TAKES)}), FootfallWalk(None, footfalls))

    def wobble(times_s):
        return np.percentile(np.abs(np.diff(np.log(np.diff(times_s)))), 95)

    assert wobble(heard.times_s[8:]) < 0.03 < wobble(times_s)
    assert np.median(np.abs(misses_ms(heard.times_s, times_s))) < 35


@pytest.mark.parametrize(("follow", "beat_s"), [("free", 0.6), ("tempo", 60 / 107)])
def test_a_section_can_follow_less_closely(studio, follow, beat_s):
    song = studio.song({"a": studio.section(1, {100: 1000}, follow=follow)})
    heard = listen(song, walk_of(steps((107, 15))))
    assert np.diff(heard.times_s) == pytest.approx(beat_s, abs=0.002)


@pytest.mark.parametrize(
    ("lead", "early_ms"),
    [("30ms", 30), ("-20ms", -20), ({"toward": 130}, 40), ({"toward": 80}, -40)],
)
def test_lead_moves_the_beats_off_the_steps(studio, lead, early_ms):
    times_s = steps((100, 15))
    heard = listen(studio.song({"a": studio.section(1, TAKES)}, lead=lead), walk_of(times_s))
    assert misses_ms(heard.times_s, times_s) == pytest.approx(-early_ms, abs=2)


def test_a_take_played_without_a_click_is_straightened_onto_the_steps(studio):
    beats_s = [0.2, 0.83, 1.4, 2.03, 2.6, 3.16, 3.8, 4.42, 5.0]
    take = {"audio": studio.clicks(beats_s[:8], [1000] * 8, 5.0), "beat_times": beats_s}
    times_s = steps((103, 20))
    heard = listen(studio.song({"a": {"bars": 2, "takes": [take]}}), walk_of(times_s))
    misses = misses_ms(heard.times_s, times_s)
    assert len(misses) >= len(times_s) - 5
    assert np.abs(misses).max() < 2


@pytest.mark.parametrize("pace", [40, 45])
def test_the_slowest_walks_get_music_on_their_steps(studio, pace):
    times_s = steps((pace, 24))
    heard = listen(studio.song({"a": studio.section(1, TAKES)}), walk_of(times_s))
    assert np.abs(misses_ms(times_s[5:-1], heard.times_s)).max() < 2


@pytest.mark.parametrize("short_s", [0.36, 0.42])
def test_a_regular_limp_gets_music_at_its_pace(studio, short_s):
    times_s = steps((100, 20))
    times_s[1::2] += 0.6 - short_s
    heard = listen(studio.song({"a": studio.section(1, TAKES)}), walk_of(times_s))
    assert heard.order == [1500] and heard.times_s[0] < 6
    assert np.diff(heard.times_s)[8:] == pytest.approx(0.6, abs=0.01)


def test_four_steps_after_a_turn_the_beat_is_back_on_the_foot(studio):
    rng, turns = np.random.default_rng(0), 20
    legs = [np.r_[np.ones(14), rng.uniform(1.1, 1.35, 4), 1.05] for _ in range(turns)]
    lengths = np.concatenate([*legs, np.ones(8)])
    times_s = 1 + np.cumsum(0.55 * lengths * rng.normal(1, 0.02, len(lengths)))
    walk = MotionWalk(None, (sensor_signal(walk_of(times_s).footfalls, "shoe"),))
    heard = listen(studio.song({"a": studio.section(4, TAKES)}), walk, latency_ms=200)
    fourth_s = times_s[len(legs[0]) + 3 :: len(legs[0])]
    assert np.mean(np.abs(misses_ms(fourth_s, heard.times_s)) < 50) >= 0.9
