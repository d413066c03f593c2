import numpy as np

from iola.training.microphone.signals import RATE_HZ
from iola.training.microphone.soft_steps import soft_steps
from iola.training.microphone.steps import synthetic_steps


def time_to_peak_s(make):
    random = np.random.default_rng(0)
    steps = [step for _ in range(30) for step in make(random, 2)]
    assert all(step.any() and np.isfinite(step).all() for step in steps)
    return np.median([np.abs(step).argmax() for step in steps]) / RATE_HZ


def test_soft_steps_swell_more_slowly_than_the_others():
    assert time_to_peak_s(soft_steps) > max(2 * time_to_peak_s(synthetic_steps), 0.06)
