import numpy as np
import pytest

from iola import load_walk
from iola.walks.labels import load_labels
from iola.walks.walk import FootfallWalk


def test_an_even_plan_reads_back_as_even_footfalls(iola, tmp_path):
    path = tmp_path / "walk.csv"
    assert iola("simulate", "120 for 2s", "--variability", 0, "-o", path).code == 0
    walk = load_walk(path)
    assert isinstance(walk, FootfallWalk)
    assert [step.time_s for step in walk.footfalls] == [0.5, 1, 1.5, 2]
    assert iola("simulate", "120", "for", "2s", "--variability", 0).out == path.read_text()


@pytest.mark.parametrize("placement", ["shoe", "body"])
def test_a_signal_lasts_the_whole_plan_and_has_its_true_steps_beside_it(iola, tmp_path, placement):
    path, plan = tmp_path / "walk.csv", "120 for 6s, stop for 4s"
    iola("simulate", plan, "--variability", 0, "--placement", placement, "--rate", 50, "-o", path)
    walk = load_walk(path)
    accel_g = walk.sensors[0].accel_g
    assert (walk.duration_s, len(accel_g)) == (pytest.approx(10), 501)
    assert accel_g[:300].std(axis=0).max() > 10 * accel_g[400:].std(axis=0).max()
    assert load_labels(walk).times_s == pytest.approx(np.arange(1, 13) / 2)


def test_the_seed_decides_the_walk(iola):
    first, again, other = (iola("simulate", "110 for 5s", "--seed", seed).out for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("name", ["walk.csv", "walk.steps.csv"])
def test_only_a_simulated_file_is_replaced(iola, tmp_path, name):
    arguments = ("simulate", "110 for 3s", "--placement", "shoe", "-o", tmp_path / "walk.csv")
    assert iola(*arguments).code == iola(*arguments).code == 0
    (tmp_path / name).write_text("time_s\n1.5\n")
    refused = iola(*arguments)
    assert (refused.code, "was not simulated" in refused.err) == (2, True)
    assert (tmp_path / name).read_text() == "time_s\n1.5\n"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["quickly"], "is not a leg"),
        (["stop for 5s"], "no steps"),
        (["110 for 5s", "--rate", 200], "--placement"),
        (["110 for 2h", "--placement", "shoe"], "60 minutes at most"),
        (["110 for 5s", "-o", "walk.wav"], "ends in .csv"),
    ],
)
def test_bad_input_names_its_cause_and_writes_nothing(
    iola, tmp_path, monkeypatch, arguments, cause
):
    monkeypatch.chdir(tmp_path)
    refused = iola("simulate", *arguments)
    assert (refused.code, refused.out) == (2, "")
    assert cause in refused.err
    assert not list(tmp_path.iterdir())
