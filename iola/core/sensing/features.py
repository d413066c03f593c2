"""What the footfall network sees: lengths and projections, which no turn or mirror can change."""

from typing import Any

from iola.core.observations import Placement

RATE_HZ = 100
SAMPLES_A_FRAME = 2
FRAME_S = SAMPLES_A_FRAME / RATE_HZ
SCALES_G = (0.3, 0.05, 0.2, 0.2, 0.2, 0.2, 0.2, 0.1, 0.5)
"""Each feature is linear up to about its scale and logarithmic beyond: a phone feels a tenth of
what a shoe does."""
FEATURES = len(SCALES_G)
UP, ACROSS = 2, 3
HINTS: dict[Placement, tuple[float, float]] = {"auto": (0, 0), "shoe": (1, 0), "body": (0, 1)}
INPUTS = SAMPLES_A_FRAME * FEATURES + 2
DIVISORS = (*SCALES_G * SAMPLES_A_FRAME, 1.0, 1.0)
"""A network's inputs are the inverse hyperbolic sines of a frame divided by these."""

# The share of each new sample in the running means, whose memories are 40 ms to 2 s.
_BUSY, _QUICK, _SLOW, _REST, _AXIS = 0.25, 0.2, 0.04, 0.008, 0.005

_Vector = tuple[Any, Any, Any]
_ZERO = (0.0, 0.0, 0.0)


class FeatureExtractor:
    """Turns samples at `RATE_HZ` into features, one by one.

    It uses plain arithmetic, so x, y and z may be floats, which is fastest live, or arrays that
    hold many walks side by side, which is fastest in training.
    """

    def __init__(self) -> None:
        self._previous: _Vector | None = None
        self._mean_jerk: Any = 0.0
        self._total_stillness: Any = 0.0
        self._at_rest: _Vector = _ZERO
        self._quick_mean: _Vector = _ZERO
        self._slow_mean: _Vector = _ZERO
        self._main_axis: _Vector = _ZERO
        """The last three are of the horizontal movement."""

    def extract(self, x: Any, y: Any, z: Any) -> tuple[Any, ...]:
        if self._previous is None:
            self._previous, self._slow_mean = (x, y, z), (abs(x) * 0,) * 3
        x0, y0, z0 = self._previous
        rx, ry, rz = self._at_rest
        qx, qy, qz = self._quick_mean
        sx, sy, sz = self._slow_mean
        ax, ay, az = self._main_axis
        dx, dy, dz = x - x0, y - y0, z - z0
        jerk = (dx * dx + dy * dy + dz * dz) ** 0.5
        busy = self._mean_jerk = self._mean_jerk + _BUSY * (jerk - self._mean_jerk)

        # The reading at rest, from the stillest moments: gravity, or nothing if an app removed it.
        stillness = 1 / ((0.02 + busy) * (0.02 + busy))
        self._total_stillness = self._total_stillness * (1 - _REST) + stillness
        share = stillness / self._total_stillness
        rx, ry, rz = rx + share * (x - rx), ry + share * (y - ry), rz + share * (z - rz)
        rest = rx * rx + ry * ry + rz * rz
        unit = (rest + 0.02) ** -0.5
        hx, hy, hz = x - rx, y - ry, z - rz
        up = (hx * rx + hy * ry + hz * rz) * unit
        share = up * unit
        hx, hy, hz = hx - share * rx, hy - share * ry, hz - share * rz

        # What is left is horizontal. It is compared with its own recent past and its main axis.
        quick = (hx * qx + hy * qy + hz * qz) / (qx * qx + qy * qy + qz * qz + 1e-3) ** 0.5
        speed = (sx * sx + sy * sy + sz * sz + 1e-4) ** 0.5
        slow = (hx * sx + hy * sy + hz * sz) / speed
        along = (hx * ax + hy * ay + hz * az) / (ax * ax + ay * ay + az * az + 1e-5) ** 0.5
        way = (along + 0.01) / (abs(along) + 0.01)
        self._previous, self._at_rest = (x, y, z), (rx, ry, rz)
        self._quick_mean = qx + _QUICK * (hx - qx), qy + _QUICK * (hy - qy), qz + _QUICK * (hz - qz)
        self._slow_mean = sx + _SLOW * (hx - sx), sy + _SLOW * (hy - sy), sz + _SLOW * (hz - sz)
        self._main_axis = (
            ax + _AXIS * (way * hx - ax),
            ay + _AXIS * (way * hy - ay),
            az + _AXIS * (way * hz - az),
        )
        size = (x * x + y * y + z * z) ** 0.5 - 1
        across = (hx * hx + hy * hy + hz * hz) ** 0.5
        return size, jerk, up, across, along, quick, slow, speed, rest**0.5 - 1
