import numpy as np
import pytest

from iola.core.errors import IolaError
from iola.training.microphone.library import LibrarySound, is_library, load_library, onset_s
from iola.training.microphone.mixer import step_track, treadmill_walk
from iola.training.microphone.signals import RATE_HZ
from tests.training.microphone.sounds import write_library

LATE_CLICK = np.concatenate([np.full(1600, 0.01), np.ones(160)]).astype(np.float32)


def test_a_step_lands_on_its_time_whatever_comes_before_it_in_the_file():
    assert onset_s(LATE_CLICK) == pytest.approx(0.1, abs=0.003)
    track = step_track(np.random.default_rng(0), [LATE_CLICK], np.array([0.5]), 1)
    assert np.argmax(track > track.max() / 2) / RATE_HZ == pytest.approx(0.5, abs=0.003)


def test_a_mix_has_the_snr_that_was_asked_for():
    random = np.random.default_rng(0)
    surface = [LibrarySound("hiss_0", "a", random.standard_normal(1600).astype(np.float32))]
    sound = treadmill_walk(random, surface, None, np.arange(10, 20, 0.5), 20, 5).sound
    noise, both = np.mean(sound.reshape(2, -1) ** 2, axis=1)
    assert 10 * np.log10(both / noise - 1) == pytest.approx(5, abs=0.5)


def test_training_validation_and_test_share_no_group(tmp_path):
    parts = [
        *load_library(write_library(tmp_path), "train").split(0),
        load_library(tmp_path, "test"),
    ]
    groups = [{clip.group for clip in part.steps + part.noises} for part in parts]
    assert [len(each) for each in groups] == [6, 2, 2] and len(set.union(*groups)) == 10


def test_an_index_is_read_as_a_spreadsheet_saves_it(tmp_path):
    index = write_library(tmp_path) / "index.csv"
    index.write_text(index.read_text().replace(",", "; ").replace("use", "Use") + ";;;\n", "utf-16")
    assert is_library(tmp_path) and len(load_library(tmp_path, "train").steps) == 4


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("gone.wav,noise,a,train", r"gone\.wav"),
        ("machine_0.wav,noise,,train", "line 12: there is no group"),
        ("machine_0.wav,noise,a,tarin", "line 12: .* train or test"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, message):
    index = write_library(tmp_path) / "index.csv"
    index.write_text(index.read_text() + row)
    with pytest.raises(IolaError, match=message):
        load_library(tmp_path, "train")
