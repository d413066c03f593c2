import json

import numpy as np
import pytest

torch = pytest.importorskip("torch")

from iola.detection.gate import ConvLSTM  # noqa: E402
from iola.detection.weights import load_weights  # noqa: E402
from iola.training.corpus import load_examples, split  # noqa: E402
from iola.training.index import find_recordings  # noqa: E402
from iola.training.papers.tasks import TASKS, best_threshold  # noqa: E402
from iola.training.papers.tester import one_for_each_peak  # noqa: E402
from iola.training.run import Run, train  # noqa: E402
from tests.training.labelled_walks import write_corpus, write_paper_walk  # noqa: E402


def task_for(model, source):
    examples = load_examples(find_recordings([source], "train"))
    return TASKS[model](*split(examples, 0), Run(model, (), source))


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    run = Run("conv-lstm", (write_paper_walk(folder / "walk.csv", 16),), folder / "run", epochs=1)
    train(run)
    return run


def test_the_metadata_is_what_the_papers_app_reads(trained):
    metadata = json.loads((trained.folder / "metadata.json").read_text())
    assert list(metadata) == ["window", "stride", "threshold", "scaler"]
    assert (metadata["window"], metadata["stride"]) == (600, 150)
    assert 0.01 <= metadata["threshold"] <= 0.9
    # Bursts of ten, 50 ms apart, are learnt from as they come, just as the app will feed them.
    assert metadata["scaler"]["mean"][4] == pytest.approx(5, abs=0.1)
    assert metadata["scaler"]["scale"][4] == pytest.approx(15, abs=0.1)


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
    assert holds_one[task.draw(np.random.default_rng(0))].mean() == pytest.approx(0.5, abs=0.06)


def test_the_rate_halves_after_six_epochs_without_gain(tmp_path):
    task = task_for("cnn", write_corpus(tmp_path))
    assert [task.learning_rate([0.5] * n, 50) for n in (0, 6, 7, 500)] == [1e-3, 1e-3, 5e-4, 1e-6]


def test_the_threshold_is_the_lowest_with_the_best_f1():
    likely = np.array([0.1, 0.305, 0.6, 0.7], np.float32)
    assert best_threshold(likely, np.array([False, False, True, True])) == (1, 0.31)


def test_a_broad_peak_is_one_detection_at_its_top():
    likely = np.array([0, 0.6, 0.9, 0.7, 0, 0, 0, 0.6, 0.2], np.float32)
    assert one_for_each_peak(np.arange(9) / 10, likely, 0.5) == [2, 7]
