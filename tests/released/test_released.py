"""Version 1 of each format, as release 123be66 wrote it. These files are never written again."""

from pathlib import Path

import numpy as np
import pytest

import iola
from iola.detection.choose import detect
from iola.walks.setup import Change, load_setup

HERE = Path(__file__).parent
PROFILE = iola.Profile("shoe", HERE / "model.npz", {"threshold": 0.4}, 0.7, {"Buds": 180})


def test_the_profile_opens_whole():
    assert iola.load_profile(HERE / "profile.json") == PROFILE


def test_the_recording_opens_whole_with_its_sidecar():
    walk, setup = iola.load_walk(HERE / "recording.csv"), load_setup(HERE / "recording.csv")
    assert (len(walk.sensors[0].arrival_s), list(walk.presses_s)) == (501, [9.0])
    assert (setup.latency_ms, setup.seed, setup.ding, setup.profile) == (82.5, 3, True, PROFILE)
    assert setup.changes == (Change(4.0, "tightness", 0.9),)


def test_the_model_finds_the_steps_that_it_found():
    found = detect(iola.load_walk(HERE / "recording.csv"), PROFILE)
    own_s = np.array([step.time_s for step in found if step.foot == "same"])
    then_s = [0.560, 1.757, 2.846, 3.926, 5.008, 6.046, 7.125, 8.188, 9.270]
    assert own_s == pytest.approx(then_s, abs=0.01)


def test_the_song_plays_to_the_recording(tmp_path):
    summary = iola.render(HERE / "song", HERE / "recording.csv", tmp_path / "out.flac")
    assert summary.takes == {("verse", 0): 1}
