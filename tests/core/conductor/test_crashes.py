"""Crashes and beats against a shoe that forecasts its steps, heard in the rendered sound."""

import numpy as np
import pytest

import iola
from benchmarks.clicks import CRASH_HZ, FILL_HZ, RATE_HZ, find_clicks, misses_ms, steps
from iola.core.observations import Activity, Footfall, Forecast

FEET = ("other", "same")


def forecast_walk(song, steps_s, doubts_s=None, first_foot=0, surprise=None):
    """Each step is forecast from 0.7 s before. `doubts_s` are the sigmas of some, by number.

    Step number `surprise` is expected on time until the last 0.3 s.
    """
    engine, doubts_s = iola.Engine(song, latency_ms=200), doubts_s or {}
    observe = engine._performer.observe
    for index, step_s in enumerate(steps_s):
        foot = FEET[(index + first_foot) % 2]
        observe(0, Footfall(step_s, step_s + 0.04, foot))
        for ahead_s in np.arange(0.02, 0.7, 0.04):
            usual_s = 2 * steps_s[index - 1] - steps_s[index - 2]
            seen_s = usual_s if index == surprise and ahead_s > 0.3 else step_s
            observe(0, Forecast(seen_s, step_s - ahead_s, doubts_s.get(index, 0.012), foot))
    for time_s in np.arange(0, steps_s[-1] + 3, 0.1):
        observe(0, Activity(time_s, float(time_s < steps_s[-1])))
    block = engine.render(round((steps_s[-1] + 2) * RATE_HZ))
    return *find_clicks(block.audio[:, 0]), block.events


@pytest.fixture
def song(studio):
    section = studio.section(1, {110: 1000}, next=[{"to": "a", "fill": "roll"}])
    return studio.song({"a": section}, fills={"roll": studio.fill(2, [110])})


def crashed_on(steps_s, times_s, pitches_hz):
    crashes_s = times_s[pitches_hz == CRASH_HZ]
    nearest = np.abs(crashes_s[:, None] - steps_s).argmin(axis=1)
    assert crashes_s == pytest.approx(steps_s[nearest], abs=0.012)
    return list(nearest)


@pytest.mark.parametrize("first_foot", [0, 1])
def test_downbeats_go_to_the_sensors_foot_and_none_crashes_after_the_last_step(song, first_foot):
    steps_s = steps((110, 11))
    numbers = crashed_on(steps_s, *forecast_walk(song, steps_s, first_foot=first_foot)[:2])
    assert len(numbers) >= 3 and {FEET[(n + first_foot) % 2] for n in numbers} == {"same"}


def test_a_step_in_doubt_gets_no_crash_and_the_song_goes_on(song):
    steps_s = steps((110, 12))
    times_s, pitches_hz, events = forecast_walk(song, steps_s, {13: 0.08})
    assert crashed_on(steps_s, times_s, pitches_hz) == [9, 17, 21]
    assert np.abs(misses_ms(times_s, steps_s)).max() < 3
    assert len(times_s[(pitches_hz == FILL_HZ) & (times_s < steps_s[-1])]) == 8
    assert next(e for e in events if e.type == "no_crash").time_s == pytest.approx(steps_s[13])


@pytest.mark.parametrize("late_s", [-0.05, 0.07])
def test_a_crash_meets_a_step_that_moves_too_late_for_the_groove(song, late_s):
    steps_s = steps((110, 10))
    steps_s[13:] += late_s
    assert 13 in crashed_on(steps_s, *forecast_walk(song, steps_s, surprise=13)[:2])


@pytest.mark.parametrize("turn", [(85, 2.1), (70, 1.7), (135, 1.3)])
def test_the_beat_is_back_on_the_steps_within_four_of_a_turn(studio, turn):
    steps_s = steps((110, 8), turn, (110, 6))
    times_s, _, _ = forecast_walk(studio.song({"a": studio.section(1, {110: 1000})}), steps_s)
    assert np.abs(misses_ms(steps_s[-8:-1], times_s)).max() < 50


def test_after_a_kerb_the_music_is_back_by_the_fifth_footfall(studio):
    steps_s = steps((110, 8), (0, 6), (108, 6))
    times_s, _, _ = forecast_walk(studio.song({"a": studio.section(1, {110: 1000})}), steps_s)
    assert np.abs(misses_ms(steps_s[16 + 4 : -1], times_s)).max() < 10
