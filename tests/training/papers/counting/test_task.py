from pathlib import Path

import numpy as np
import pytest

torch = pytest.importorskip("torch")

from benchmarks.folds import counters_without  # noqa: E402
from iola.analysis import counter  # noqa: E402
from iola.detection.weights import Weights  # noqa: E402
from iola.training.index import Recording  # noqa: E402
from iola.training.loop import arrays_of  # noqa: E402
from iola.training.papers.counting.network import CounterNetwork  # noqa: E402
from iola.training.papers.counting.signals import CountedSignal, read_table  # noqa: E402
from iola.training.papers.counting.task import PaperRecipe, QuickRecipe  # noqa: E402
from iola.training.run import Run  # noqa: E402


def waves(count, frames=300):
    """Walks of one length, which only counting can tell apart."""
    turns = np.linspace(0, 2 * np.pi, frames, dtype=np.float32)
    return [
        CountedSignal(Recording(Path(), str(index % 2)), np.sin(int(steps) * turns), int(steps))
        for index, steps in enumerate(np.random.default_rng(0).integers(14, 30, count))
    ]


@pytest.mark.parametrize("attention", [True, False])
def test_numpy_counts_as_torch_does_whatever_the_length_and_padding(attention, monkeypatch):
    monkeypatch.setattr(counter, "PIECE_FRAMES", 50)
    torch.manual_seed(0)
    network = CounterNetwork(8, attention)
    with torch.no_grad():
        for parameter in network.parameters():
            parameter *= 3
        network.steps.bias += 100
    signals, lengths = torch.rand(3, 200), torch.tensor([200, 77, 2])
    for row, length in zip(signals, lengths, strict=True):
        row[:length] = torch.from_numpy(counter.normalised(row[:length].numpy()))
    count = counter.Counter(Weights("counter", arrays_of(network)))
    ours = [count(5 * row[:n].numpy() + 1) for row, n in zip(signals, lengths, strict=True)]
    assert ours == pytest.approx(network(signals, lengths).tolist(), abs=1e-3)


def test_the_default_recipe_is_the_papers():
    task = PaperRecipe(waves(20), [], "counter")
    assert (task.epochs, task.network.lstm.hidden_size, task.network.lstm.num_layers) == (
        250,
        128,
        2,
    )
    assert [len(batch) for batch in task.batches(np.random.default_rng(0))] == [16, 4]
    rates = [task.learning_rate([0] * done, 250) for done in (0, 74, 75, 150)]
    assert rates == pytest.approx([1e-3, 1e-3, 1e-4, 1e-5])


def test_a_stretched_crop_is_given_the_steps_that_it_holds():
    for batch in QuickRecipe(waves(8, 400), [], "counter").batches(np.random.default_rng(0)):
        for crop, steps in batch:
            assert np.count_nonzero(np.diff(crop > 0.5)) / 2 == pytest.approx(steps, abs=0.6)


def test_counts_alone_teach_it_to_count_walks_that_it_never_met(tmp_path, monkeypatch):
    monkeypatch.setattr(QuickRecipe, "SIZE", 16)
    monkeypatch.setattr(QuickRecipe, "CROP_BATCH", 8)
    counted_signals = waves(80)
    run = Run("counter", (), tmp_path, epochs=40, quick=True)
    counters = counters_without(counted_signals, run)
    errors = [counters[each.recording.person](each.signal) - each.steps for each in counted_signals]
    guessed = np.std([each.steps for each in counted_signals])
    assert np.abs(errors).mean() < guessed / 3


def test_two_phones_on_one_walk_are_one_person(tmp_path):
    lengths = np.tile(np.arange(10, 30), 2)
    np.savez(tmp_path / "a.npz", signals=np.ones((40, 30)), lengths=lengths, steps=lengths // 5)
    people = [each.recording.person for each in read_table(tmp_path / "a.npz")]
    assert (people[:20], len(set(people))) == (people[20:], 20)
