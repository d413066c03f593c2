"""The network that hears steps: normalise, two small convolutions, an LSTM. Causal throughout."""

import numpy as np

from iola.arrays import Times
from iola.detection.recurrent import Frames, Linear, Recurrent
from iola.detection.spectrum import BANDS, FRAME_HZ, Spectra
from iola.detection.weights import Weights

KIND = "microphone"
HOP_FRAMES = 2
HOP_S = HOP_FRAMES / FRAME_HZ
"""The network speaks once a hop."""
LAG_S = 0.1
"""It speaks of this long ago: what follows an impact is what tells a step from a drum."""
VIEWS = 2
KERNEL_BANDS = 4
"""Each convolution spans this many bands, and halves their number."""
STEP, WALKING, CONTACT, PHASE = 0, 1, 2, slice(3, 5)
"""The outputs: two logits, the last ground contact, and an aid to training."""
OUTPUTS = 5
USUAL_CONTACT_S, CONTACT_UNIT_S = 0.25, 0.05
"""Contact time is given as a departure from a runner's, in units that make it about 1."""

LEVEL_FRAMES = 4 * FRAME_HZ
"""Several steps, so that the level does not pump."""
BACKGROUND_FRAMES = FRAME_HZ
FLOOR = 1e-5
"""Sound 50 dB under the level counts as silence."""
_CEILING = 1e5
_SILENCE = 1e-9


class Normaliser:
    """The paper's mean and variance normalisation, made causal.

    It gives two views of each band in log power: against the recent level of the whole sound, which
    keeps the shape of the spectrum, and against the band's own recent mean, which drops it, and
    with it the microphone's colour and any steady noise.
    """

    def __init__(self) -> None:
        self._level = _RunningMean(LEVEL_FRAMES)
        self._background = _RunningMean(BACKGROUND_FRAMES)

    def __call__(self, power: Spectra) -> Spectra:
        """(frames, ..., BANDS) to (frames, ..., BANDS, VIEWS), each of about unit size."""
        # Averaging cube roots keeps one loud bang from deafening it for long.
        level = self._level(np.cbrt(power.mean(axis=-1, keepdims=True))) + _SILENCE
        shape = np.log(np.minimum(power / (level * level * level), _CEILING) + FLOOR)
        views: Spectra = np.stack([shape / 3 + 1, (shape - self._background(shape)) / 1.5], axis=-1)
        return views


class MicrophoneNetwork:
    """The network of a microphone model, with its state."""

    def __init__(self, weights: Weights) -> None:
        self._normalise = Normaliser()
        self._edges = _Convolution(weights, "edges", BANDS, VIEWS, HOP_FRAMES)
        self._textures = _Convolution(weights, "textures", BANDS // 2, self._edges.outputs, 1)
        self._gather = Linear(weights, "gather", BANDS // 4 * self._textures.outputs)
        self._lstm = Recurrent(weights, "lstm", self._gather.outputs)
        self._hidden = Linear(weights, "hidden", self._gather.outputs + self._lstm.outputs)
        self.head = Linear(weights, "head", self._hidden.outputs)
        if self.head.outputs != OUTPUTS:
            raise weights.damaged(f"it does not have {OUTPUTS} outputs")

    def __call__(self, power: Spectra) -> Frames:
        """One hop (HOP_FRAMES, BANDS) to what the `head` reads (1, n)."""
        textures = self._textures(self._edges(self._normalise(power))[None])
        gathered = np.maximum(self._gather(textures.reshape(1, -1)), 0)
        hidden: Frames = self._hidden(np.concatenate([gathered, self._lstm(gathered)], axis=1))
        return np.maximum(hidden, 0)


def hop_times_s(hops: int) -> Times:
    """The moment that each hop's outputs speak of."""
    return np.arange(1, hops + 1) * HOP_S - LAG_S


class _RunningMean:
    """The plain mean until `span` frames have come, and an exponential one from then on."""

    def __init__(self, span: int) -> None:
        self._span, self._count = span, 0
        self._mean = np.zeros(1, np.float32)

    def __call__(self, frames: Spectra) -> Spectra:
        means = np.empty_like(frames)
        for index, frame in enumerate(frames):
            self._count = min(self._count + 1, self._span)
            means[index] = self._mean = self._mean + (frame - self._mean) / self._count
        return means


class _Convolution:
    """torch's `Conv2d` over (time, band) and a ReLU, for one output frame at a time."""

    def __init__(self, weights: Weights, name: str, bands: int, inputs: int, hop: int) -> None:
        kernel = weights.array(f"{name}.weight", None, inputs, None, KERNEL_BANDS)
        self.outputs, _, frames, _ = kernel.shape
        if frames < hop or not self.outputs:
            raise weights.damaged(f"{name} has the shape {kernel.shape}")
        self._matrix = np.ascontiguousarray(kernel.transpose(2, 3, 1, 0).reshape(-1, self.outputs))
        self._bias = weights.array(f"{name}.bias", self.outputs)
        self._recent = np.zeros((frames, bands + 2, inputs), np.float32)
        places = np.arange(self._recent.size).reshape(self._recent.shape)
        self._patches = np.stack(
            [places[:, band : band + KERNEL_BANDS].ravel() for band in range(0, bands, 2)]
        )

    def __call__(self, frames: Spectra) -> Frames:
        self._recent[: -len(frames)] = self._recent[len(frames) :]
        self._recent[-len(frames) :, 1:-1] = frames
        result: Frames = np.maximum(self._recent.take(self._patches) @ self._matrix + self._bias, 0)
        return result
