"""Simulated walks for the tests of the clock and the motion detector."""

from functools import cache

import numpy as np

from iola.core.observations import Footfall
from iola.detection.choose import motion_detector
from iola.profile import Profile
from iola.simulation.gait import sensor_signal


def steps(pace=110, from_s=1.5, to_s=18):
    times_s = np.arange(from_s, to_s, 60 / pace).tolist()
    return [Footfall(at, at, "other" if n % 2 else "same") for n, at in enumerate(times_s)]


@cache
def signal(placement="shoe", pace=110, rate_hz=100, seed=0):
    return sensor_signal(steps(pace), placement, rate_hz=rate_hz, duration_s=20, seed=seed)


def observed(samples, kind=Footfall, **profile):
    seen = motion_detector(Profile(**profile)).feed(samples)
    return [each for each in seen if isinstance(each, kind)]


def times_s(footfalls, foot=None):
    return np.array([step.time_s for step in footfalls if foot in (None, step.foot)])


def write_walk(path, samples, presses_s=()):
    """In the paper's format."""
    rows = [
        (at, f"{x:.5f},{y:.5f},{z:.5f},0,sample")
        for at, (x, y, z) in zip(samples.arrival_s, samples.accel_g, strict=True)
    ]
    rows += [(at, "FOOTFALL,FOOTFALL,FOOTFALL,0,FOOTFALL") for at in presses_s]
    lines = [f"{1_700_000_000_000 + round(1000 * at)},{rest}" for at, rest in sorted(rows)]
    header = "timestamp,accelerationX,accelerationY,accelerationZ,sequenceNumber,eventType"
    path.write_text("\n".join([header, *lines]))
    return path
