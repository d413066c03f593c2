import numpy as np
import pytest

from iola.training.microphone import inference
from iola.training.microphone.evaluate import evaluate
from tests.training.microphone.sounds import shipped, walk, write_walk


def test_a_missed_step_costs_its_share_of_the_cadence():
    true_s, at_s = np.arange(0.25, 20, 0.5), np.array([15.0])
    paces = inference.counted(np.delete(true_s, 20), at_s)
    assert inference.accuracies(paces, true_s, at_s) == pytest.approx(18 / 19)


def test_cadence_is_read_only_over_unbroken_labelled_walking():
    true_s = np.concatenate([np.arange(0.5, 14.1, 0.5), np.arange(20, 40, 0.5)])
    times_s = inference.readout_times_s(true_s, np.array([[0, 32]]))
    assert times_s.tolist() == [12, 13, 14, 15, 30, 31, 32]


def test_evaluate_scores_a_labelled_recording(tmp_path):
    mix = walk(duration_s=14.0)
    text = evaluate(shipped(), [write_walk(tmp_path / "run.wav", mix, mix.steps_s[1:])])
    assert f"{len(mix.steps_s) - 1} found, 0 missed" in text
    assert "Cadence accuracy, pace tracked" in text and "contact" not in text
