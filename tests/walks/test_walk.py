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


def test_a_recording_in_parts_is_one_sound(tmp_path):
    frames = np.arange(30_000, dtype=np.int16)
    for name, part in {"a": frames[:20_001], "a.part2": frames[20_001:], "a.part3": []}.items():
        soundfile.write(tmp_path / f"{name}.wav", np.array(part, np.int16), 8000)
    walk = load_walk(tmp_path / "a.wav")
    sounds = list(walk.readings())
    assert walk.duration_s == 3.75
    assert [sound.start_s for sound in sounds] == [0, 2, 20_001 / 8000]
    np.testing.assert_array_equal(np.concatenate([each.frames for each in sounds]) * 32768, frames)
    soundfile.write(tmp_path / "a.part3.wav", frames, 16_000)
    with pytest.raises(IolaError, match="another sample rate"):
        load_walk(tmp_path / "a.wav")
