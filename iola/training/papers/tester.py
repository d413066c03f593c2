"""The paper's offline test: its models on whole windows, free to look ahead."""

from collections.abc import Iterator

import numpy as np
import torch

from iola.arrays import Times
from iola.detection.gate import SETTINGS, GateInputs, Scaler
from iola.detection.recurrent import Frames
from iola.detection.weights import Weights
from iola.training.corpus import Example
from iola.training.findings import Findings
from iola.training.papers.networks import DESIGNS, HINDSIGHT, PORTABLE_DESIGNS
from iola.training.papers.windows import first_sensor

BATCH = 32


class WindowTester:
    def __init__(self, weights: Weights) -> None:
        # However it was trained, a Conv-LSTM does best on the paper's long windows.
        portable = weights.number("portable", 0, 1, default=0) and weights.kind == "cnn"
        self._design = design = (PORTABLE_DESIGNS if portable else DESIGNS)[weights.kind]
        self._threshold = weights.number("threshold", 0, 1)
        self._resample = bool(weights.number("resample", 0, 1))
        self._scaler = Scaler.stored(weights, design.features)
        self._network = design.network().eval()
        self._network.load_state_dict(
            {
                name: torch.tensor(weights.array(name, *blank.shape))
                for name, blank in self._network.state_dict().items()
            }
        )

    def __call__(self, example: Example) -> Findings:
        """A sample's probability is the highest that any window gives it.

        A baseline speaks for its window's middle or, if it is portable, for a stride near its end.
        """
        times_s, features, known_s = GateInputs(self._resample).feed(first_sensor(example))
        design, frames = self._design, self._scaler(features[:, : self._design.features])
        likely, decided_s = np.zeros(len(frames), np.float32), known_s.copy()
        starts, said = range(0, len(frames) - design.window + 1, design.stride), []
        for start, answer in zip(starts, self._answers(frames, starts), strict=True):
            last = start + design.window - 1
            part: slice | int = start + design.window // 2
            if answer.ndim:
                part = slice(start, last + 1)
            elif design.portable:
                part = slice(last - HINDSIGHT, last - HINDSIGHT + design.stride)
            likely[part], decided_s[part] = np.maximum(likely[part], answer), known_s[last]
            if not design.portable:
                said.append((times_s[start], times_s[last], answer.max() > self._threshold))
        peaks = one_for_each_peak(times_s, likely, self._threshold)
        trace = np.column_stack([times_s, features[:, 3], likely])
        found = times_s[peaks], decided_s[peaks], trace
        return Findings(*found, self._threshold, 2 * len(peaks), said)

    def _answers(self, frames: Frames, starts: range) -> Iterator[Frames]:
        for first in range(0, len(starts), BATCH):
            windows = [
                frames[at : at + self._design.window] for at in starts[first : first + BATCH]
            ]
            with torch.inference_mode():
                logits = self._network(torch.from_numpy(np.stack(windows)))
            yield from (logits[0] if isinstance(logits, tuple) else logits).sigmoid().numpy()


def one_for_each_peak(times_s: Times, likely: Frames, threshold: float) -> list[int]:
    """The highest samples over the threshold, none within the gate's least gap of a higher one."""
    gap_s = SETTINGS["min_interval_ms"].value / 1000
    free, peaks = likely > threshold, []
    over = np.flatnonzero(free)
    for index in over[np.argsort(-likely[over], kind="stable")]:
        if free[index]:
            peaks.append(int(index))
            free[slice(*np.searchsorted(times_s, times_s[index] + (-gap_s, gap_s)))] = False
    return sorted(peaks)
