"""What gives a song a shape over a whole walk."""

import numpy as np
import pytest

from benchmarks.clicks import steps
from iola.core.song import Condition, Rule, Stinger
from tests.core.performing import Walker, section, song, take

STOP, GO = Condition(walking=False), Condition(walking=True)
REST = section("r", Rule({}, GO, "beat"), bars=1)


def walk(*sections, stretches=((120, 60),), seed=0, **keys):
    steps_s = steps(*stretches)
    return Walker(song(*sections, **keys), steps_s, seed).until(steps_s[-1])


@pytest.mark.parametrize(("restart", "bar", "plays"), [(False, "a2", 0), (True, "a1", 1)])
def test_back_carries_on_with_the_place_and_the_plays(restart, bar, plays):
    rules = Rule({"r": 1}, STOP, "beat"), Rule({"b": 1}, Condition(plays=2))
    rest = section("r", Rule({}, GO, "beat", restart=restart), bars=1)
    bars = walk(
        section("a", *rules), rest, section("b"), stretches=((120, 11), (0, 6), (120, 30))
    ).bars
    after = bars[len(bars) - bars[::-1].index("r1") : bars.index("b1")]
    assert (after[0], after.count("a4") - 1) == (bar, plays)


@pytest.mark.parametrize(("stood_s", "rests"), [(2.5, False), (7, True)])
def test_a_short_pause_need_not_bring_the_rest(stood_s, rests):
    out = Rule({"r": 1}, Condition(walking=False, stopped_s=5), "beat")
    walker = walk(section("a", out), REST, stretches=((120, 10), (0, stood_s), (120, 10)))
    assert ("r1" in walker.bars) == rests
    assert all(walker.told("music", "playing"))


@pytest.mark.parametrize("when", [Condition(steps=40), Condition(walked_s=20)])
def test_time_and_steps_count_only_while_walking(when):
    sections = section("a", Rule({"b": 1}, when, "beat")), section("b")
    walker = walk(*sections, stretches=((120, 10), (0, 15), (120, 20)))
    assert walker.told("section")[-1].time_s == pytest.approx(36, abs=0.6)


def test_visits_and_the_section_before_steer_the_form():
    hub = section(
        "a",
        Rule({"z": 1}, Condition(visits=(("b", 2),))),
        Rule({"c": 1}, Condition(after=frozenset("b"))),
        Rule({"b": 1}),
        bars=1,
    )
    spokes = (section(name, Rule({"a": 1}), bars=1) for name in "bc")
    assert "".join(walk(hub, *spokes, section("z")).told("section", "name")) == "abacabaz"


def test_a_chance_is_drawn_once_an_exit_however_often_the_status_is_read():
    out = Rule({"b": 1}, Condition(chance=0.25))
    two = song(section("a", out, bars=1, beats=2), section("b", Rule({"a": 1}), bars=1, beats=2))
    plain, watched = (Walker(two, steps((120, 150))) for _ in range(2))
    for time_s in range(151):
        watched.until(time_s).performer.status(time_s)
    assert plain.until(150).bars == watched.bars
    assert 0.15 < plain.bars.count("b1") / plain.bars.count("a1") < 0.35


@pytest.mark.parametrize(("exits", "bars"), [({"every_bars": 6}, 6), ({"at_bars": (1, 3)}, 3)])
def test_a_rule_leaves_only_at_its_bars_and_enters_at_its_bar(exits, bars):
    out = Rule({"b": 1}, Condition(steps=10), "bar", enter_bar=3, **exits)
    assert walk(section("a", out), section("b")).bars[bars:][:3] == ["b3", "b4", "b1"]


def test_a_stinger_sounds_on_entering_but_not_on_coming_back():
    hit = Stinger("hit", "enter", take().stems, sections=frozenset("b"))
    sections = (
        section("a", Rule({"b": 1}), bars=1),
        section("b", Rule({"r": 1}, STOP, "beat")),
        REST,
    )
    walker = walk(*sections, stretches=((120, 10), (0, 6), (120, 10)), stingers=(hit,))
    assert walker.told("section", "name") == ["a", "b", "r", "b"]
    [stinger] = walker.told("stinger")
    assert stinger.time_s == pytest.approx(walker.told("section")[1].time_s)


@pytest.mark.parametrize("pace", range(62, 106, 6))
def test_slowing_down_never_brings_a_busier_take(pace):
    takes = tuple(map(take, (105, 120, 136, 172)))
    walker = walk(section("a", takes=takes), stretches=((108, 10), (pace, 30)))
    assert set(walker.told("take", "pace")) == {105}


@pytest.mark.parametrize("octaves", [None, ("half", "double")])
@pytest.mark.parametrize(("first", "then"), [(83, 88), (88, 82), (165, 175), (175, 165)])
def test_a_choice_between_two_ways_to_play_one_take_is_kept(first, then, octaves):
    one = section("a", takes=(take(120, octaves=octaves),))
    walker = walk(one, stretches=((first, 5), (then, 40), (0, 8), (then, 5)))
    assert len(set(walker.told("take", "pace"))) == 1


def test_getting_up_to_speed_is_not_speeding_up():
    ramp = [(pace, 1.2) for pace in np.linspace(92, 112, 12)]
    sections = section("a", Rule({"b": 1}, Condition(faster=0.08), "bar")), section("b")
    walker = walk(*sections, stretches=(*ramp, (112, 20), (125, 10)))
    assert walker.told("section")[1].time_s > 36


def test_a_long_last_section_pauses_at_a_kerb_and_fades_when_the_walk_ends():
    track = song(section("a", bars=100, ends_song=True))
    walker = Walker(track, steps((120, 20), (0, 10), (120, 10)))
    walker.performer.finish(42)
    assert walker.until(46).performer.finished
    assert walker.told("music", "playing") == [True, False, True]
    assert walker.bars == [f"a{bar + 1}" for bar in range(len(walker.bars))]
