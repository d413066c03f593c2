"""Digital silence is no quiet room: it is sound that was lost, muted or not yet switched on."""

from collections import deque

import numpy as np

from iola.arrays import Audio
from iola.detection.spectrum import FRAME_HZ, Spectra

BACKGROUND_FRAMES = FRAME_HZ // 2
"""Longer than a step, so that steps with nothing between them are not taken for the background."""
EDGE_SHARE = 1 / 16
"""A window runs into a gap if this much of one end is zeros. Even faint noise has no such run."""


class GapFiller:
    """Carries the background through a gap, so that its return does not sound like an impact."""

    def __init__(self) -> None:
        self._unbroken: deque[Spectra] = deque(maxlen=BACKGROUND_FRAMES)
        self._background: Spectra | None = None

    def __call__(self, window: Audio, power: Spectra) -> Spectra:
        edge = round(EDGE_SHARE * len(window))
        if window[:edge].any() and window[-edge:].any():
            self._unbroken.append(power)
            return power
        if len(self._unbroken) == BACKGROUND_FRAMES:
            quietest = sorted(self._unbroken, key=np.sum)[: BACKGROUND_FRAMES // 4]
            self._background = np.mean(quietest, axis=0)
        self._unbroken.clear()
        if self._background is None:
            return power
        return power + self._background * np.float32(np.mean(window == 0))
