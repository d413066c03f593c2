"""The driver against each kind of phone, on a simulated clock."""

import threading
from types import SimpleNamespace

import numpy as np
import pytest

from iola.detection.choose import detect
from iola.profile import Profile
from iola.readings import Samples
from iola.sensors import phyphox
from iola.simulation.gait import sensor_signal
from iola.simulation.pace_plan import parse_plan
from iola.simulation.walker import simulate_footfalls
from iola.walks.walk import MotionWalk
from tests.rigs.phone import Android, App, NewerAndroid, Phone, SimulatedWalk

RATE_HZ, EVERY_S = 100, 3.0
TIMES_S = np.arange(60 * RATE_HZ) / RATE_HZ
CLOCK = Samples(TIMES_S, np.float32(np.c_[TIMES_S, 0 * TIMES_S, 0 * TIMES_S]))
"""Each sample's x is the true time at which it was taken."""


@pytest.fixture(autouse=True)
def clear_often(monkeypatch):
    monkeypatch.setattr(phyphox, "CLEAR_EVERY_S", EVERY_S)


@pytest.mark.parametrize(
    ("app", "one_way_s"), [(App, 0.005), (Android, 0.005), (Android, 0.03), (NewerAndroid, 0.03)]
)
def test_polls_stay_cheap_and_samples_keep_their_times_with_only_short_gaps(app, one_way_s):
    walk = SimulatedWalk(app(CLOCK), one_way_s)
    got = walk.run(25)
    assert max(count for _, count in walk.app.copied) < (EVERY_S + 0.3) * RATE_HZ
    true_s = got.accel_g[:, 0]
    assert true_s[-1] > 24.5 and np.diff(true_s).min() > 0 and np.diff(true_s).max() < 0.1
    assert np.percentile(np.abs(got.taken_s - true_s), 90) < 0.01 + one_way_s
    assert not walk.warnings


def test_clearing_loses_no_step():
    steps = simulate_footfalls(parse_plan("115 for 30s"))
    pocket = sensor_signal(steps, "body")
    got = SimulatedWalk(Android(pocket), 0.02).run(31)
    found_s = np.array([step.time_s for step in detect(MotionWalk(None, (got,)), Profile())])
    true_s = np.array([step.time_s for step in steps if step.time_s > EVERY_S])
    assert np.abs(true_s[:, None] - found_s).min(axis=1).max() < 0.1
    assert len(found_s) <= len(steps)


def test_a_link_lost_between_clear_and_start_does_not_leave_the_phone_stopped():
    seen = []

    def lose_the_start(_, target):
        seen.append(target)
        if seen.count("/control?cmd=clear") == 1 and seen[-2] == "/control?cmd=clear":
            raise ConnectionResetError

    walk = SimulatedWalk(App(CLOCK), meddle=lose_the_start)
    assert walk.run(20).accel_g[-1, 0] > 19.5
    assert max(count for at_s, count in walk.app.copied if at_s > 12) < (EVERY_S + 0.3) * RATE_HZ
    (warning,) = walk.warnings
    assert "Proximity lock" in warning


def test_the_walkers_own_pause_is_respected_however_full_the_buffers():
    def pause_out_of_reach(walk, _):
        if 2 < walk.now_s < 6:
            walk.app.reply("/control?cmd=stop", 5)
            raise TimeoutError

    walk = SimulatedWalk(Android(CLOCK), meddle=pause_out_of_reach)
    walk.run(12)
    assert walk.app.copied[-1][1] > EVERY_S * RATE_HZ and not walk.app.measuring


def test_a_phone_that_will_not_clear_repeats_nothing_and_is_asked_ever_more_rarely():
    walk = SimulatedWalk(Android(CLOCK))
    walk.app.clears = False
    true_s = walk.run(22).accel_g[:, 0]
    assert np.diff(true_s).min() > 0 and true_s[-1] > 21.5
    assert len(walk.warnings) == 3


@pytest.mark.parametrize("app", [App, Android])
def test_clearing_works_over_a_real_connection(app, monkeypatch):
    monkeypatch.setattr(phyphox, "CLEAR_EVERY_S", 0.4)
    stop, true_s = threading.Event(), []

    def take(accel_g, _):
        true_s.extend(x for x, _, _ in accel_g)
        if (np.diff([count for _, count in phone.app.copied]) < 0).sum() == 2:
            stop.set()

    with Phone(CLOCK, app=app) as phone:
        giving_up = threading.Timer(40, stop.set)
        giving_up.start()
        phyphox.Phyphox(phone.url).run(SimpleNamespace(samples=take, warn=print), stop)
        assert giving_up.is_alive()
        giving_up.cancel()
    assert np.diff(true_s).min() > 0
