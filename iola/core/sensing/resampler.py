"""From uneven samples to an even grid."""

import math

from iola.core.sensing.samples import Row, Vector

MAX_BRIDGE_S = 0.5
"""The most of a gap that the even grid fills. Beyond it, time skips."""


class Resampler:
    """Puts samples on an even grid. Each is the mean of one period, and is timed at its middle."""

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._cell = 0
        self._last: tuple[float, float, float, float] | None = None
        self._area: Vector = (0.0, 0.0, 0.0)

    def feed(self, rows: list[Row]) -> list[Row]:
        even: list[Row] = []
        if not rows:
            return even
        rate_hz, cell, (sum_x, sum_y, sum_z) = self._rate_hz, self._cell, self._area
        # Time is counted in cells here. `at` is how far the sums have got.
        at, x0, y0, z0 = self._last or (-math.inf, 0.0, 0.0, 0.0)
        for taken_s, x, y, z, known_s in rows:
            to = taken_s * rate_hz
            if to - at > MAX_BRIDGE_S * rate_hz:
                at = cell = math.floor(to + 1e-6)
                x0, y0, z0, sum_x, sum_y, sum_z = x, y, z, 0.0, 0.0, 0.0
            while to + 1e-6 >= cell + 1:
                cell += 1
                width = cell - at
                share = width / (to - at)
                x1, y1, z1 = x0 + (x - x0) * share, y0 + (y - y0) * share, z0 + (z - z0) * share
                width /= 2
                sum_x += (x0 + x1) * width
                sum_y += (y0 + y1) * width
                sum_z += (z0 + z1) * width
                even.append(((cell - 0.5) / rate_hz, sum_x, sum_y, sum_z, known_s))
                at, x0, y0, z0, sum_x, sum_y, sum_z = cell, x1, y1, z1, 0.0, 0.0, 0.0
            width = (to - at) / 2
            sum_x += (x0 + x) * width
            sum_y += (y0 + y) * width
            sum_z += (z0 + z) * width
            at, x0, y0, z0 = to, x, y, z
        self._cell, self._last, self._area = cell, (at, x0, y0, z0), (sum_x, sum_y, sum_z)
        return even
