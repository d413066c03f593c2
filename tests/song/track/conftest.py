from functools import cache

import numpy as np
import pytest
import soundfile

from benchmarks.band import RATE_HZ, record


@cache
def _recording():
    return record("rock", 116, 12, drift=0.02, silence_s=1.5)


@pytest.fixture
def recording():
    return _recording()


@pytest.fixture
def track(tmp_path, recording):
    path = tmp_path / "Our Song.wav"
    soundfile.write(path, recording.sound / 2, RATE_HZ)
    return path


@pytest.fixture
def surf(tmp_path):
    """A track with no beat."""
    path = tmp_path / "surf.wav"
    soundfile.write(path, np.random.default_rng(0).normal(0, 0.1, 5 * 48_000), 48_000)
    return path
