import numpy as np

from iola.training.microphone.signals import RATE_HZ
from iola.training.microphone.steps import synthetic_steps


def time_to_peak_s(soft):
    random = np.random.default_rng(0)
    steps = [step for _ in range(30) for step in synthetic_steps(random, 2, soft=soft)]
    assert all(step.any() and np.isfinite(step).all() for step in steps)
    return np.median([np.abs(step).argmax() for step in steps]) / RATE_HZ


def test_soft_steps_swell_more_slowly_than_the_others():
    assert time_to_peak_s(soft=True) > max(2 * time_to_peak_s(soft=False), 0.06)
