import json
from dataclasses import replace

import numpy as np
import pytest

from iola.core.sensing import decoder
from iola.detection.choose import motion_weights
from iola.detection.weights import save_weights
from iola.profile import Profile, load_profile, save_profile
from iola.simulation.gait import sensor_signal
from iola.training.footfall import refit
from tests.detection.walking import steps, times_s, write_walk

STEPS = steps(to_s=50)
PRESSES_S = times_s(STEPS, "same")
PRESSES_S += np.random.default_rng(0).normal(0.15, 0.04, len(PRESSES_S))


@pytest.fixture(autouse=True)
def brief(monkeypatch):
    monkeypatch.setattr(refit, "REHEARSED", 6)
    monkeypatch.setattr(refit, "UPDATES", 400)


@pytest.fixture
def deaf(tmp_path):
    """The shipped model, made to miss the steps."""
    weights = motion_weights(Profile())
    bias = weights.array("head.bias").copy()
    bias[decoder.LANDED : decoder.WALKING : decoder.GROUP] -= 14
    save_weights(
        tmp_path / "deaf.npz", "footfall", {**weights.arrays, "head.bias": bias}, weights.meta
    )
    return tmp_path / "deaf.npz"


def walk_on(placement, tmp_path, presses_s=()):
    return write_walk(tmp_path / "walk.csv", sensor_signal(STEPS, placement), presses_s)


def counted(iola, *arguments):
    return json.loads(iola("count", "--json", *arguments).out)["steps"]


@pytest.mark.parametrize("placement", ["shoe", "body"])
@pytest.mark.parametrize("by_count", [False, True])
def test_late_presses_or_a_count_teach_a_model_that_missed_the_steps(
    iola, tmp_path, deaf, placement, by_count
):
    walk = walk_on(placement, tmp_path, () if by_count else PRESSES_S)
    assert counted(iola, walk, "--model", deaf) < len(STEPS) / 2
    count = ["--steps", len(STEPS)] if by_count else []
    assert "is kept" in iola("calibrate", walk, "--model", deaf, "--profile", "me", *count).out
    rows = [row.split(",") for row in iola("detect", walk, "--profile", "me").out.split()[1:]]
    assert len(rows) == pytest.approx(len(STEPS), abs=3)
    misses_s = [np.abs(times_s(STEPS) - float(row[0])).min() for row in rows]
    assert np.median(misses_s) < 0.03


def test_a_fit_that_is_no_better_leaves_the_profile_as_it_was(iola, tmp_path):
    mine = replace(Profile(), tightness=0.9, latency_ms={"buds": 180})
    save_profile(mine, "me")
    assert "unchanged" in iola("calibrate", walk_on("shoe", tmp_path, PRESSES_S), "-o", "me").out
    assert load_profile("me") == mine


def test_a_wrong_count_is_not_learnt(iola, tmp_path):
    outcome = iola("calibrate", walk_on("body", tmp_path), "--steps", round(0.8 * len(STEPS)))
    assert "unchanged" in outcome.out


@pytest.mark.parametrize(
    ("arguments", "said"),
    [([], "or give --steps"), (["--steps", 45], "Count both feet"), (["--steps", 900], "a minute")],
)
def test_a_walk_that_cannot_teach_gets_a_message(iola, tmp_path, arguments, said):
    outcome = iola("calibrate", walk_on("body", tmp_path), *arguments)
    assert outcome.code == 2
    assert said in outcome.err


def test_the_walk_is_never_replaced_by_the_profile(iola, tmp_path):
    walk = walk_on("shoe", tmp_path, PRESSES_S)
    assert "is an input" in iola("calibrate", walk, "--profile", walk).err
