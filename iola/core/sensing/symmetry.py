"""Learning, as a walk goes on, how far off a shoe's guess at the other foot is."""

from math import inf

from iola.core.pace.limits import LONGEST_STRIDE_S

MOST_OFFSET_S, MOST_OFFSET = 0.06, 0.05
"""Further than this from the middle of the stride, in seconds and as a share of it, is a limp or a
turn, and is left as it is."""
MOST_UPDATE_S = 0.03
GAIN, FIRST_GAIN = 0.15, 0.6


class Symmetry:
    """Most people land the other foot midway through a stride, to about 10 ms.

    The network judges it from its own foot's push-off, which comes sooner in some walkers than in
    others. So a small, steady offset from the middle is more likely its error than their gait.
    """

    def __init__(self) -> None:
        self.other_late_s = 0.0
        self._own_s = -inf
        self._updates = 0

    def stride_ended(self, own_s: float, other_s: float) -> None:
        """`other_s` is the other foot's latest landing, as the network gave it."""
        offset_s = other_s - (self._own_s + own_s) / 2
        stride_s = min(own_s - self._own_s, LONGEST_STRIDE_S)
        if abs(offset_s) < max(MOST_OFFSET_S, MOST_OFFSET * stride_s):
            gain = max(GAIN, 1 / (1 / FIRST_GAIN + self._updates))
            update_s = min(max(offset_s - self.other_late_s, -MOST_UPDATE_S), MOST_UPDATE_S)
            self.other_late_s += gain * update_s
            self._updates += 1
        self._own_s = own_s
