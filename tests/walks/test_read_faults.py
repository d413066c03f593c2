import gzip
import re
from contextlib import suppress

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from iola.core.errors import IolaError
from iola.walks import source
from iola.walks.read import load_walk
from iola.walks.walk import FootfallWalk, MotionWalk, SoundWalk
from tests.walks.tables import ACCEL_G, TIMES_S, G, assert_clean, lines, read, text
from tests.walks.test_read_layouts import APPS

PAPER = "timestamp,accelerationX,accelerationY,accelerationZ,sequenceNumber,eventType"


def with_stamps(change):
    return text(stamp=lambda t: change(t) + 5000)


@pytest.mark.parametrize(
    "change",
    [
        lambda t: t - 3600 * (t >= 2),
        lambda t: t - 1 * (t >= 2),
        lambda t: t + 1e8 * (t == 2),
        lambda t: t - 5000 * (2 <= t < 2.5),
        lambda t: t + 900 * (2 <= t < 2.5),
        lambda t: {2: 500, 2.01: 900}.get(t, t),
        lambda t: t or 100,
        lambda t: t or -4000,
        lambda t: 100 if t == 3.99 else t,
    ],
    ids=[
        "summer time ends", "set back", "one wild stamp", "a run of early stamps",
        "a run of late stamps", "two wild stamps", "first late", "first early", "last late",
    ],
)  # fmt: skip
def test_a_clock_that_jumps_is_mended_and_the_line_named(tmp_path, change):
    walk = read(tmp_path, with_stamps(change))
    assert_clean(walk)
    assert walk.origin_s == pytest.approx(5000)
    (note,) = walk.notes
    assert re.search("line (2|202|401): the time jumps", note)


def test_stamps_out_of_order_never_fall_and_move_no_others(tmp_path):
    times_s = read(tmp_path, with_stamps(lambda t: t - 0.05 * (t == 2))).sensors[0].arrival_s
    assert times_s[200] == times_s[199]
    np.testing.assert_allclose(np.delete(times_s, 200), np.delete(TIMES_S, 200))


def test_bursts_and_gaps_are_kept_for_the_sample_clock(tmp_path):
    def arrival(t):
        return round(t * 100) // 5 * 0.05 + 600 * (t >= 2)

    times_s = read(tmp_path, with_stamps(arrival)).sensors[0].arrival_s
    np.testing.assert_allclose(times_s, [arrival(t) for t in TIMES_S])


def test_newest_first_is_turned_round_and_a_shuffle_is_refused(tmp_path):
    header, *rows = lines()
    assert_clean(read(tmp_path, [header, *reversed(rows)]))
    with pytest.raises(IolaError, match="Sort"):
        read(tmp_path, [header, *np.random.default_rng(0).permutation(rows)])


@pytest.mark.parametrize(
    "bad",
    [
        "1.00,,,",
        "1.00,NaN,0,1",
        ",0,0,1",
        "1.00,0.1",
        "1.00,1e30,0,1",
        "1.00,5e4,0,1",
        "1.00,#REF!,0,1",
        lines()[0],
    ],
)
def test_a_bad_row_is_one_lost_sample(tmp_path, bad):
    rows = lines()
    rows[101] = bad
    assert_clean(read(tmp_path, rows), rows=np.r_[:100, 101:400])


def test_presses_are_labels_and_leave_the_samples_alone(tmp_path):
    rows = lines(PAPER, "{t:.0f},{x},{y},{z},{i},sample", stamp=lambda t: 1.7e12 + 1000 * t)
    rows.insert(101, "1700000000995,FOOTFALL,FOOTFALL,FOOTFALL,0,footfall")
    walk = read(tmp_path, rows)
    assert_clean(walk)
    assert walk.presses_s.tolist() == [0.995]


def test_two_sensors_share_a_clock_across_the_parts_of_a_recording(tmp_path):
    header = f"{PAPER},sensor,ageMs"
    read(tmp_path, [header, "1700000000030,0,0,3,2,sample,1,20"], "walk.part2.csv")
    walk = read(
        tmp_path, [header, "1700000000000,0,0,1,0,sample,1,15", "1700000000007,0,0,2,1,sample,0,"]
    )
    first, second = walk.sensors
    assert (first.sensor, first.arrival_s.tolist(), first.taken_s) == (0, [0.007], None)
    assert second.arrival_s.tolist() == [0, 0.03]
    assert second.taken_s == pytest.approx([-0.015, 0.01])
    assert second.accel_g[:, 2].tolist() == [1, 3]


def test_the_size_of_a_piece_changes_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "PIECE_CHARACTERS", 3000)
    assert_clean(read(tmp_path, APPS["empty rows"]))
    with pytest.raises(IolaError, match="line 302"):
        read(tmp_path, text(stamp=lambda t: t + 4e7 * (t >= 3)))


@given(app=st.sampled_from(sorted(APPS)), share=st.floats(0.1, 1), packed=st.booleans())
def test_cutting_a_file_short_changes_no_earlier_row(tmp_path, app, share, packed):
    content = gzip.compress(APPS[app].encode(), mtime=0) if packed else APPS[app].encode()
    (cut,) = read(tmp_path, content[: int(share * len(content)) + 200]).sensors
    count = len(cut.arrival_s) - 1
    assert count > 10
    np.testing.assert_allclose(cut.arrival_s[:count], TIMES_S[:count], atol=2e-6)
    np.testing.assert_allclose(cut.accel_g[:count], ACCEL_G[:count], atol=2e-4)


SEEDS = [
    *(content[:1500] for content in APPS.values()),
    "time_s,foot\n1,same\n2,other\n",
    "1\n2\n",
    text("x,y,z", "{x},{y},{z}", ACCEL_G * G)[:300],
]
SPLINTERS = st.sampled_from(
    [
        *'\n\r,;\t "-.:#e\0',
        "nan",
        "inf",
        "1e308",
        "-1e19",
        "FOOTFALL",
        "10:00:61",
        "sensor",
        "9" * 30,
        "",
    ]
)


@settings(max_examples=200)
@given(
    st.sampled_from(SEEDS),
    st.lists(
        st.tuples(st.integers(0, 400), st.integers(0, 300), SPLINTERS | st.text(max_size=3)),
        max_size=6,
    ),
    st.sampled_from([None, 100]),
)
@pytest.mark.filterwarnings("error")
def test_any_damage_gives_a_sound_walk_or_a_refusal(tmp_path, content, edits, rate_hz):
    for at, length, splinter in edits:
        content = (
            content[:at] + splinter + content[at + (length % 4 if length < 280 else length * 9) :]
        )
    with suppress(IolaError):
        walk = read(tmp_path, content, rate_hz=rate_hz)
        assert -1 <= walk.duration_s <= 86_400
        if isinstance(walk, MotionWalk):
            assert min(samples.arrival_s[0] for samples in walk.sensors) >= 0
            for samples in walk.sensors:
                assert (np.diff(samples.arrival_s) >= 0).all()
                assert (np.abs(samples.accel_g) < 1000).all()
        elif isinstance(walk, FootfallWalk):
            assert all(abs(footfall.time_s) <= 86_400 for footfall in walk.footfalls)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1" * 600_000, "characters"),
        ("time_s\n1\n" + "a\n" * 110_000, "hardly a line"),
        ("1," * 5000 + "\n", "columns"),
        ("time_s\n1\n1e8\n", "24 hours"),
    ],
    ids=["line", "remarks", "columns", "span"],
)
def test_past_a_limit_comes_a_refusal(tmp_path, content, cause):
    with pytest.raises(IolaError, match=cause):
        read(tmp_path, gzip.compress(content.encode()))


def test_too_many_lines_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "MAX_LINES", 300)
    with pytest.raises(IolaError, match="limit of 300 lines"):
        read(tmp_path, text())


@pytest.mark.parametrize("suffix", ["wav", "aiff", "flac", "ogg", "mp3"])
def test_sound_is_known_by_its_content(tmp_path, suffix):
    soundfile.write(tmp_path / f"steps.{suffix}", np.zeros(8000), 16_000)
    walk = load_walk((tmp_path / f"steps.{suffix}").rename(tmp_path / "steps"))
    assert isinstance(walk, SoundWalk)
    assert walk.duration_s == pytest.approx(0.5)


def test_a_missing_file_brings_a_suggestion(tmp_path):
    read(tmp_path, text())
    with pytest.raises(IolaError, match=r"Did you mean walk\.csv"):
        load_walk(tmp_path / "wlak.csv")
