from dataclasses import replace

import numpy as np
import pytest

from benchmarks.bench_contact import contact_run
from iola.analysis.canrun import Canrun
from iola.analysis.gait import GaitDetector
from iola.analysis.windows import window_rows
from iola.detection.microphone_network import (
    CONTACT,
    STEP,
    MicrophoneNetwork,
    Normaliser,
    hop_times_s,
)
from iola.detection.spectrum import spectrogram
from iola.detection.weights import load_weights
from iola.training.microphone.signals import RATE_HZ
from iola.training.microphone.tracks import Track
from tests.training.microphone.sounds import shipped, walk, write_library, write_walk

torch = pytest.importorskip("torch")

from iola.training.microphone import networks, step_task, train, window_tasks  # noqa: E402


@pytest.fixture(autouse=True)
def brief(monkeypatch):
    monkeypatch.setattr(step_task, "BATCH_SCENES", 2)
    monkeypatch.setattr(step_task, "FRESH", (1, 2))
    monkeypatch.setattr(step_task, "ADAPTING", (1, 2))
    monkeypatch.setattr(window_tasks, "EPOCH_BATCHES", 1)
    monkeypatch.setattr(train, "GRADED_CLIPS", 16)


def in_torch(network, name, inputs):
    network.load_state_dict({key: torch.tensor(x) for key, x in shipped(name).arrays.items()})
    with torch.no_grad():
        return network(torch.from_numpy(inputs)[None])


def test_numpy_hears_what_torch_was_trained_to():
    power = spectrogram(walk().sound, RATE_HZ)
    outputs, _ = in_torch(networks.StepNetwork(), "microphone", Normaliser()(power))
    network = MicrophoneNetwork(shipped())
    heard = [network.head(network(hop))[0] for hop in power.reshape(-1, 2, power.shape[1])]
    assert np.array(heard) == pytest.approx(outputs[0].numpy(), abs=1e-2)
    window, rows = power[:300], window_rows(power[:300])
    contact = in_torch(networks.ContactNetwork(), "canrun", rows).sigmoid()[0].numpy()
    assert Canrun(shipped("canrun")).contact(window) == pytest.approx(contact, abs=1e-3)
    gait = in_torch(networks.GaitNetwork(), "gait", rows).sigmoid().item()
    assert 1 - GaitDetector(shipped("gait"))(window) == pytest.approx(1 - gait, rel=0.02, abs=1e-6)


def test_targets_peak_on_the_steps_and_give_contact_time_only_once_it_has_ended():
    track = Track(np.ones((300, 64), np.float32), np.array([1.0]), spans_s=np.array([[0, 2]]))
    now_s, targets = hop_times_s(150), step_task.step_targets(track)
    assert now_s[np.nanargmax(targets[:, STEP])] == pytest.approx(1)
    assert np.isnan(targets[now_s > 2.01]).all() and np.isnan(targets[:, CONTACT]).all()
    contact = step_task.step_targets(replace(track, ends_s=np.array([1.35])))[:, CONTACT]
    assert np.isnan(contact[now_s < 1.35]).all() and np.nanmax(contact) == pytest.approx(2)


@pytest.mark.parametrize("model", ["microphone", "canrun", "gait", "triage"])
def test_each_model_trains_from_a_library_without_opening_its_test_rows(iola, tmp_path, model):
    write_library(tmp_path)
    (tmp_path / "floor4_0.wav").unlink()
    done = iola("train", tmp_path, "--model", model, "--epochs", 1, "-o", tmp_path / "run")
    assert done.code == 0, done.err
    assert load_weights(tmp_path / "run" / "model.npz").kind == model


def test_labels_with_ends_teach_contact_time(iola, tmp_path):
    mix, ends_s = contact_run(np.random.default_rng(0), 12)
    rows = "".join(f"{step},{end}\n" for step, end in zip(mix.steps_s, ends_s, strict=True))
    (tmp_path / "run.steps.csv").write_text("time_s,end_s\n" + rows)
    sound = write_walk(tmp_path / "run.wav", mix)
    assert iola("train", sound, "--model", "microphone", "-o", tmp_path / "out").code == 0
    assert "contact_loss" in (tmp_path / "out" / "log.csv").read_text()
    done = iola("evaluate", sound, "--model", tmp_path / "out" / "model.npz")
    assert "Ground contact time" in done.out


def test_the_triage_filter_leaves_out_noisy_recordings(iola, tmp_path):
    for seed, snr_db in enumerate((20, 20, -15)):
        mix = walk(snr_db=snr_db, seed=seed)
        write_walk(tmp_path / f"{seed}.wav", mix, mix.steps_s)
    done = iola("train", tmp_path, "--model", "microphone", "--triage", "-o", tmp_path / "out")
    assert done.code == 0 and "keeps 2 of 3" in done.err
