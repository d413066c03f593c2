"""Lists of footfalls, told from other tables that have times."""

import numpy as np
import pytest

from iola.core.errors import IolaError
from tests.walks.tables import read

_RANDOM = np.random.default_rng(0)
FEET_S = np.round(np.cumsum(_RANDOM.normal(0.54, 0.015, 60)), 3)
EVEN_S = np.arange(1, 61) / 2
EPOCH_S = 1_700_000_000


def table(header, row, times_s):
    cells = (
        row.format(t=time_s, ms=round(time_s * 1000), i=at + 1, n=90 + at * 7 % 11, f="LR"[at % 2])
        for at, time_s in enumerate(times_s.tolist())
    )
    return [header] * bool(header) + list(cells)


@pytest.mark.parametrize(
    ("header", "row", "times_s"),
    [
        ("time,heart_rate,speed", "{t},{n},1.3", FEET_S),
        ("time_s,cadence,speed,slope", "{t},{n},1.3,0.{n}", FEET_S),
        ("timestamp,steps", "{ms},{i}", FEET_S),
        ("timestamp,steps", "{ms},1", FEET_S),
        ("time,contact (ms)", "{t},6{n}", FEET_S),
        ("time,note", '{t},"at 7 km, 13 min, 21 m up"', FEET_S),
        ("time,activity", "{t},walking", FEET_S),
        ("", "{t},0.{n}", FEET_S),
        ("", "{t}", EVEN_S),
        ("time", "{t}", 2 * EVEN_S),
        ("step,time_s,note,confidence", "{i},{t},kerb,0.{n}", EVEN_S),
        ("time,side,heart_rate", "{t},{f},{n}", 2 * EVEN_S),
        ("heel_strike_time,speed", "{t},1.{n}", EVEN_S),
        ("time,event,speed", "{t},step,1.{n}", EVEN_S),
        ("time_s,speed", "{t},1.{n}", np.round(EVEN_S * 1.09, 3)),
        ("time_s,stride_length_m,contact_ms", "{t},1.{n},6{n}", EVEN_S),
    ],
)
def test_a_list_with_other_columns_opens(tmp_path, header, row, times_s):
    walk = read(tmp_path, table(header, row, times_s))
    assert [step.time_s for step in walk.footfalls] == pytest.approx(times_s)


@pytest.mark.parametrize(
    ("header", "row", "times_s", "reason"),
    [
        ("time_s,axis1,axis2,axis3", "{t},{n},{n},{n}", 2 * EVEN_S, "whole seconds"),
        ("time,heart_rate", "{t},{n}", np.cumsum(np.arange(60) % 3 + 1), "whole seconds"),
        ("time_s,heart_rate", "{t},{n}", np.arange(5), "whole seconds"),
        ("timestamp,step_length", "{t},0.{n}", EPOCH_S + 2 * EVEN_S, "whole seconds"),
        ("time,lat,lon", "{t},51.{n},0.{n}", 2 * EVEN_S + _RANDOM.normal(0, 0.03, 60), "clock"),
        ("time_s,magnitude", "{t},1.{n}", EVEN_S, "every 0.5 s"),
        ("time,energy", "{t},1.{n}", EVEN_S * 1.28, "every 0.64 s"),
        ("", "walk, {ms}", EVEN_S, "every 0.5 s"),
        ("time,steps", "{t},{n}", FEET_S * 4, "counts the steps"),
        ("time,RR (ms)", "{t},8{n}", FEET_S * 1.5, "heartbeats"),
        ("time,level", "{t},{n}", np.cumsum(_RANDOM.exponential(1, 60)), "no rhythm"),
        ("time,message", "{t},hello", FEET_S * 60, "walking pace"),
        ("time,magnitude", "{t},1.{n}", FEET_S / 2.7, "too fast"),
        ("time,foot,pressure", "{t},{f},{n}", EVEN_S / 5, "too fast"),
        ("", "{t}", _RANDOM.uniform(500, 2500, 60).round(), "too fast|no column rises"),
    ],
)
def test_another_log_is_refused_for_what_it_is(tmp_path, header, row, times_s, reason):
    with pytest.raises(IolaError, match=f"seems to be.*({reason})"):
        read(tmp_path, table(header, row, times_s))


def test_a_list_believed_for_its_timing_alone_says_so(tmp_path):
    (note,) = read(tmp_path, table("time,heart_rate", "{t},{n}", FEET_S)).notes
    assert "each row is a footfall" in note


def test_a_foot_leaving_the_ground_is_no_footfall(tmp_path):
    walk = read(tmp_path, table("time,event", "{t},Heel Strike\n{t}9,Toe Off", FEET_S))
    assert [step.time_s for step in walk.footfalls] == FEET_S.tolist()
    assert "60 rows" in walk.notes[0]
