import pytest

from iola.core.errors import IolaError
from iola.simulation.pace_plan import parse_plan


def test_a_plan_holds_ramps_and_stops():
    plan = parse_plan("100 for 10s, to 120 over 4s, stop for 6s, 90 for 1min")
    assert [plan.pace_at(t) for t in (-1, 0, 9, 12, 15, 20, 80)] == [0, 100, 100, 110, 0, 90, 0]
    assert plan.duration_s == 80
    assert plan.bouts() == [(0, 14), (20, 80)]


def test_case_spacing_and_small_words_do_not_matter():
    assert parse_plan(" 100  For 30 ;\nRamp to 120 over 0.5 min, STOP 3,") == parse_plan(
        "100 for 30s, to 120 over 30s, stop for 3s"
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("100 for 5s, briskly", "'briskly' is not a leg"),
        ("110", "'110' is not a leg"),
        ("nan for 5s", "not a leg"),
        ("1100 for 5s", "from 30 to 260"),
        ("100 for 0s", "takes no time"),
        ("100 for 5s, stop for 1s, to 120 over 5s", "no pace to ramp from"),
        ("100 for 25h", "longer than 24 hours"),
    ],
)
def test_a_bad_plan_names_the_leg_and_the_cause(text, cause):
    with pytest.raises(IolaError, match=cause):
        parse_plan(text)
