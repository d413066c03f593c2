"""Standing still, setting off again, and the end of the walk."""

import numpy as np
import pytest

from benchmarks.clicks import RATE_HZ, listen, misses_ms, steps, walk_of


def test_with_no_rule_the_music_settles_and_resumes_in_phase_at_the_next_bar(studio):
    take = studio.take(100, 64, lambda beat: 1000 + 250 * (beat // 4))
    times_s = steps((100, 10), (0, 8.23), (106, 12))
    heard = listen(studio.song({"a": {"bars": 16, "takes": [take]}}), walk_of(times_s))
    assert not heard.audio[16 * RATE_HZ : 21 * RATE_HZ].any()
    fading = [
        np.abs(heard.audio[round(at * RATE_HZ) :][:28_800]).max() for at in (12.3, 13.4, 14.1)
    ]
    assert fading[0] > fading[1] > fading[2]
    resumed = heard.times_s > 20
    assert list(heard.pitches_hz[resumed][:5]) == [2000] * 4 + [2250]
    assert np.abs(misses_ms(heard.times_s[resumed], times_s)).max() < 2


@pytest.mark.parametrize("at", ["beat", "bar", "end"])
@pytest.mark.parametrize("standing_s", [2.1, 4.4, 9.77])
def test_a_rest_plays_while_standing_and_is_left_in_phase(studio, at, standing_s):
    sections = {
        "a": studio.section(2, {110: 1000}, next=[{"to": "rest", "when": "stopped", "at": "beat"}]),
        "rest": studio.section(2, {96: 2000}, next=[{"back": True, "when": "walking", "at": at}]),
    }
    times_s = steps((110, 10), (0, standing_s), (104, 14))
    heard = listen(studio.song(sections), walk_of(times_s))
    assert heard.order == [1000, 2000, 1000]
    assert np.diff(heard.at(2000))[:2] == pytest.approx(60 / 96, abs=0.003)
    locked_s = 11 + standing_s + 4.95 * 60 / 104
    assert np.abs(misses_ms(heard.times_s[heard.times_s > locked_s], times_s)).max() < 2


def test_the_ending_is_played_once_from_the_bar_after_the_walk(studio):
    sections = {"a": studio.section(4, {100: 1000}), "outro": studio.section(2, {100: 2000})}
    times_s = steps((100, 10))
    heard = listen(studio.song(sections, ending="outro"), walk_of(times_s))
    assert len(heard.at(1000)) == 16
    assert len(heard.at(2000)) == 8
    assert heard.at(2000)[0] > times_s[-1]
    assert len(heard.told("end")) == 1


def test_a_last_section_ends_the_song_though_the_walk_goes_on(studio):
    sections = {
        "a": studio.section(1, {100: 1000}, next=[{"to": "z"}]),
        "z": studio.section(1, {100: 2000}, end=True),
    }
    heard = listen(studio.song(sections), walk_of(steps((100, 20))))
    assert list(heard.pitches_hz) == [1000] * 4 + [2000] * 4
    assert len(heard.audio) > 20 * RATE_HZ


def test_a_walk_with_no_steady_steps_is_silent(studio):
    heard = listen(studio.song({"a": studio.section(1, {100: 1000})}), walk_of([1, 1.5, 4.2]))
    assert not heard.audio.any()


def test_a_rest_does_not_make_a_section_forget_where_it_came_from(studio):
    sections = {
        "a": studio.section(1, {100: 1000}, next=[{"to": "b", "when": {"plays": 2}}]),
        "b": studio.section(4, {100: 2000}, next=[{"back": True}]),
        "rest": studio.section(1, {100: 3000}, next=[{"back": True, "when": "walking"}]),
    }
    song = studio.song(sections, anywhere=[{"to": "rest", "when": "stopped", "at": "beat"}])
    heard = listen(song, walk_of(steps((100, 9), (0, 6), (100, 18))))
    assert heard.order[:5] == [1000, 2000, 3000, 2000, 1000]


@pytest.mark.parametrize(("before", "after"), [(84, 125), (125, 84), (100, 104)])
@pytest.mark.parametrize("rule", [{}, {"fade": 0}, {"fill": "roll"}])
def test_music_that_played_through_a_halt_is_replaced_with_no_silence(studio, before, after, rule):
    """The takes are one bar with no tail, so in some halts they run out just before the step."""
    noise = np.random.default_rng(0).uniform(-0.2, 0.2, round(2.4 * RATE_HZ)).astype(np.float32)
    take = {"bpm": 100, "audio": studio.stem(noise)}
    sections = {
        "a": {"bars": 1, "takes": [take], "next": [{"to": "b", "at": "bar"} | rule]},
        "b": {"bars": 1, "takes": [take], "next": [{"to": "a", "when": {"plays": 2}}]},
        "z": {"bars": 1, "takes": [take]},
    }
    fills = {"roll": {"beats": 4, "takes": [take]}}
    song = studio.song(sections, fills=fills, anywhere=[{"to": "z", "when": {"stopped": "1min"}}])
    halts = [(before, 7), (0, 2.0), (after, 7), (0, 2.3), (before, 7), (0, 2.9), (after, 7)]
    times_s = steps(*halts, (0, 3.4), *halts)
    heard = listen(song, walk_of(times_s))
    entries_s = [event.time_s for event in heard.told("music")]
    assert len(entries_s) > 5
    during = heard.audio[round(entries_s[0] * RATE_HZ) : round(times_s[-1] * RATE_HZ)]
    peaks = np.abs(during[: len(during) // 192 * 192]).reshape(-1, 192).max(axis=1)
    assert peaks.min() > 0.002


def test_music_that_is_about_to_be_replaced_keeps_its_tempo(studio):
    sixteenths = studio.clicks(np.arange(256) * 15 / 84, [1000] * 256, 64 * 60 / 84)
    takes = [{"bpm": 84, "audio": sixteenths}, studio.take(126, 64, 2000)]
    rules = [{"to": "a", "when": {"stopped": "1min"}}]
    song = studio.song({"a": {"bars": 16, "takes": takes, "next": rules}})
    heard = listen(song, walk_of(steps((84, 10), (0, 3), (126, 8))))
    assert heard.order == [1000, 2000]
    assert heard.at(2000)[0] - heard.at(1000)[-1] < 0.25
    assert np.diff(heard.at(1000)[-12:]) == pytest.approx(15 / 84, abs=0.003)
