"""A simulated accelerometer, worn by someone who takes the given steps."""

from collections.abc import Sequence

import numpy as np

from iola.core.observations import Footfall, Placement
from iola.readings import Samples
from iola.simulation.gait.body import on_body
from iola.simulation.gait.foot import on_foot
from iola.simulation.gait.shapes import RATE_HZ, Dice, any_rotation
from iola.simulation.gait.steps import Steps

NOISE_G = 0.004
"""That of a cheap accelerometer."""
ORDINARY = 0.35
"""The share of the simulator's range of gaits that holds unremarkable ones."""
HALF_STEP = 0.65
"""The first and last steps start or end with the feet side by side."""
STANDING_AFTER_S = 1.0


def sensor_signal(
    footfalls: Sequence[Footfall],
    placement: Placement,
    *,
    rate_hz: float = 100,
    duration_s: float | None = None,
    seed: int = 0,
) -> Samples:
    """Evenly stamped samples. The seed picks the walker's manner and how the sensor is turned.

    Feet alternate, starting as the first footfall says. `auto` is taken as `shoe`.
    """
    times_s = np.array([footfall.time_s for footfall in footfalls])
    if duration_s is None:
        duration_s = times_s.max(initial=0) + STANDING_AFTER_S
    time_s = np.arange(int(duration_s * RATE_HZ) + 3) / RATE_HZ
    dice = Dice(np.random.default_rng(seed), ORDINARY)
    own = np.arange(len(times_s)) % 2 == int(bool(footfalls) and footfalls[0].foot == "other")
    accel_g = np.tile([0.0, 0.0, 1.0], (len(time_s), 1))
    if own.any():
        forces = np.array([2 * footfall.force for footfall in footfalls])
        steps = Steps(times_s, own, np.ones(len(times_s)), forces)
        steps.sizes[steps.first | (steps.last & (times_s < duration_s - 1))] = HALF_STEP
        felt = (on_body if placement == "body" else on_foot)(steps, time_s, dice)
        accel_g = felt.movement_g + felt.gravity_g
    taken_s = np.arange(int(duration_s * rate_hz) + 1) / rate_hz
    read_g = np.stack([np.interp(taken_s, time_s, axis) for axis in accel_g.T], 1)
    read_g = read_g @ any_rotation(dice.rng) + dice.rng.normal(0, NOISE_G, read_g.shape)
    return Samples(taken_s, read_g.astype(np.float32))
