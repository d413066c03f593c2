import numpy as np
import pytest

from benchmarks.clicks import listen, steps, walk_of
from iola.core.observations import Footfall
from iola.core.sensing.fusion import SensorFusion


@pytest.mark.parametrize("latency_ms", [0, 200])
def test_each_footfall_is_announced_once_and_on_time_when_foreseen(latency_ms):
    times_s = steps((110, 15))
    heard = listen(None, walk_of(times_s), latency_ms=latency_ms, ding=True)
    announced_s = np.array([event.time_s for event in heard.told("step")])
    assert announced_s[4:] == pytest.approx(times_s[4:], abs=1e-6)
    assert heard.times_s[4:] == pytest.approx(times_s[4:], abs=0.002)
    assert announced_s[:4] == pytest.approx(times_s[:4] + latency_ms / 1000, abs=0.011)


def test_two_shoes_each_speak_for_their_own_foot_until_one_is_lost():
    witnesses = SensorFusion()

    def admitted(sensor, time_s, foot):
        footfall = witnesses.admit(sensor, Footfall(time_s, time_s, foot))
        return footfall and footfall.foot

    assert admitted(0, 1.0, "same") == "same"
    assert admitted(1, 1.5, "same") == "other"
    assert admitted(0, 1.5, "other") is None
    assert admitted(1, 2.0, "other") is None
    assert admitted(1, 9.0, "other") == "same"
