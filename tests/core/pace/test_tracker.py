import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.clicks import steps
from iola.core.observations import Activity, Footfall, Forecast
from iola.core.pace.tracker import PaceTracker

PACES = [60, 80, 110, 150, 200]


def follow(times_s, feet=("unknown",), tracker=None):
    """The pace as it stands after each footfall."""
    tracker, paces = tracker or PaceTracker(), []
    for index, time_s in enumerate(times_s):
        tracker.advance(time_s)
        tracker.observe(Footfall(time_s, time_s, feet[index % len(feet)]))
        paces.append(tracker.pace)
    return paces


@pytest.mark.parametrize("feet", [("unknown",), ("same", "other"), ("other", "same")])
@pytest.mark.parametrize("pace", PACES)
def test_it_locks_on_the_fourth_step(pace, feet):
    times_s = steps((pace, 6))
    paces = follow(times_s[:4], feet)
    assert [each.walking for each in paces] == [False, False, False, True]
    assert paces[3].per_minute == pytest.approx(pace)
    assert paces[3].contact_s(paces[3].step + 1) == pytest.approx(times_s[4])


@pytest.mark.parametrize("one_foot", [False, True])
@pytest.mark.parametrize("offset", [0, 1])
@pytest.mark.parametrize(
    ("before", "after"), [(100, 125), (120, 90), (64, 80), (160, 200), (200, 150)]
)
def test_a_sudden_change_is_followed_within_six_steps(before, after, offset, one_foot):
    times_s = steps((before, (20 + offset) * 60 / before), (after, 6 * 60 / after))
    paces = follow(times_s[::2], ("same",)) if one_foot else follow(times_s)
    last = paces[-1]
    assert all(pace.walking for pace in paces[3:])
    assert 60 / last.period_s == pytest.approx(after, rel=0.02)
    assert last.per_minute == pytest.approx(after, rel=0.035)
    coming_s = times_s[-1] + 60 / after
    assert last.contact_s(last.nearest_step(coming_s)) == pytest.approx(coming_s, abs=0.02)


def test_one_foot_at_55_is_a_pace_of_110_and_both_feet_at_60_is_60():
    assert follow(steps((55, 20)), ("same",))[-1].per_minute == pytest.approx(110)
    assert follow(steps((60, 20)))[-1].per_minute == pytest.approx(60)


def test_the_other_foot_is_inferred_halfway_through_the_stride():
    times_s = steps((55, 20))
    pace = follow(times_s, ("same",))[-1]
    assert pace.foot(pace.step + 1) == "other"
    assert pace.contact_s(pace.step + 1) == pytest.approx(times_s[-1] + 60 / 110)


@pytest.mark.parametrize("feet", [("unknown",), ("same",)])
@pytest.mark.parametrize("fault", ["missed", 0.15, 0.3, 0.5, 0.7, 0.85])
def test_a_missed_or_extra_step_is_ridden_through(fault, feet):
    times_s = steps((55 if feet == ("same",) else 110, 30))
    extra_s = None if fault == "missed" else times_s[12] + fault * (times_s[1] - times_s[0])
    faulty_s = np.delete(times_s, 12) if extra_s is None else np.sort([*times_s, extra_s])
    paces = follow(faulty_s, feet)[4:]
    assert all(pace.walking for pace in paces)
    assert [pace.per_minute for pace in paces] == pytest.approx([110] * len(paces), rel=0.025)


@pytest.mark.parametrize(("before", "after"), [(80, 160), (150, 75)])
def test_a_true_doubling_or_halving_is_believed_in_the_end(before, after):
    assert follow(steps((before, 10), (after, 10)))[-1].per_minute == pytest.approx(after)


def test_a_limp_is_learned():
    times_s = steps((90, 30))
    times_s[1::2] += 0.08
    pace = follow(times_s[:-2], ("same", "other"))[-1]
    assert [pace.contact_s(pace.step + n) for n in (1, 2)] == pytest.approx(times_s[-2:], abs=0.003)


@pytest.mark.parametrize("bumps_s", [(2, 2.6, 3.2), (1, 4, 9), (2, 2.4, 3.5)])
def test_three_stray_bumps_are_not_walking(bumps_s):
    assert not any(pace.walking for pace in follow(bumps_s))


def test_ten_steps_stamped_at_once_give_no_absurd_pace():
    times_s = steps((110, 30))
    times_s[20:30] = times_s[29] + np.arange(10) * 0.001
    paces = [pace.per_minute for pace in follow(times_s) if pace.walking]
    assert max(paces) < 113
    assert min(paces) > 107


def test_a_walker_is_stopped_within_three_steps_of_the_last():
    tracker, times_s = PaceTracker(), steps((100, 10))
    follow(times_s, tracker=tracker)
    tracker.advance(times_s[-1] + 1.3)
    assert tracker.pace.walking
    tracker.advance(times_s[-1] + 1.8)
    assert not tracker.pace.walking


def test_a_silent_link_is_not_a_stopped_walker():
    tracker, times_s = PaceTracker(), steps((100, 10))
    follow(times_s, tracker=tracker)
    tracker.observe(Activity(times_s[-1], 0.95))
    tracker.advance(times_s[-1] + 6)
    assert tracker.pace.walking
    tracker.advance(times_s[-1] + 12)
    assert not tracker.pace.walking


def test_a_forecast_counts_for_more_the_surer_it_is():
    def shift_s(sigma_s):
        tracker, times_s = PaceTracker(), steps((100, 10))
        follow(times_s[:-1], tracker=tracker)
        tracker.observe(Forecast(times_s[-1] + 0.04, times_s[-1] - 0.3, sigma_s))
        tracker.advance(times_s[-1] - 0.3)
        return tracker.pace.contact_s(tracker.pace.step + 1) - times_s[-1]

    assert shift_s(0.002) > 0.035
    assert 0 < shift_s(0.1) < 0.005


@given(
    st.lists(
        st.tuples(st.floats(-0.2, 3), st.sampled_from(["same", "other", "unknown"])), max_size=80
    )
)
def test_any_footfalls_give_a_sane_pace(gaps):
    times_s = np.cumsum([gap for gap, _ in gaps])
    for pace in follow(times_s.tolist(), [foot for _, foot in gaps]):
        assert 30 < pace.per_minute < 300
        assert 0 <= pace.confidence <= 1
        assert pace.contact_s(pace.step + 1) > pace.contact_s(pace.step)
