import numpy as np
import pytest

from iola.core.errors import IolaError
from iola.detection.recurrent import Linear, Recurrent
from iola.detection.weights import Weights

FRAMES = np.random.default_rng(0).normal(size=(61, 7)).astype(np.float32)


def random_weights(gates, size=19):
    rng = np.random.default_rng(1)
    shapes = {
        "rnn.weight_ih_l0": (gates * size, 7),
        "rnn.weight_hh_l0": (gates * size, size),
        "rnn.bias_ih_l0": (gates * size,),
        "rnn.bias_hh_l0": (gates * size,),
        "head.weight": (5, size),
        "head.bias": (5,),
    }
    return Weights("test", {k: rng.normal(0, 0.3, v).astype(np.float32) for k, v in shapes.items()})


@pytest.mark.parametrize("kind", ["LSTM", "GRU"])
@pytest.mark.parametrize("bidirectional", [False, True])
def test_layers_agree_with_torch(kind, bidirectional):
    torch = pytest.importorskip("torch")
    layer = getattr(torch.nn, kind)(7, 12, 2, bidirectional=bidirectional)
    weights = Weights("test", {f"rnn.{k}": v.numpy() for k, v in layer.state_dict().items()})
    expected = layer(torch.from_numpy(FRAMES))[0].detach().numpy()
    assert np.allclose(Recurrent(weights, "rnn")(FRAMES), expected, atol=1e-5)


@pytest.mark.parametrize("gates", [3, 4])
def test_dividing_the_frames_changes_no_bit(gates):
    weights = random_weights(gates)
    head, whole, divided = Linear(weights, "head"), *(Recurrent(weights, "rnn") for _ in "ab")
    parts = [head(divided(part)) for part in np.split(FRAMES, [1, 1, 4, 37])]
    assert np.array_equal(np.concatenate(parts), head(whole(FRAMES)))


def test_a_layer_of_the_wrong_width_is_refused():
    with pytest.raises(IolaError, match="weight_ih_l0 has the shape"):
        Recurrent(random_weights(4), "rnn", inputs=8)
