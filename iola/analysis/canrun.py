"""The baseline for cadence by ear: CaNRun (Xuan et al., 2023), which looks both ways over 3 s."""

from dataclasses import dataclass

import numpy as np

from iola.analysis.windows import ROW_HZ, SHIFT_S, WINDOW_S, Reader, windows
from iola.arrays import Times
from iola.core.errors import IolaError
from iola.detection.recurrent import Frames, Linear, sigmoid
from iola.detection.spectrum import Spectra, spectrogram_of
from iola.detection.weights import Weights
from iola.walks.walk import SoundWalk, Walk

KIND = "canrun"
THRESHOLD = 0.4
"""The paper's."""
SMOOTHING_ROWS = 3
AVERAGED_WINDOWS = 10


@dataclass(frozen=True, slots=True, eq=False)
class Cadences:
    """The paper's readout, once a second; and the steps, which the paper does not give."""

    times_s: Times
    paces: Times
    steps_s: Times


class Canrun:
    def __init__(self, weights: Weights) -> None:
        self._read = Reader(weights)
        self._head = Linear(weights, "head", self._read.outputs)

    def contact(self, window: Spectra) -> Frames:
        """The chance that a foot is down, in each row."""
        return sigmoid(self._head(self._read(window))[:, 0])

    def __call__(self, power: Spectra) -> Cadences:
        found = [landings_s(self.contact(window)) for window in windows(power)]
        paces = np.array([len(each) * 60 / WINDOW_S for each in found])
        lasts = np.arange(AVERAGED_WINDOWS - 1, len(found))
        averages = np.array(
            [paces[last + 1 - AVERAGED_WINDOWS : last + 1].mean() for last in lasts]
        )
        steps_s = [np.empty(0)]
        for index, each in enumerate(found):
            # Each window answers for its middle second, and the outer two for the ends as well.
            own = ((each >= SHIFT_S) | (index == 0)) & (
                (each < 2 * SHIFT_S) | (index == len(found) - 1)
            )
            steps_s.append(each[own] + index * SHIFT_S)
        return Cadences(lasts * float(SHIFT_S) + WINDOW_S, averages, np.concatenate(steps_s))


def steps_s(weights: Weights, walk: Walk) -> Times:
    if not isinstance(walk, SoundWalk):
        raise IolaError(f"A {KIND} model needs a sound file, which {walk.path} is not.")
    return Canrun(weights)(spectrogram_of(walk.readings())).steps_s


def known_s(step_s: float) -> float:
    """When the window that answers for that step ends."""
    return max(step_s // SHIFT_S - 1, 0) * SHIFT_S + WINDOW_S


def landings_s(contact: Frames) -> Times:
    """Threshold, smooth, and take the start of each peak, so that no cut peak counts twice."""
    down = np.pad(contact > THRESHOLD, SMOOTHING_ROWS // 2, "edge")
    smooth = np.convolve(down, np.ones(SMOOTHING_ROWS), "valid") > SMOOTHING_ROWS / 2
    return (np.flatnonzero(smooth[1:] & ~smooth[:-1]) + 1.0) / ROW_HZ
