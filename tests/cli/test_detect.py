import csv
import json

import numpy as np
import pytest

from iola.core.observations import Footfall
from iola.detection.choose import detect
from iola.detection.weights import save_weights
from iola.profile import Profile
from iola.readings import Samples
from iola.simulation.gait import sensor_signal
from iola.training.scoring import median_offset_s, score
from iola.walks.read import load_walk
from iola.walks.walk import MotionWalk
from tests.detection.walking import signal, steps, times_s, write_walk


@pytest.fixture
def walk(tmp_path):
    return write_walk(tmp_path / "walk.csv", signal())


def test_detect_prints_when_each_foot_landed_and_when_that_was_known(iola, walk):
    rows = list(csv.DictReader(iola("detect", walk).out.splitlines()))
    assert list(rows[0]) == ["time_s", "reported_s", "foot"]
    assert all(float(row["time_s"]) < float(row["reported_s"]) for row in rows)
    own_s = [float(row["time_s"]) for row in rows if row["foot"] == "same"]
    assert own_s == pytest.approx(times_s(steps(), "same"), abs=0.03)


def test_presses_never_steer_detection(iola, walk, tmp_path):
    pressed = write_walk(tmp_path / "pressed.csv", signal(), np.arange(1, 19, 0.7))
    assert iola("detect", pressed).out == iola("detect", walk).out


@pytest.mark.parametrize("placement", ["shoe", "body"])
def test_count_gives_both_feet_wherever_the_sensor_is(iola, tmp_path, placement):
    walk = write_walk(tmp_path / "walk.csv", signal(placement))
    counted = json.loads(iola("count", walk, "--json").out)
    assert counted == {
        "steps": pytest.approx(len(steps()), abs=1),
        "cadence": pytest.approx(110, abs=0.5),
    }


@pytest.mark.parametrize(
    ("foot", "apart_s", "said"),
    [("same", 60 / 55, "40 steps, 110.0 a minute\n"), ("unknown", 1, "20 steps, 60.0 a minute\n")],
)
def test_a_list_of_one_foots_steps_counts_double(iola, tmp_path, foot, apart_s, said):
    path = tmp_path / "steps.csv"
    path.write_text("time_s,foot\n" + "".join(f"{n * apart_s},{foot}\n" for n in range(20)))
    assert iola("count", path).out == said


def test_standing_still_counts_nothing(iola, tmp_path):
    walk = write_walk(tmp_path / "walk.csv", sensor_signal([], "shoe", duration_s=5))
    assert json.loads(iola("count", walk, "--json").out) == {"steps": 0, "cadence": 0}


def test_two_shoes_give_each_step_once():
    swapped = [
        Footfall(s.time_s, s.time_s, "same" if s.foot == "other" else "other") for s in steps()
    ]
    second = sensor_signal(swapped, "shoe", duration_s=20, seed=1)
    walk = MotionWalk(None, (signal(), Samples(second.arrival_s, second.accel_g, sensor=1)))
    found = list(detect(walk, Profile()))
    for foot in ("same", "other"):
        assert score(times_s(found, foot), times_s(steps(), foot), 0.03, spans_s=[[3, 20]]).f1 == 1


@pytest.mark.parametrize(("kind", "said"), [("triage", "cannot find"), ("footfall", "not a whole")])
def test_a_model_that_will_not_do_gets_a_message(iola, walk, tmp_path, kind, said):
    save_weights(tmp_path / "model.npz", kind, {})
    outcome = iola("detect", walk, "--model", tmp_path / "model.npz")
    assert (outcome.code, outcome.out) == (2, "")
    assert said in outcome.err


def test_the_papers_walk_agrees_with_its_presses(data):
    walk = load_walk(data / "walks/iolawalker/test200hz.csv")
    found_s = times_s(detect(walk, Profile()), "same")
    assert score(found_s - median_offset_s(found_s, walk.presses_s), walk.presses_s, 0.075).f1 > 0.9
