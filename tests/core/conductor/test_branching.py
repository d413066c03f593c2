"""Rules, fills and crashes, heard in the rendered sound."""

import numpy as np
import pytest

from benchmarks.clicks import CRASH_HZ, FILL_HZ, listen, misses_ms, steps, walk_of


def verse_and_chorus(studio, beats=2, **rule):
    rules = [{"to": "chorus", "fill": "roll", "when": {"faster": "8%"}, **rule}]
    sections = {
        "verse": studio.section(2, {100: 1000, 128: 1500}, next=rules),
        "chorus": studio.section(2, {100: 2000, 128: 2500}),
    }
    return studio.song(sections, fills={"roll": studio.fill(beats, [100, 128])})


@pytest.mark.parametrize("latency_ms", [0, 200])
@pytest.mark.parametrize("at", ["end", "bar", "beat"])
@pytest.mark.parametrize("steps_before", range(20, 28))
def test_a_jump_in_pace_gives_one_branch_with_its_crash_on_a_step(
    studio, steps_before, at, latency_ms
):
    times_s = steps((100, steps_before * 0.6), (128, 12))
    heard = listen(verse_and_chorus(studio, at=at), walk_of(times_s), latency_ms=latency_ms)
    assert heard.order[-3:] == [FILL_HZ, CRASH_HZ, 2500]
    assert len(heard.at(FILL_HZ)) == 2
    assert np.abs(misses_ms(heard.at(CRASH_HZ), times_s)) == pytest.approx([0], abs=5)
    assert "28% faster" in heard.told("section")[1].details["reason"]


def test_a_fill_that_no_longer_fits_waits_for_the_next_exit(studio):
    heard = listen(verse_and_chorus(studio, beats=4), walk_of(steps((100, 14 * 0.6), (128, 12))))
    assert list(heard.pitches_hz).index(CRASH_HZ) == 24
    assert len(heard.at(FILL_HZ)) == 4
    assert len(heard.told("wait")) == 1


@pytest.mark.parametrize("route", ["aba", "aa", "a-fill-ba", "whole-bar fill"])
def test_twenty_times_round_has_no_gap_and_no_stall(studio, route):
    out = {"to": "a" if route == "aa" else "b"} | ({"fill": "roll"} if "fill" in route else {})
    sections = {
        "b": studio.section(1, {180: 2000}, next=[{"to": "a"}]),
        "a": studio.section(1, {180: 1000}, next=[out]),
    }
    fills = {"roll": studio.fill(4 if route == "whole-bar fill" else 2, [180])}
    times_s = steps((187, 54))
    heard = listen(studio.song(sections, fills=fills), walk_of(times_s))
    misses = misses_ms(heard.times_s, times_s)
    assert len(misses) == len(times_s) - 4
    assert np.abs(misses).max() < 2
    assert len(heard.told("section")) > 40


def test_the_first_rule_that_holds_wins(studio):
    rules = [
        {"to": "fast", "when": {"pace": {"above": 120}}},
        {"to": "second", "when": {"plays": 2, "pace": {"above": 90, "below": 110}}},
        {"to": "third", "when": {"plays": 2}},
    ]
    names = {"fast": 2000, "second": 2500, "third": 3000}
    sections = {name: studio.section(1, {100: pitch}) for name, pitch in names.items()}
    song = studio.song({"a": studio.section(1, {100: 1000}, next=rules), **sections})
    for pace, pitch, beats in ((125, 2000, 4), (100, 2500, 8), (112, 3000, 8)):
        heard = listen(song, walk_of(steps((pace, 12))))
        assert heard.order == [1000, pitch]
        assert len(heard.at(1000)) == beats


def test_mixed_meter_leaves_on_a_true_bar_line(studio):
    rules = [{"to": "b", "when": {"faster": "8%"}, "at": "bar"}]
    odd = {"meter": ["4/4"] * 7 + ["3/4"], "takes": [studio.take(150, 31, 1000)], "next": rules}
    song = studio.song({"a": odd, "b": studio.section(1, {170: 2000})})
    heard = listen(song, walk_of(steps((150, 40 * 0.4), (170, 10))))
    assert len(heard.at(1000)) in (31 + 8, 31 + 12)


@pytest.mark.parametrize("at", ["end", "beat"])
def test_a_hemiola_leaves_where_a_beat_meets_a_step(studio, at):
    rules = [{"to": "b", "fill": "roll", "at": at, "when": {"plays": 1}}]
    waltz = {"bars": 3, "meter": "3/4", "takes": [studio.take(84, 9, 1000, pulse="3:2")]}
    sections = {"a": waltz | {"next": rules}, "b": studio.section(1, {126: 2000})}
    times_s = steps((124, 22))
    heard = listen(studio.song(sections, fills={"roll": studio.fill(2, [84])}), walk_of(times_s))
    assert len(heard.at(CRASH_HZ)) == 1
    assert np.abs(misses_ms(heard.at(CRASH_HZ, 2000), times_s)).max() < 2


def test_weights_and_variations_are_repeatable_by_seed(studio):
    takes = [studio.take(200, 4, pitch) for pitch in (1000, 1250, 1500)]
    back = [{"back": True}]
    sections = {
        "a": {"bars": 1, "takes": takes, "next": [{"to": {"often": 4, "seldom": 1}}]},
        "often": studio.section(1, {200: 3000}, next=back),
        "seldom": studio.section(1, {200: 4000}, next=back),
    }
    song, walk = studio.song(sections), walk_of(steps((200, 75)))
    first, again, other = (listen(song, walk, seed=seed).order for seed in (1, 1, 2))
    assert first == again != other
    assert first.count(3000) > 2 * first.count(4000) > 0
    variations = first[::2][:27]
    assert all(len(set(variations[at : at + 3])) == 3 for at in range(0, 27, 3))
    assert all(np.diff(variations))


def test_ragged_steps_put_a_branch_off_by_two_bars_at_most(studio):
    rules = [{"to": "b", "fill": "roll", "when": {"plays": 1, "pace": {"above": 60}}}]
    sections = {
        "a": studio.section(4, {100: 1000}, next=rules),
        "b": studio.section(1, {100: 2000}),
    }
    times_s = steps((100, 24))
    times_s[16:] += 0.09
    heard = listen(studio.song(sections, fills={"roll": studio.fill(2, [100])}), walk_of(times_s))
    assert heard.at(2000)[0] < times_s[4 + 16 + 8]
