import numpy as np
import pytest

from iola.core.observations import Footfall
from iola.simulation.gait import sensor_signal
from tests.detection.walking import signal, steps, times_s


def size_g(samples, at_s):
    return np.interp(at_s, samples.arrival_s, np.linalg.norm(samples.accel_g, axis=1))


def test_a_shoe_lies_flat_in_mid_stance_and_brakes_hard_as_it_lands():
    contacts_s = times_s(steps(), "same")[1:-1]
    assert size_g(signal(), contacts_s + 0.27) == pytest.approx(1, abs=0.1)
    assert size_g(signal(), contacts_s - 0.01).min() > 1.8


def test_a_body_is_pushed_up_just_after_every_step():
    contacts_s = times_s(steps())[2:-2]
    rise_g = size_g(signal("body"), contacts_s + 0.08) - size_g(signal("body"), contacts_s + 0.33)
    assert rise_g.min() > 0.1


@pytest.mark.parametrize("placement", ["shoe", "body"])
@pytest.mark.parametrize("count", [0, 1, 2])
def test_any_number_of_steps_ends_in_standing_still(placement, count):
    samples = sensor_signal(steps()[:count], placement, duration_s=5)
    assert len(samples.arrival_s) == 501
    assert size_g(samples, np.arange(4, 5, 0.01)) == pytest.approx(1, abs=0.05)


def test_the_seed_alone_decides_the_signal():
    walk = [Footfall(1, 1), Footfall(1.5, 1.5), Footfall(2, 2)]
    first, again, another = (sensor_signal(walk, "shoe", seed=n).accel_g for n in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.allclose(first, another, atol=0.1)
