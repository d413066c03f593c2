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
