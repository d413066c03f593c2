"""Wrists, shins and movement that is no walk. The files in `walks` are synthetic."""

from pathlib import Path

import pytest

from iola.analysis.step_count import count
from iola.core.sensing import decoder
from iola.profile import Profile
from iola.simulation.gait import sensor_signal
from iola.training.scoring import median, score
from iola.walks.read import load_walk
from iola.walks.walk import MotionWalk
from tests.detection.walking import observed, signal, steps, times_s


def counted(name):
    return count(load_walk(Path(__file__).parent / "walks" / f"{name}.csv.gz"), Profile())


@pytest.mark.parametrize(
    ("name", "fewest"), [("wrist_arm_swing_12hz", 18), ("shin_soft_half_cadence", 17)]
)
def test_a_swinging_wrist_and_a_soft_shin_give_their_count_and_cadence(name, fewest):
    result = counted(name)
    assert fewest <= result.steps <= 18
    assert result.cadence == pytest.approx(110, rel=0.03)


def test_a_count_does_not_look_back_into_the_rest_before_a_walk():
    walk = [step for step in steps(110, to_s=30) if not 12 < step.time_s < 18]
    counted = count(MotionWalk(None, (sensor_signal(walk, "body"),)), Profile())
    assert len(walk) - 2 <= counted.steps <= len(walk)


@pytest.mark.parametrize("name", ["shaken_phone_4hz", "pedalling_pocket_80rpm"])
def test_half_a_minute_of_shaking_or_pedalling_is_no_walk(name):
    assert counted(name).steps <= 1


@pytest.mark.parametrize("placement", ["shoe", "body"])
def test_forty_steps_a_minute_are_all_found(placement):
    walk = steps(40, to_s=40)
    found = observed(sensor_signal(walk, placement))
    assert score(times_s(found), times_s(walk), 0.15, spans_s=[[7, 37]]).f1 == 1


def test_the_bodys_steps_are_neither_early_nor_late():
    errors_s = score(times_s(observed(signal("body"))), times_s(steps()), 0.15).errors_s
    assert abs(median(errors_s)) < 0.015


def test_a_placement_outlasts_seconds_of_doubt_but_follows_a_sensor_that_has_moved():
    reader, outputs = decoder.Decoder("auto", 0.5), [-9.0] * decoder.OUTPUTS
    outputs[decoder.WALKING] = 9.0
    for seconds, odds, on_shoe in ((20, 9.0, True), (5, -9.0, True), (5, -9.0, False)):
        outputs[decoder.ON_SHOE] = odds
        for _ in range(50 * seconds):
            reader.read(outputs, 0.0, 0.0)
        assert reader.on_shoe == on_shoe
