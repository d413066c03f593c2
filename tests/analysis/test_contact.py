import json

import numpy as np
import pytest

from benchmarks.bench_contact import shoe_run
from iola.analysis.contact import contact_times_s
from iola.analysis.step_count import count
from iola.profile import Profile
from iola.training.microphone.recordings import labelled_track
from iola.walks.read import load_walk
from iola.walks.walk import MotionWalk
from tests.training.microphone.sounds import walk, write_walk

RUN_S = np.arange(1, 14, 60 / 170)


def write_shoe(path, samples):
    rows = np.column_stack([samples.arrival_s, samples.accel_g])
    np.savetxt(path, rows, "%.4f", ",", header="time_s,ax_g,ay_g,az_g", comments="")
    return path


@pytest.mark.parametrize("seed", range(3))
def test_count_gives_a_runner_the_time_on_the_ground(iola, tmp_path, seed):
    samples, true_s = shoe_run(RUN_S, seed)
    counted = json.loads(iola("count", write_shoe(tmp_path / "run.csv", samples), "--json").out)
    assert counted["contact_s"] == pytest.approx(true_s, abs=0.03)


@pytest.mark.parametrize("pace", [110, 135])
def test_a_walker_is_given_none(pace):
    samples, _ = shoe_run(np.arange(1, 14, 60 / pace), 0)
    assert count(MotionWalk(None, (samples,)), Profile()).contact_s is None


def test_toe_off_is_not_guessed_across_a_gap_or_from_slow_samples():
    samples, _ = shoe_run(RUN_S, 0)
    kept = (samples.arrival_s < 5) | (samples.arrival_s > 7)
    unseen = np.isnan(contact_times_s(samples.part(kept), RUN_S[::2]))
    assert unseen[[6, 7]].all() and not unseen[[2, 14]].any()
    assert np.isnan(contact_times_s(samples.part(np.s_[::4]), RUN_S[::2])).all()


def test_a_runners_shoe_labels_the_sound_with_the_ends_of_contact(tmp_path):
    mix = walk(pace=170, duration_s=14.0)
    samples, true_s = shoe_run(mix.steps_s, 0)
    write_shoe(tmp_path / "run.csv", samples)
    track = labelled_track(load_walk(write_walk(tmp_path / "run.wav", mix)))
    assert np.isfinite(track.ends_s).mean() > 0.7
    assert np.nanmedian(track.ends_s - track.steps_s) == pytest.approx(true_s, abs=0.03)
