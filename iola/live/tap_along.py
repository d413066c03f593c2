"""The clicks that the listener taps along to, so that the headphones' delay can be measured."""

import numpy as np

from iola.arrays import Audio
from iola.core.tap_along import CLICK_DECAY_S, CLICK_HZ, CLICK_LEVEL, PERIOD_S


def clicks(time_s: float, frames: int, rate_hz: int) -> Audio:
    since_s = (time_s + np.arange(frames) / rate_hz) % PERIOD_S
    click = np.sin(2 * np.pi * CLICK_HZ * since_s) * np.exp(-since_s / CLICK_DECAY_S)
    return np.repeat(CLICK_LEVEL * click[:, None], 2, axis=1).astype(np.float32)
