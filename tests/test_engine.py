import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import iola
from benchmarks.clicks import RATE_HZ, Studio, find_clicks, listen, steps, walk_of
from iola.detection.motion import MotionDetector
from iola.offline.perform import perform
from iola.simulation.gait import sensor_signal
from iola.simulation.link import CROWDED, transmit
from iola.simulation.pace_plan import parse_plan
from iola.simulation.walker import simulate_footfalls
from iola.walks.setup import Change, Setup
from iola.walks.walk import MotionWalk


@pytest.fixture(scope="module")
def song(tmp_path_factory):
    studio = Studio(tmp_path_factory.mktemp("song"))
    rules = {name: [{"to": name, "fill": "roll"}] for name in "ab"}
    sections = {
        "a": studio.section(2, {100: 1000, 125: 1500}, next=rules["b"]),
        "b": studio.section(1, {100: 2000, 125: 2500}, next=rules["a"]),
    }
    return studio.song(sections, fills={"roll": studio.fill(2, [110])})


@pytest.fixture(scope="module")
def samples():
    """A simulated shoe, through a bursty and lossy link."""
    footfalls = simulate_footfalls(parse_plan("102 for 12s, 124 for 10s"))
    return transmit(sensor_signal(footfalls, "shoe", rate_hz=200), CROWDED)


@pytest.mark.parametrize("latency_ms", [0, 35, 300])
def test_cutting_a_walk_short_changes_no_sound_before_the_cut(song, samples, latency_ms):
    whole = listen(song, MotionWalk(None, (samples,)), latency_ms=latency_ms)
    assert whole.told("crash")
    for cut_s in (9.513, 15.2):
        kept = samples.part(slice(np.searchsorted(samples.arrival_s, cut_s)))
        short = listen(song, MotionWalk(None, (kept,)), latency_ms=latency_ms)
        frames = int((kept.arrival_s[-1] + latency_ms / 1000) * RATE_HZ)
        assert np.array_equal(short.audio[:frames], whole.audio[:frames])
        assert not np.array_equal(short.audio, whole.audio[: len(short.audio)])


@pytest.mark.parametrize("block", [97, 480, 30_000])
def test_block_size_and_feeding_just_in_time_change_nothing(song, samples, block):
    whole = listen(song, MotionWalk(None, (samples,)), latency_ms=50)
    engine, fed, blocks = iola.Engine(song, latency_ms=50), 0, []
    while engine.time_s < 14:
        due = np.searchsorted(samples.arrival_s, engine.time_s + block / RATE_HZ - 0.0499, "right")
        if due > fed:
            engine.feed(samples.part(slice(fed, due)))
            fed = due
        blocks.append(engine.render(block))
    audio = np.concatenate([each.audio[:, 0] for each in blocks])
    events = [event for each in blocks for event in each.events]
    assert np.array_equal(audio, whole.audio[: len(audio)])
    assert events == whole.events[: len(events)]


def test_the_sample_rate_changes_no_decision(song):
    walk = walk_of(steps((103, 8), (125, 8)))
    fine, odd = (
        [event for block in perform(song, walk, rate_hz=rate_hz) for event in block.events]
        for rate_hz in (48_000, 22_050)
    )
    assert fine == odd


def test_changes_made_during_a_recorded_walk_are_made_again(song, samples, monkeypatch):
    # No threshold in range hides so clear a walk, so this one is made to deafen the detector.
    tune = MotionDetector.tune
    monkeypatch.setattr(MotionDetector, "tune", lambda self, name, _: tune(self, name, 9.0))
    walk = MotionWalk(None, (samples,))
    plain = listen(song, walk).audio
    for change in (
        Change(10, "tightness", 1),
        Change(10, "latency_ms", 400),
        Change(10, "detector.threshold", 1),
    ):
        changed = listen(song, walk, changes=(change,)).audio
        assert np.array_equal(changed[: 10 * RATE_HZ], plain[: 10 * RATE_HZ])
        assert not np.array_equal(changed[: 20 * RATE_HZ], plain[: 20 * RATE_HZ])


def test_a_new_song_takes_over_at_the_next_bar_in_the_same_place(tmp_path):
    def bars_from(low_hz):
        (folder := tmp_path / str(low_hz)).mkdir()
        studio = Studio(folder)
        take = studio.take(100, 16, lambda beat: low_hz + 250 * (beat // 4))
        return studio.song({"a": {"bars": 4, "takes": [take]}})

    engine = iola.Engine(bars_from(1000))
    for footfall in walk_of(steps((100, 20))).readings():
        engine.feed(footfall)
    first = engine.render(7 * RATE_HZ)
    assert (engine.status.section, engine.status.bar, engine.status.locked) == ("a", 2, True)
    engine.replace_song(bars_from(5000))
    _, pitches_hz = find_clicks(
        np.concatenate([first.audio, engine.render(6 * RATE_HZ).audio])[:, 0]
    )
    assert list(pitches_hz[::4]) == [1000, 1250, 5500, 5750]


@pytest.mark.parametrize("seed", range(3))
def test_songs_with_other_sections_can_be_swapped_at_any_moment(tmp_path, seed):
    def song_of(*names):
        (folder := tmp_path / names[0]).mkdir()
        studio = Studio(folder)
        sections = {
            name: studio.section(1, {120: 1000}, next=[{"to": other, "when": "walking"}])
            for name, other in zip(names, reversed(names), strict=True)
        }
        return studio.song(sections, anywhere=[{"to": names[1], "when": "stopped", "at": "bar"}])

    songs, rng = [song_of("a", "b"), song_of("y", "z")], np.random.default_rng(seed)
    engine, seen = iola.Engine(songs[0], rate_hz=8000), set()
    for footfall in walk_of(steps(*[(120, 7), (0, 2.3)] * 6)).readings():
        engine.feed(footfall)
    while engine.time_s < 55:
        engine.render(400)
        seen |= {engine.status.section, engine.status.next_section}
        if rng.random() < 0.02:
            engine.replace_song(songs[rng.integers(2)])
    assert seen == {None, "a", "b", "y", "z"}


def test_the_public_names_all_load():
    assert [getattr(iola, name).__name__ for name in iola.__all__] == iola.__all__


@pytest.mark.parametrize(
    "call",
    [
        lambda: iola.Engine(None, latency_ms=-1),
        lambda: iola.Engine(None, latency_ms=np.nan),
        lambda: iola.Engine(None, latency_ms="200"),
        lambda: iola.Engine(None, rate_hz=0),
        lambda: iola.Engine(None, rate_hz=44_100.5),
        lambda: iola.Engine(None, profile="me"),
        lambda: iola.Engine("crosswalk"),
        lambda: iola.Profile(tightness=np.nan),
        lambda: iola.Profile(placement="hip"),
        lambda: iola.Profile(detector={"threshold": "high"}),
        lambda: iola.Engine(None).finish(np.nan),
        lambda: iola.Engine(None).render(0.5),
        lambda: iola.Engine(None).feed(iola.Samples(np.arange(5.0), np.zeros((5, 4)))),
        lambda: iola.Engine(None).feed(iola.Samples(np.arange(5.0), np.zeros((4, 3)))),
        lambda: iola.Engine(None).feed(iola.Sound(0, 16_000, np.zeros((100, 2)))),
        lambda: iola.Engine(None).feed(iola.Footfall(1, 1, "hoof")),
        lambda: iola.Engine(None).feed(1.5),
    ],
)
def test_an_impossible_argument_is_refused_in_words(call):
    with pytest.raises(iola.IolaError, match=r"must|needs|is not"):
        call()


def test_whole_floats_and_lists_will_do():
    engine = iola.Engine(None, rate_hz=44_100.0)
    engine.feed(iola.Samples([0, 0.01], [[0, 0, 1], [0, 0, 1]]))
    assert engine.render(441.0).audio.shape == (441, 2)


@pytest.mark.parametrize("kind", ["footfalls", "samples"])
def test_one_wild_time_does_not_silence_the_rest(song, samples, kind):
    engine = iola.Engine(song)
    if kind == "samples":
        arrival_s = samples.arrival_s.copy()
        arrival_s[100] = 1e6
        engine.feed(iola.Samples(arrival_s, samples.accel_g))
    else:
        for index, time_s in enumerate(steps((120, 12))):
            engine.feed(iola.Footfall(100 if index == 1 else time_s, time_s))
    assert len(find_clicks(engine.render(10 * RATE_HZ).audio[:, 0])[0]) > 8


def test_once_made_it_opens_no_file(song, samples, monkeypatch):
    engine = iola.Engine(song)
    monkeypatch.setattr("io.open", None)
    monkeypatch.setattr("soundfile.SoundFile", None)
    engine.feed(samples)
    engine.feed(iola.Sound(0, 16_000, np.zeros(1600, np.float32), sensor=1))
    assert engine.render(10 * RATE_HZ).audio.any()


NAMES = st.sampled_from("abc")
CONDITIONS = st.sampled_from(
    [
        "stopped",
        "walking",
        {"faster": "5%"},
        {"slower": "5%"},
        {"plays": 2},
        {"pace": {"above": 100}},
    ]
)
RULES = st.fixed_dictionaries(
    {"to": NAMES},
    optional={
        "when": CONDITIONS,
        "at": st.sampled_from(["end", "bar", "beat"]),
        "fill": st.just("roll"),
        "fade": st.sampled_from([0, 0.3, 4]),
    },
)
TAKES = st.fixed_dictionaries(
    {"bpm": st.sampled_from([40, 84, 110, 250]), "audio": st.just("noise.wav")},
    optional={
        "pulse": st.sampled_from(["3:2", "2:3", "2:1"]),
        "first_beat": st.sampled_from([0.1, 1.9]),
    },
)
SECTIONS = st.fixed_dictionaries(
    {"bars": st.integers(1, 2), "takes": st.lists(TAKES, min_size=1, max_size=3)},
    optional={
        "end": st.booleans(),
        "next": st.lists(RULES, min_size=1, max_size=3),
        "meter": st.sampled_from(["1/4", "3/4", "7/8"]),
        "follow": st.sampled_from(["lock", "tempo", "free"]),
    },
)
STRETCHES = st.tuples(st.sampled_from([0, 45, 60, 100, 128, 200, 400]), st.floats(1, 8))


@settings(max_examples=25)
@given(
    st.fixed_dictionaries(dict.fromkeys("abc", SECTIONS)),
    st.fixed_dictionaries(
        {"beats": st.integers(1, 6), "takes": st.lists(TAKES, min_size=1, max_size=2)}
    ),
    st.lists(STRETCHES, max_size=4),
    st.sampled_from([0, 0.03]),
    st.sampled_from([{}, {"ending": "c"}]),
)
def test_any_walk_with_any_song_gives_finite_unclipped_sound_and_never_stalls(
    tmp_path_factory, sections, fill, stretches, jitter_s, keys
):
    studio, rng = Studio(tmp_path_factory.mktemp("any")), np.random.default_rng(0)
    (studio.folder / studio.stem(rng.uniform(-1, 1, 2 * RATE_HZ))).rename(
        studio.folder / "noise.wav"
    )
    song = studio.song(sections, fills={"roll": fill}, **keys)
    times_s = steps((110, 4), *stretches)
    walk = walk_of(np.sort(times_s + rng.normal(0, jitter_s, len(times_s))))
    playing, beat_s = False, 0.0
    for block in perform(song, walk, Setup(), rate_hz=8000):
        assert np.abs(block.audio).max() <= 1
        assert block.time_s < walk.duration_s + 90
        for event in block.events:
            playing = event.details["playing"] if event.type == "music" else playing
            playing &= event.type != "end"
            assert event.type != "beat" or event.time_s > beat_s
            beat_s = event.time_s if event.type == "beat" else beat_s
        assert not playing or block.time_s - beat_s < 6
