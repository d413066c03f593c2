import mmap
import pickle

import numpy as np
import pytest
import soundfile

from benchmarks.band import RATE_HZ, record
from iola.audio import long_clip
from iola.audio.decode import decode_clip
from iola.audio.long_clip import decode_long
from iola.audio.stream import open_sound
from iola.core.errors import IolaError


@pytest.fixture(scope="module")
def sound():
    mono = record("rock", 120, 6).sound
    return np.stack([mono, mono / 3], axis=1) / np.abs(mono).max()


@pytest.mark.parametrize(
    ("name", "subtype", "gain", "rate_hz", "error"),
    [
        ("a.flac", "PCM_16", 1, RATE_HZ, 0),
        ("a.mp3", "MPEG_LAYER_III", 1, 48_000, 1e-4),
        ("a.wav", "FLOAT", 9, 48_000, 1e-3),
    ],
)
def test_piece_by_piece_gives_the_sound_and_onsets_of_the_whole(
    tmp_path, monkeypatch, sound, name, subtype, gain, rate_hz, error
):
    monkeypatch.setattr(long_clip, "ONSET_PIECE_S", 1.0)
    soundfile.write(path := tmp_path / name, gain * sound, RATE_HZ, subtype)
    whole, pieced = decode_clip(path, rate_hz), decode_long(open_sound(path), rate_hz)
    difference = whole.samples * whole.scale - pieced.samples * pieced.scale
    assert np.abs(difference[:, 500:]).max() <= error
    accents = [onset.accent for onset in whole.onsets]
    assert [onset.accent for onset in pieced.onsets] == pytest.approx(accents, abs=0.003 * rate_hz)


def test_a_very_long_clip_is_the_same_but_lives_in_a_file(tmp_path, monkeypatch, sound):
    soundfile.write(path := tmp_path / "a.wav", sound, RATE_HZ)
    held = decode_long(open_sound(path), RATE_HZ)
    monkeypatch.setattr(long_clip, "MOST_HELD_BYTES", 1000)
    mapped = decode_long(open_sound(path), RATE_HZ)
    assert isinstance(mapped.samples.base.base.obj, mmap.mmap)
    assert np.array_equal(pickle.loads(pickle.dumps(mapped)).samples, held.samples)


def test_damage_late_in_a_long_file_is_placed(tmp_path, sound):
    damaged = sound.copy()
    damaged[5 * RATE_HZ] = np.nan
    soundfile.write(path := tmp_path / "a.wav", damaged, RATE_HZ, "FLOAT")
    with pytest.raises(IolaError, match=r"5\.000 s"):
        decode_long(open_sound(path), RATE_HZ)
