import io
import json
import zipfile

import numpy as np
import pytest

from iola.core.errors import IolaError
from iola.detection import weights
from iola.detection.weights import load_weights, save_weights


@pytest.fixture
def model(tmp_path):
    path = tmp_path / "model.npz"
    save_weights(path, "test", {"a.b": np.arange(6.0).reshape(2, 3).T}, {"threshold": 0.4})
    return path


def test_a_model_comes_back_as_it_was_saved(model):
    loaded = load_weights(model)
    assert (loaded.kind, loaded.number("threshold", 0, 1)) == ("test", 0.4)
    assert loaded.array("a.b", 3, None).tolist() == [[0, 3], [1, 4], [2, 5]]


def test_a_pickled_array_is_refused_unread(model):
    packed = io.BytesIO()
    np.save(packed, np.array([{"a": 1}], object))
    with zipfile.ZipFile(model, "a") as archive:
        archive.writestr("code.npy", packed.getvalue())
    with pytest.raises(IolaError, match="does not hold real numbers"):
        load_weights(model)


def test_a_model_cut_short_anywhere_gets_a_message(model):
    whole = model.read_bytes()
    for length in range(0, len(whole), 17):
        model.write_bytes(whole[:length])
        with pytest.raises(IolaError, match="cannot be read as a model"):
            load_weights(model)


def test_a_newer_format_asks_for_a_newer_iola(tmp_path):
    with zipfile.ZipFile(tmp_path / "new.npz", "w") as archive:
        archive.writestr("iola.json", json.dumps({"iola_weights": 2}))
    with pytest.raises(IolaError, match="newer Iola"):
        load_weights(tmp_path / "new.npz")


def test_a_model_past_the_size_limit_is_refused(model, monkeypatch):
    monkeypatch.setattr(weights, "MAX_BYTES", 100)
    with pytest.raises(IolaError, match="100 bytes"):
        load_weights(model)
