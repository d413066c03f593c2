import numpy as np
import pytest
import soundfile

from iola.audio.stream import open_sound

RATE_HZ = 44_100


@pytest.mark.parametrize("tag", [b"", b"ID3\3\0\0\0\0\2\0" + bytes(256)])
def test_an_mp3_that_does_not_state_its_length_is_read_to_its_end(tmp_path, tag):
    sound = 0.1 * np.sin(np.arange(4 * RATE_HZ) / 10)
    sound[:8000] = np.random.default_rng(0).normal(0, 0.2, 8000)
    soundfile.write(path := tmp_path / "a.mp3", sound, RATE_HZ, bitrate_mode="VARIABLE")
    data = path.read_bytes()
    path.write_bytes(tag + data[data.index(b"\xff\xfb", data.index(b"Xing")) :])
    assert soundfile.info(path).duration < 3
    stream = open_sound(path)
    assert sum(map(len, stream.blocks())) == stream.info.frames
    assert stream.info.duration_s == pytest.approx(4, abs=0.1)
