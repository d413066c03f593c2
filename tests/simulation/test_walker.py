import numpy as np
import pytest

from iola.simulation.pace_plan import parse_plan
from iola.simulation.walker import Walker, simulate_footfalls


def step_times(plan, **options):
    return np.array([step.time_s for step in simulate_footfalls(parse_plan(plan), **options)])


def test_without_variability_steps_are_perfectly_even():
    times = step_times("120 for 2s, 100 for 1.2s, stop for 1.8s, 60 for 2s", variability=0)
    assert times == pytest.approx([0.5, 1, 1.5, 2, 2.6, 3.2, 6, 7])


def test_variability_is_the_spread_of_step_times_and_strides_are_correlated():
    steps = np.diff(step_times("110 for 30min", variability=0.02))
    strides = steps[:-1:2] + steps[1::2]
    assert 60 / steps.mean() == pytest.approx(110, rel=0.005)
    assert steps.std() / steps.mean() == pytest.approx(0.02, rel=0.1)
    assert np.corrcoef(strides[:-1], strides[1:])[0, 1] > 0.3
    assert abs(steps[::2].mean() / steps[1::2].mean() - 1) > 0.005


def test_the_first_and_last_steps_are_slower():
    steps = np.diff(step_times("110 for 20s, stop for 3s"))
    assert min(steps[0], steps[-1]) > 1.06 * np.median(steps)


def test_feet_alternate_and_a_seed_repeats():
    plan = parse_plan("110 for 3s, stop for 2s, 110 for 3s")
    steps = simulate_footfalls(plan, seed=3)
    assert {step.foot for step in steps[::2]} == {"same"}
    assert {step.foot for step in steps[1::2]} == {"other"}
    assert steps == simulate_footfalls(plan, seed=3) != simulate_footfalls(plan, seed=4)


def pace_beside_a_metronome(bpm):
    walker, times = Walker(110), []
    for beat_s in np.arange(0, 120, 60 / bpm):
        while walker.next_s <= beat_s:
            times.append(walker.step().time_s)
        walker.hear(beat_s)
    return 60 / np.diff(times[40:]).mean()


@pytest.mark.parametrize("bpm", [105, 115])
def test_a_walker_falls_in_with_a_near_beat(bpm):
    assert pace_beside_a_metronome(bpm) == pytest.approx(bpm, abs=0.2)


def test_a_walker_ignores_a_far_beat():
    assert pace_beside_a_metronome(150) == pytest.approx(110, rel=0.03)
