import numpy as np
import pytest
import soundfile

from iola import load_song
from iola.song.track.loudness import song_loudness_lufs


def tone(seconds, level_db, frequency_hz=997, rate_hz=48_000):
    time_s = np.arange(seconds * rate_hz) / rate_hz
    return 10 ** (level_db / 20) * np.sin(2 * np.pi * frequency_hz * time_s)


@pytest.mark.parametrize(
    ("frequency_hz", "rate_hz", "channels", "lufs"),
    [
        (997, 48_000, 2, -23),
        (997, 22_050, 1, -23),
        (100, 44_100, 2, -24.8),
        (8000, 96_000, 2, -19.65),
    ],
)
def test_a_tone_reads_as_the_standard_says(tmp_path, frequency_hz, rate_hz, channels, lufs):
    sound = np.tile(tone(2, -23, frequency_hz, rate_hz)[:, None], channels)
    soundfile.write(tmp_path / "a.wav", sound, rate_hz)
    assert song_loudness_lufs(load_song(tmp_path / "a.wav")) == pytest.approx(lufs, abs=0.1)


def test_quiet_passages_do_not_count(studio):
    name = studio.stem(np.concatenate([tone(3, -50), tone(10, -20), np.zeros(96_000)]))
    assert song_loudness_lufs(load_song(studio.folder / name)) == pytest.approx(-20, abs=0.2)


def test_a_composed_song_counts_its_stems_and_their_gain(studio):
    stems = {"a": studio.stem(tone(2, -23)), "b": studio.stem(tone(2, -23, 1010))}
    for gain_db in (0, -6):
        song = studio.song(
            {"a": {"bars": 1, "takes": [{"bpm": 120, "stems": stems, "gain": gain_db}]}}
        )
        assert song_loudness_lufs(song) == pytest.approx(-20 + gain_db, abs=0.1)
