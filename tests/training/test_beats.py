import numpy as np
import pytest
import soundfile

from benchmarks.band import RATE_HZ, record
from iola.song.track import network
from iola.song.track.signs import Signs
from iola.song.track.spectra import spectra_of

torch = pytest.importorskip("torch")


def test_a_trained_network_judges_in_numpy_as_it_does_in_torch(tmp_path, monkeypatch):
    from iola.training.beats.examples import examples_of
    from iola.training.beats.train import train

    made = record("rock", 130, 20)
    soundfile.write(tmp_path / "a.wav", made.sound, RATE_HZ)
    numbers = np.arange(len(made.beats_s)) % 4 + 1
    np.savetxt(tmp_path / "a.beats", np.column_stack([made.beats_s, numbers]))
    examples = examples_of(tmp_path / "a.wav", np.random.default_rng(0))
    assert examples[0].kinds[:8].tolist() == [2, 0, 0, 0, 1, 0, 0, 0]

    trained = train(examples, tmp_path / "beats.npz", steps=8)
    weights = dict(np.load(tmp_path / "beats.npz"))
    monkeypatch.setattr(network, "_weights", lambda: weights)
    grid = Signs(spectra_of([made.sound[:, None]], RATE_HZ)), made.beats_s, np.arange(3) / 3
    rows = (network.inputs(*grid) - weights["mean"]) / weights["spread"]
    expected = trained(torch.tensor(rows.T[None], dtype=torch.float32), 3)[0].softmax(0).T
    assert network.judge(*grid).reshape(-1, 4) == pytest.approx(expected.detach().numpy(), abs=1e-4)
