import json
from dataclasses import replace

import numpy as np
import pytest

from iola.analysis.step_count import cadence_from_sound
from iola.detection.microphone_network import CONTACT
from iola.detection.weights import save_weights
from tests.training.microphone.sounds import shipped, walk, write_walk


def cadence(times_s):
    return cadence_from_sound(np.sort(times_s))


@pytest.mark.parametrize("seed", range(4))
def test_missed_and_doubled_steps_leave_the_cadence_alone(seed):
    random = np.random.default_rng(seed)
    steps_s = np.arange(0, 60, 0.5) + random.normal(0, 0.008, 120)
    missed_s = steps_s[random.random(120) > 0.4]
    doubled_s = np.concatenate([steps_s, steps_s[random.random(120) < 0.15] + 0.25])
    assert [cadence(missed_s), cadence(doubled_s)] == pytest.approx([120, 120], rel=0.02)


def test_a_limp_and_changes_of_pace_are_not_taken_for_missed_steps():
    assert cadence(np.cumsum([0.35, 0.65] * 20)) == pytest.approx(120)
    assert cadence(np.cumsum([1 / 3] * 40 + [2 / 3] * 40 + [0.5] * 30)) == pytest.approx(120)


def test_count_gives_contact_time_only_from_a_model_that_has_learnt_it(iola, tmp_path):
    arrays = {name: each.copy() for name, each in shipped().arrays.items()}
    arrays["head.weight"][CONTACT], arrays["head.bias"][CONTACT] = 0, -1
    taught = replace(shipped(), arrays=arrays, meta={**shipped().meta, "contact": True})
    model, path = tmp_path / "taught.npz", write_walk(tmp_path / "run.wav", walk())
    save_weights(model, taught.kind, taught.arrays, taught.meta)
    plain = json.loads(iola("count", path, "--json").out)
    assert set(plain) == {"steps", "cadence"} and "ground" not in iola("count", path).out
    counted = json.loads(iola("count", path, "--json", "--model", model).out)
    assert counted == {**plain, "contact_s": 0.2}
    assert iola("count", path, "--model", model).out.endswith(", 200 ms on the ground\n")


def test_the_shipped_baseline_can_be_named_for_count_and_detect(iola, tmp_path):
    path, true_s = write_walk(tmp_path / "run.wav", walk()), walk().steps_s
    counted = json.loads(iola("count", path, "--json", "--model", "canrun").out)
    assert counted == pytest.approx({"steps": len(true_s), "cadence": 120}, rel=0.07)
    rows = [line.split(",") for line in iola("detect", path, "--model", "canrun").out.split()[1:]]
    assert len(rows) == counted["steps"] and all(float(b) > float(a) + 0.9 for a, b, _ in rows)
    (tmp_path / "taps.csv").write_text("time_s\n1\n1.5\n2\n2.5\n")
    assert "needs a sound file" in iola("count", tmp_path / "taps.csv", "--model", "canrun").err
