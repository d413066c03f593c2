import pytest

from iola.core.errors import IolaError
from iola.core.observations import Footfall
from tests.walks.tables import read, text


@pytest.mark.parametrize(
    "content",
    [
        "time_s\n1.5\n2\n2.55\n",
        "1.5\n2\n2.55",
        "1,5\r\n2\r\n2,55\r\n",
        "TIME_S;Foot\n1,5;Left\n2;R\n2,55;\n",
        "time_ms\n1500\n2000\n2550\n",
        "1500\n2000\n2550\n",
        "step,time_s\n1,1.5\n2,2\n3,2.55\n",
        "My 10 min walk\n\n1.5\n# a pause\n2\n2.55\nTotal: 3\n",
        "time_s,foot\n1.5,left\n2.55,left\n2,right\n",
        "time_s\n1.5\n2\n2.55\n2",
        "1.5\t1.5\tstep\n2\t2\tstep\n2.55\t2.55\tstep\n",
        "time\n0:01.5\n0:02\n0:02.55\n",
    ],
)
def test_a_list_keeps_its_times_however_it_is_written(tmp_path, content):
    assert read(tmp_path, content).footfalls == tuple(Footfall(t, t) for t in (1.5, 2, 2.55))


def test_what_detect_prints_is_a_walk_in_order_of_report(tmp_path):
    walk = read(tmp_path, "time_s,reported_s,foot,force\n1,1.6,same,0.9\n1.4,1.5,other,\n")
    assert walk.footfalls == (Footfall(1.4, 1.5, "other"), Footfall(1, 1.6, "same", 0.9))
    assert read(tmp_path, "time_s,reported_s,foot\n").footfalls == ()


def test_feet_are_read_without_a_header(tmp_path):
    assert [step.foot for step in read(tmp_path, "1,same\n2,same\n").footfalls] == ["same"] * 2


@pytest.mark.parametrize(
    "content",
    ["1700000000000\n1700000000550\n", "time\n2024-01-05 10:00:00\n2024-01-05 10:00:00.55\n"],
)
def test_a_list_of_dates_starts_at_its_first_step(tmp_path, content):
    assert [step.time_s for step in read(tmp_path, content).footfalls] == [0, 0.55]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("time_s\n1\n1.5x\n2\n", "line 3"),
        ("time_s\n1\n-5\n2\n", "line 3"),
        ("time_s,foot\n1,same\n2,smae\n", "line 3.*Did you mean same"),
        (text("time_s,magnitude", "{t},{z}"), "not a walk"),
    ],
    ids=["time", "negative", "foot", "samples"],
)
def test_a_slip_in_a_list_is_named_and_not_skipped(tmp_path, content, cause):
    with pytest.raises(IolaError, match=cause):
        read(tmp_path, content)


EVEN_S = [step / 2 for step in range(1, 41)]


def listed(changes, header="time_s", row="{wild}", origin_s=0):
    times_s = [changes.get(at, time_s) + origin_s for at, time_s in enumerate(EVEN_S)]
    return [header, *(row.format(wild=a, true=b) for a, b in zip(times_s, EVEN_S, strict=True))]


@pytest.mark.parametrize(
    ("content", "line"),
    [
        (listed({1: 100}, "time_s,reported_s", "{wild},{true}"), 3),
        (listed({39: 100}, "time_s,reported_s", "{wild},{true}"), 41),
        (listed({1: 100}, "time_s,reported_s", "{true},{wild}"), 3),
        (listed({30: 1.55}, "time_s,reported_s", "{wild},{true}"), 32),
        (listed({0: 100}), 2),
        (listed({1: 100}), 3),
        (listed({2: 15}), 4),
        (listed({30: 1.55}), 32),
        (listed({5: 900, 6: 700}), 7),
        (listed({39: 2000}), 41),
        (listed({0: -1_700_000_000}, origin_s=1_700_000_000), 2),
        (listed({0: -5000}, origin_s=1_700_000_000), 2),
    ],
)
def test_a_wild_time_is_refused_with_its_line(tmp_path, content, line):
    with pytest.raises(IolaError, match=f"line {line}:"):
        read(tmp_path, content)


@pytest.mark.parametrize(
    "times_s",
    [
        [*EVEN_S, *(3000 + time_s for time_s in EVEN_S)],
        [*EVEN_S, 100, *(200 + time_s for time_s in EVEN_S)],
        [*EVEN_S, 90],
        [*EVEN_S, 3.25],
        EVEN_S[::2] + EVEN_S[1::2],
        EVEN_S[::-1],
        [EVEN_S[at * 17 % 40] for at in range(40)],
    ],
    ids=["stop", "stray", "last tap", "forgotten", "foot by foot", "newest first", "shuffled"],
)
def test_stops_and_disorder_are_not_wild(tmp_path, times_s):
    walk = read(tmp_path, ["time_s", *map(str, times_s)])
    assert [step.time_s for step in walk.footfalls] == sorted(times_s)
