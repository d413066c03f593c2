import numpy as np
import pytest

from iola.core.sensing import decoder
from iola.core.sensing.features import HINTS
from iola.core.sensing.footfalls import FeatureFrames
from iola.detection.motion import NumpyNetwork, compress
from iola.detection.timed import clocked
from iola.detection.weights import Weights
from iola.readings import plain
from iola.simulation.gait.shapes import RATE_HZ
from iola.training.footfall.batches import inputs_of
from iola.training.footfall.episode import ALWAYS, GroundTruth, targets
from iola.training.footfall.labels import IMPACT_AFTER_S, by_impact, snap, steps_by_bounce
from iola.training.footfall.recorded import evenly
from iola.training.footfall.truth import retimed
from iola.training.scoring import score
from tests.detection.walking import signal, steps, times_s, write_walk


def test_training_sees_the_features_that_the_detector_sees():
    live = compress(np.float32([frame[0] for frame in FeatureFrames("shoe").feed(plain(signal()))]))
    even_g = clocked(signal()).resampled(100).accel_g
    side_by_side = inputs_of(even_g[:, :, None], np.float32([HINTS["shoe"]]))
    assert np.allclose(side_by_side[:, 0], live, atol=0.02)


def test_targets_time_both_feet_and_teach_nothing_outside_the_labels():
    truth = GroundTruth("shoe", np.array([1.0, 1.5, 2.0]), np.array([True, False, True]), ALWAYS)
    own, other = targets(truth, np.array([1.56]))[0, : 2 * decoder.GROUP].reshape(2, -1)
    assert (own[decoder.LANDED], own[decoder.UNTIL]) == pytest.approx((0, 0.44))
    assert (other[decoder.LANDED], other[decoder.SINCE]) == pytest.approx((1, 0.06))
    unlabelled = GroundTruth("body", truth.times_s, truth.own, np.array([[5.0, 9.0]]))
    assert np.isnan(targets(unlabelled, np.array([1.56]))[0, : decoder.ON_SHOE]).all()


def test_late_scattered_presses_snap_to_their_contacts():
    contacts_s = times_s(steps(), "same")[1:-1]
    presses_s = contacts_s + np.random.default_rng(0).normal(0.2, 0.04, len(contacts_s))
    errors_s = snap(evenly(signal()), presses_s) - contacts_s
    assert np.abs(errors_s).max() < 0.03
    assert errors_s.std() < 0.008


@pytest.mark.parametrize("pace", [95, 125, 170])
def test_a_bodys_bounce_labels_its_steps(pace):
    found_s, _ = steps_by_bounce(evenly(signal("body", pace)), 60 / pace * 1.05)
    assert score(found_s, times_s(steps(pace)), 0.06, spans_s=[[3, 17]]).f1 == 1


def test_early_labels_are_moved_to_the_impact_unless_there_is_none():
    true_s, time_s = np.arange(1, 11) * 0.5, np.arange(6 * RATE_HZ) / RATE_HZ
    after_s = time_s[:, None] - true_s - IMPACT_AFTER_S["thigh"]
    accel_g = (1 + np.exp(-((after_s / 0.03) ** 2)).sum(axis=1))[:, None] * [0, 0, 1]
    assert by_impact(accel_g, true_s - 0.035, "thigh") == pytest.approx(true_s, abs=0.006)
    assert by_impact(accel_g, true_s + 0.06, "thigh") == pytest.approx(true_s + 0.06)


def test_a_teacher_moves_late_labels_but_its_stray_steps_and_silences_do_not():
    true_s = np.arange(1, 11) * 0.5
    taught_s = true_s + np.r_[0.01, 0.09, np.zeros(8)]
    assert retimed(true_s + 0.05, taught_s, each_step=False) == pytest.approx(true_s)
    assert retimed(true_s + 0.05, taught_s, each_step=True)[:2] == pytest.approx([0.51, 1.0])
    assert retimed(true_s + 0.05, taught_s[:3], each_step=True) == pytest.approx(true_s + 0.05)


def test_numpy_runs_the_network_that_torch_trained():
    torch = pytest.importorskip("torch")
    from iola.training.footfall.network import FootfallNetwork
    from iola.training.loop import arrays_of

    trained = FootfallNetwork()
    inputs = compress(
        np.float32([frame[0] for frame in FeatureFrames("auto").feed(plain(signal()))])
    )
    running = NumpyNetwork(Weights("footfall", arrays_of(trained)))
    expected = trained(torch.from_numpy(inputs[:, None]))[0][:, 0].detach().numpy()
    assert np.allclose(running.conclude(running.remember(inputs)), expected, atol=1e-4)


def test_training_on_pressed_walks_learns_and_repeats_exactly(iola, tmp_path, monkeypatch):
    pytest.importorskip("torch")
    from iola.training.footfall import sensing, train

    monkeypatch.setattr(train, "EPISODES", 6)
    monkeypatch.setattr(sensing, "_JOURNEYS", 2)
    presses_s = times_s(steps(), "same") + 0.1
    walks = [write_walk(tmp_path / f"{n}.csv", signal(seed=n), presses_s) for n in range(2)]
    for folder in "ab":
        assert iola("train", *walks, "-o", tmp_path / folder, "--epochs", 2).code == 0
    assert (tmp_path / "a/model.npz").read_bytes() == (tmp_path / "b/model.npz").read_bytes()
    assert iola("detect", walks[0], "--model", tmp_path / "a/model.npz").code == 0
    start = ("--start-from", tmp_path / "a/model.npz")
    assert iola("train", *walks, "-o", tmp_path / "c", "--epochs", 1, *start).code == 0
    # Both first epochs hold the same episodes.
    before, after = ((tmp_path / run / "log.csv").read_text().split()[1] for run in "ac")
    assert float(after.split(",")[2]) < float(before.split(",")[2])
