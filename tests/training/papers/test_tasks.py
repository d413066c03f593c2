import json
from dataclasses import replace

import numpy as np
import pytest

torch = pytest.importorskip("torch")

from benchmarks.paper_app import dings_s  # noqa: E402
from iola.detection.gate import ConvLSTM, Scaler  # noqa: E402
from iola.detection.weights import load_weights  # noqa: E402
from iola.training.corpus import load_examples, split  # noqa: E402
from iola.training.index import find_recordings  # noqa: E402
from iola.training.papers.export import export_torchscript  # noqa: E402
from iola.training.papers.tasks import PortableTask, PublishedTask, best_threshold  # noqa: E402
from iola.training.papers.tester import one_for_each_peak  # noqa: E402
from iola.training.run import Run, train  # noqa: E402
from tests.detection.test_gate import samples_and_steps  # noqa: E402
from tests.training.labelled_walks import write_corpus, write_paper_walk  # noqa: E402


def task_for(model, source):
    examples = load_examples(find_recordings([source], "train"))
    return PublishedTask(*split(examples, 0), Run(model, (), source))


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    run = Run("conv-lstm", (write_paper_walk(folder / "walk.csv", 16),), folder / "run", epochs=1)
    train(run)
    return run


def test_the_metadata_is_what_the_papers_trainer_writes(trained):
    metadata = json.loads((trained.folder / "metadata.json").read_text())
    assert list(metadata) == ["window", "stride", "threshold", "scaler"]
    assert (metadata["window"], metadata["stride"]) == (600, 150)
    assert 0.01 <= metadata["threshold"] <= 0.9
    # Bursts of ten, 50 ms apart, are learnt from as they come, just as the app will feed them.
    assert metadata["scaler"]["mean"][4] == pytest.approx(5, abs=0.1)
    assert metadata["scaler"]["scale"][4] == pytest.approx(15, abs=0.1)


def test_the_app_is_given_a_scaler_for_gaps_in_seconds(trained):
    trainers, apps = (
        json.loads((trained.folder / name).read_text())["scaler"]
        for name in ("metadata.json", "metadata_refined_v2.json")
    )
    for part in ("mean", "scale"):
        assert apps[part] == pytest.approx([*trainers[part][:4], trainers[part][4] / 1000])


class SharpPeaks(torch.nn.Module):
    """Sure of a footfall only at the few samples over 3 g."""

    def forward(self, windows):
        at_sample = 20 * (windows[..., 3] - 3)
        return at_sample, at_sample.amax(dim=1)


@pytest.mark.filterwarnings("ignore:.*torch.jit")
def test_the_app_sounds_for_peaks_too_sharp_for_its_gate(tmp_path):
    export_torchscript(SharpPeaks(), Scaler(np.zeros(5), np.ones(5)), 0.9, tmp_path)
    samples, steps_s = samples_and_steps()
    assert dings_s(tmp_path, samples) == pytest.approx(steps_s + 0.12, abs=0.04)
    (tmp_path / "model.pt").replace(tmp_path / "refined_v2_ts.pt")
    assert not len(dings_s(tmp_path, samples))


def test_varied_windows_face_every_way_and_keep_their_targets(tmp_path, monkeypatch):
    monkeypatch.setattr("iola.training.papers.windows.SHOES_A_PERSON", 0)
    examples = load_examples(find_recordings([write_corpus(tmp_path, 30)], "train"))
    task = PortableTask(*split(examples, 0), Run("conv-lstm", (), tmp_path))
    windows, targets = map(torch.cat, zip(*task.batches(np.random.default_rng(0)), strict=True))
    features = windows.numpy() * task.training.scaler.scale + task.training.scaler.mean
    gravity_g = np.median(features[..., :3], axis=1)
    assert gravity_g.mean(axis=0) == pytest.approx([0, 0, 0], abs=0.12)
    assert gravity_g.std(axis=0) == pytest.approx([3**-0.5] * 3, abs=0.08)
    assert np.median(features[..., 3][targets == 1]) == pytest.approx(4, abs=0.3)


def test_simulated_shoes_join_exact_labels_but_not_presses(tmp_path):
    shares = []
    for source in (write_corpus(tmp_path, 12), write_paper_walk(tmp_path / "pressed.csv")):
        examples = load_examples(find_recordings([source], "train"))
        people = PortableTask(*split(examples, 0), Run("cnn", (), tmp_path)).training.people
        shares.append(np.mean([person.startswith("simulated") for person in set(people)]))
    assert shares == [0.5, 0]


def test_a_resumed_run_keeps_its_recipe(tmp_path):
    run = Run("cnn", (write_corpus(tmp_path),), tmp_path / "run", epochs=1, as_published=True)
    train(run)
    train(replace(run, epochs=3, resume=True, as_published=False))
    rates = [line.split(",")[1] for line in run.log.read_text().splitlines()[1:]]
    assert rates == ["0.001"] * 3


@pytest.mark.filterwarnings("ignore:.*torch.jit")
@pytest.mark.parametrize("length", [100, 600])
def test_the_torchscript_and_the_numpy_network_agree(trained, length):
    scaler = json.loads((trained.folder / "metadata.json").read_text())["scaler"]
    scaled = np.random.default_rng(0).normal(0, 5, (length, 5)).astype(np.float32)
    at_sample, in_window = torch.jit.load(trained.folder / "model.pt")(torch.tensor(scaled)[None])
    features = (scaled * scaler["scale"] + scaler["mean"]).astype(np.float32)
    ours = ConvLSTM(load_weights(trained.weights))(features)
    assert ours[0] == pytest.approx(at_sample[0].sigmoid().detach().numpy(), abs=1e-6)
    assert ours[1] == pytest.approx(in_window.sigmoid().item(), abs=1e-6)


def test_windows_follow_the_papers_count_and_mark_one_sample_for_each_footfall(tmp_path):
    windows = task_for("conv-lstm", write_paper_walk(tmp_path / "walk.csv", 20)).training
    assert len(windows) == (3200 - 600) // 150 + 1
    features, targets = windows.take(np.array([0]))
    assert (features.shape, targets.sum().item()) == ((1, 600, 5), windows.footfalls[0])
    assert windows.footfalls[0] == 2


def test_a_gap_that_never_varied_in_training_cannot_upset_the_app(tmp_path):
    scaler = task_for("conv-lstm", write_corpus(tmp_path)).training.scaler
    assert abs(scaler(np.array([0, 0, 1, 1, 50], np.float32))[4]) < 1e-3


def test_the_logistic_model_draws_as_many_windows_with_a_footfall_as_without(tmp_path):
    task = task_for("logistic", write_corpus(tmp_path, 20))
    holds_one = task.training.footfalls > 0
    assert holds_one.mean() < 0.3
    drawn = torch.cat([targets for _, targets in task.batches(np.random.default_rng(0))])
    assert drawn.amax(dim=1).mean().item() == pytest.approx(0.5, abs=0.06)


def test_the_rate_halves_after_six_epochs_without_gain(tmp_path):
    task = task_for("cnn", write_corpus(tmp_path))
    assert [task.learning_rate([0.5] * n, 50) for n in (0, 6, 7, 500)] == [1e-3, 1e-3, 5e-4, 1e-6]


def test_the_threshold_is_the_lowest_with_the_best_f1():
    likely = np.array([0.1, 0.305, 0.6, 0.7], np.float32)
    assert best_threshold(likely, np.array([False, False, True, True])) == (1, 0.31)


def test_a_broad_peak_is_one_detection_at_its_top():
    likely = np.array([0, 0.6, 0.9, 0.7, 0, 0, 0, 0.6, 0.2], np.float32)
    assert one_for_each_peak(np.arange(9) / 10, likely, 0.5) == [2, 7]
