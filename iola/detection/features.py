"""What the footfall network sees: lengths and projections, which no turn or mirror can change."""

from typing import Any

import numpy as np

from iola.detection.recurrent import Frames
from iola.events import Placement

RATE_HZ = 100
SAMPLES_A_FRAME = 2
FRAME_S = SAMPLES_A_FRAME / RATE_HZ
SCALES_G = np.array([0.3, 0.05, 0.2, 0.2, 0.2, 0.2, 0.2, 0.1, 0.5], np.float32)
"""Each feature is linear up to about its scale and logarithmic beyond: a phone feels a tenth of
what a shoe does."""
FEATURES = len(SCALES_G)
UP, ACROSS = 2, 3
HINTS: dict[Placement, tuple[float, float]] = {"auto": (0, 0), "shoe": (1, 0), "body": (0, 1)}
INPUTS = SAMPLES_A_FRAME * FEATURES + 2

# The share of each new sample in the running means, whose memories are 40 ms to 2 s.
_BUSY, _QUICK, _SLOW, _REST, _AXIS = 0.25, 0.2, 0.04, 0.008, 0.005


class Senses:
    """Turns samples at `RATE_HZ` into features, one by one.

    It uses plain arithmetic, so x, y and z may be floats, which is fastest live, or arrays that
    hold many walks side by side, which is fastest in training.
    """

    def __init__(self) -> None:
        self._state: tuple[Any, ...] | None = None

    def feel(self, x: Any, y: Any, z: Any) -> tuple[Any, ...]:
        x0, y0, z0, busy, weight, rx, ry, rz, qx, qy, qz, sx, sy, sz, ax, ay, az = self._state or (
            x,
            y,
            z,
            *[abs(x) * 0] * 14,
        )
        dx, dy, dz = x - x0, y - y0, z - z0
        jerk = (dx * dx + dy * dy + dz * dz) ** 0.5
        busy = busy + _BUSY * (jerk - busy)

        # The reading at rest, from the stillest moments: gravity, or nothing if an app removed it.
        stillness = 1 / ((0.02 + busy) * (0.02 + busy))
        weight = weight * (1 - _REST) + stillness
        share = stillness / weight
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
        self._state = (
            x, y, z, busy, weight, rx, ry, rz,
            qx + _QUICK * (hx - qx), qy + _QUICK * (hy - qy), qz + _QUICK * (hz - qz),
            sx + _SLOW * (hx - sx), sy + _SLOW * (hy - sy), sz + _SLOW * (hz - sz),
            ax + _AXIS * (way * hx - ax), ay + _AXIS * (way * hy - ay),
            az + _AXIS * (way * hz - az),
        )  # fmt: skip
        size = (x * x + y * y + z * z) ** 0.5 - 1
        across = (hx * hx + hy * hy + hz * hz) ** 0.5
        return size, jerk, up, across, along, quick, slow, speed, rest**0.5 - 1


_DIVISORS = np.concatenate([np.tile(SCALES_G, SAMPLES_A_FRAME), [1, 1]]).astype(np.float32)


def compress(frames: Frames) -> Frames:
    """From (..., INPUTS), each a frame's features and then the hint, to the network's input."""
    compressed: Frames = np.arcsinh(frames / _DIVISORS)
    return compressed


def inputs_of(accel_g: Frames, hints: Frames) -> Frames:
    """Whole walks side by side, (samples, 3, walks) and (walks, 2), to (frames, walks, INPUTS)."""
    senses, count, walks = Senses(), len(accel_g) // SAMPLES_A_FRAME, len(hints)
    frames = np.empty((count, INPUTS, walks), np.float32)
    frames[:, -2:] = hints.T
    for index in range(count * SAMPLES_A_FRAME):
        frame, place = divmod(index, SAMPLES_A_FRAME)
        frames[frame, place * FEATURES : (place + 1) * FEATURES] = senses.feel(*accel_g[index])
    return compress(np.ascontiguousarray(frames.transpose(0, 2, 1)))
