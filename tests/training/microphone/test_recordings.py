import numpy as np
import pytest

from iola.core.errors import IolaError
from iola.core.observations import Footfall
from iola.simulation.gait import sensor_signal
from iola.training.index import find_recordings
from iola.training.microphone.recordings import divided, labelled_track, load_tracks
from iola.training.scoring import score, within
from iola.walks.read import load_walk
from tests.training.microphone.sounds import walk, write_walk

MIX = {"duration_s": 24.0, "pace": 112}


def write_shoe(path, steps_s, lost_s=(0, 0)):
    """The shoe's times trail the sound's, as a radio's do."""
    feet = ("same", "other")
    steps = [Footfall(t + 0.04, t + 0.04, feet[n % 2]) for n, t in enumerate(steps_s)]
    samples = sensor_signal(steps, "shoe", duration_s=MIX["duration_s"])
    rows = np.column_stack([samples.arrival_s, samples.accel_g])
    rows = rows[(rows[:, 0] <= lost_s[0]) | (rows[:, 0] > lost_s[1])]
    np.savetxt(path, rows, "%.4f", ",", header="time_s,ax_g,ay_g,az_g", comments="")


def test_one_shoe_labels_the_sound_of_both_feet(tmp_path):
    mix = walk(**MIX)
    write_shoe(tmp_path / "run.csv", mix.steps_s)
    write_walk(tmp_path / "run.wav", mix)
    ((recording, track),) = load_tracks(find_recordings([tmp_path], "train"))
    assert recording.path.name == "run.wav"
    assert score(track.steps_s, mix.steps_s, 0.035, spans_s=track.known_s).f1 >= 0.93


def test_sound_is_unlabelled_while_the_shoes_link_is_down(tmp_path):
    write_shoe(tmp_path / "run.csv", walk(**MIX).steps_s, lost_s=(10, 14))
    track = labelled_track(load_walk(write_walk(tmp_path / "run.wav", walk(**MIX))))
    assert within(np.array([5, 12, 18]), track.known_s).tolist() == [True, False, True]


def test_late_and_ragged_presses_are_put_on_the_steps(tmp_path):
    mix = walk(**MIX)
    presses_s = mix.steps_s + np.random.default_rng(0).normal(0.17, 0.035, len(mix.steps_s))
    track = labelled_track(load_walk(write_walk(tmp_path / "run.wav", mix, presses_s)))
    assert score(track.steps_s, mix.steps_s, 0.025).f1 >= 0.9


@pytest.mark.parametrize("snr_db", [10, -40])
def test_exact_labels_are_left_alone(tmp_path, snr_db):
    mix = walk(**MIX, snr_db=snr_db)
    track = labelled_track(load_walk(write_walk(tmp_path / "run.wav", mix, mix.steps_s)))
    assert track.steps_s == pytest.approx(mix.steps_s)


def test_the_parts_of_a_divided_recording_do_not_overlap(tmp_path):
    mix = walk(**MIX)
    track = labelled_track(load_walk(write_walk(tmp_path / "run.wav", mix, mix.steps_s)))
    first, last = divided(track, 0.7)
    assert first.known_s.max() == last.known_s.min() == pytest.approx(16.8, abs=1)


def test_sound_without_labels_is_refused_with_the_remedy(tmp_path):
    write_walk(tmp_path / "run.wav", walk())
    with pytest.raises(IolaError, match=r"run\.wav.*steps\.csv"):
        load_tracks(find_recordings([tmp_path], "train"))
