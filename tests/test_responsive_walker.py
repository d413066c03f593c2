"""The loop closed: a simulated walker answers the rendered sound, which answers their steps."""

import numpy as np
import pytest

from benchmarks.clicks import Studio
from benchmarks.responsive import pull, walk_to
from iola.simulation.walker import Walker


def click_song(folder, **keys):
    studio = Studio(folder)
    return studio.song({"verse": studio.section(4, {110: 1000})}, **keys)


@pytest.mark.parametrize(("pace", "latency_ms"), [(104, 0), (116, 250)])
def test_the_default_neither_drags_nor_rushes(tmp_path, pace, latency_ms):
    assert abs(pull(click_song(tmp_path), pace, 60, latency_ms=latency_ms)) < 0.005


def test_a_lead_rushes_and_a_lag_drags(tmp_path):
    assert pull(click_song(tmp_path, lead="30ms"), 110, 40) > 0.02
    assert pull(click_song(tmp_path, lead="-30ms"), 110, 40) < -0.02


@pytest.mark.parametrize("pace", [106, 114])
def test_a_lead_toward_a_pace_pulls_from_either_side_and_not_past_it(tmp_path, pace):
    steps_s = walk_to(click_song(tmp_path, lead={"toward": 110}), Walker(pace, variability=0), 40)
    reached = 60 / np.diff(steps_s[-20:]).mean()
    assert 0.4 < (reached - pace) / (110 - pace) < 1
