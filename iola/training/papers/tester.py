"""The paper's offline test: its models on whole windows, free to look ahead."""

import numpy as np
import torch

from iola.arrays import Times
from iola.detection.gate import SETTINGS, GateInputs
from iola.detection.recurrent import Frames
from iola.detection.weights import Weights
from iola.training.corpus import Example
from iola.training.findings import Findings
from iola.training.papers.networks import DESIGNS
from iola.training.papers.windows import Scaler, first_sensor

BATCH = 32


class WindowTester:
    def __init__(self, weights: Weights) -> None:
        self._design = design = DESIGNS[weights.kind]
        self._threshold = weights.number("threshold", 0, 1)
        self._resample = bool(weights.number("resample", 0, 1))
        self._scaler = Scaler(
            *(weights.array(f"scaler.{part}", design.features) for part in ("mean", "scale"))
        )
        if not (self._scaler.scale > 0).all():
            raise weights.damaged("scaler.scale must be above 0")
        self._network = design.network().eval()
        self._network.load_state_dict(
            {
                name: torch.tensor(weights.array(name, *blank.shape))
                for name, blank in self._network.state_dict().items()
            }
        )

    def __call__(self, example: Example) -> Findings:
        """A sample's probability is the highest that any window gives it.

        A model with one logit for a window speaks only for the window's middle.
        """
        times_s, features, known_s = GateInputs(self._resample).feed(first_sensor(example))
        window, frames = self._design.window, self._scaler(features[:, : self._design.features])
        likely, decided_s = np.zeros(len(frames), np.float32), known_s.copy()
        starts = list(range(0, len(frames) - window + 1, self._design.stride))
        for first in range(0, len(starts), BATCH):
            batch = starts[first : first + BATCH]
            answers = self._answers(np.stack([frames[start : start + window] for start in batch]))
            for start, answer in zip(batch, answers, strict=True):
                part = slice(start, start + window) if answer.ndim else start + window // 2
                likely[part] = np.maximum(likely[part], answer)
                decided_s[part] = known_s[start + window - 1]
        peaks = one_for_each_peak(times_s, likely, self._threshold)
        trace = np.column_stack([times_s, features[:, 3], likely])
        return Findings(times_s[peaks], decided_s[peaks], trace, self._threshold, 2 * len(peaks))

    def _answers(self, windows: Frames) -> Frames:
        with torch.inference_mode():
            logits = self._network(torch.from_numpy(windows))
        answers: Frames = (logits[0] if isinstance(logits, tuple) else logits).sigmoid().numpy()
        return answers


def one_for_each_peak(times_s: Times, likely: Frames, threshold: float) -> list[int]:
    """The highest samples over the threshold, none within the gate's least gap of a higher one."""
    gap_s = SETTINGS["min_interval_ms"].value / 1000
    free, peaks = likely > threshold, []
    over = np.flatnonzero(free)
    for index in over[np.argsort(-likely[over], kind="stable")]:
        if free[index]:
            peaks.append(int(index))
            free[
                slice(*np.searchsorted(times_s, [times_s[index] - gap_s, times_s[index] + gap_s]))
            ] = False
    return sorted(peaks)
