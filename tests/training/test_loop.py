import csv
from dataclasses import replace

import numpy as np
import pytest

torch = pytest.importorskip("torch")

from iola.core.errors import IolaError  # noqa: E402
from iola.detection.weights import load_weights, save_weights  # noqa: E402
from iola.training.loop import Task, arrays_of, fit  # noqa: E402
from iola.training.run import Run  # noqa: E402


class Doubling(Task):
    """Draws on both generators, and has momentum to carry over."""

    epochs = 4

    def __init__(self, scores=(1, 2, 3, 4), stop_at=None, scale=1.0):
        torch.manual_seed(0)
        self.network = torch.nn.Sequential(torch.nn.Dropout(0.2), torch.nn.Linear(1, 1))
        self.scores, self.stop_at, self.scale = scores, stop_at, scale

    def batches(self, rng):
        if self.progress == self.stop_at:
            raise KeyboardInterrupt
        return torch.tensor(rng.normal(size=(3, 8, 1)), dtype=torch.float32) * self.scale

    def losses(self, batch):
        return {"fit": (self.network(batch) - 2 * batch).square().mean(), "other": torch.tensor(1)}

    def validate(self):
        return {"score": self.scores[round(self.progress * self.epochs)]}

    def export(self, run, validation):
        save_weights(run.weights, "doubling", arrays_of(self.network), validation)


@pytest.fixture
def run(tmp_path):
    return Run("doubling", (), tmp_path / "run")


def test_a_resumed_run_ends_exactly_as_an_unbroken_one(run, tmp_path):
    whole = replace(run, folder=tmp_path / "whole")
    fit(Doubling(), whole)
    with pytest.raises(KeyboardInterrupt):
        fit(Doubling(stop_at=0.5), run)
    fit(Doubling(stop_at=0), replace(run, resume=True))
    assert run.weights.read_bytes() == whole.weights.read_bytes()
    assert run.log.read_text() == whole.log.read_text()


def test_another_seed_gives_other_weights(run, tmp_path):
    other = replace(run, folder=tmp_path / "other", seed=1)
    fit(Doubling(), run)
    fit(Doubling(), other)
    assert run.weights.read_bytes() != other.weights.read_bytes()


def test_the_best_epoch_is_kept_and_every_epoch_logged(run):
    fit(Doubling(scores=(np.nan, 9, 3, 4)), run)
    assert load_weights(run.weights).meta == {"score": 9}
    rows = list(csv.DictReader(run.log.read_text().splitlines()))
    assert [row["epoch"] for row in rows] == ["1", "2", "3", "4"]
    assert float(rows[0]["loss"]) == pytest.approx(float(rows[0]["fit_loss"]) + 1, abs=1e-4)


def test_a_loss_that_is_no_number_stops_the_run_with_a_message(run):
    with pytest.raises(IolaError, match="epoch 1"):
        fit(Doubling(scale=np.nan), run)


def test_a_run_resumes_only_as_it_was_begun(run):
    with pytest.raises(IolaError, match="nothing to resume"):
        fit(Doubling(), replace(run, resume=True))
    fit(Doubling(), run)
    with pytest.raises(IolaError, match="--seed 0"):
        fit(Doubling(), replace(run, resume=True, seed=1))


def test_a_checkpoint_saved_by_torch_is_never_unpickled(run):
    run.folder.mkdir()
    torch.save(Doubling().network.state_dict(), run.checkpoint)
    with pytest.raises(IolaError, match="cannot be read"):
        fit(Doubling(), replace(run, resume=True))
