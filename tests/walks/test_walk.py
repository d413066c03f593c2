import numpy as np
import pytest
import soundfile

from iola import IolaError, load_walk


def test_a_sound_file_that_was_cut_short_is_refused_with_the_place(tmp_path):
    path = tmp_path / "steps.flac"
    soundfile.write(path, np.random.default_rng(0).uniform(-0.5, 0.5, 160_000), 16_000)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(IolaError, match=r"steps\.flac is damaged after 4 s"):
        list(load_walk(path).readings())
