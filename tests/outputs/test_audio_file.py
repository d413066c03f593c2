import wave

import numpy as np
import pytest
import soundfile

from iola.audio.block import Block
from iola.core.errors import IolaError
from iola.outputs import audio_file
from iola.outputs.audio_file import AudioFile
from tests.audio.playing import RATE, click_times_s, clicks


def write(path, sound, block_frames=480, **options):
    with AudioFile(path, RATE, **options) as file:
        for start in range(0, len(sound), block_frames):
            file.write(Block(start / RATE, sound[start : start + block_frames]))
    return path


@pytest.fixture
def sound():
    return np.stack([clicks(1.7, [0.25, 1.5])] * 2, axis=1)


@pytest.mark.parametrize("suffix", [".wav", ".flac", ".ogg", ".MP3"])
def test_the_same_sound_gives_the_same_bytes_whatever_the_block_size(tmp_path, sound, suffix):
    first = write(tmp_path / f"a{suffix}", sound, 441)
    assert first.read_bytes() == write(tmp_path / f"b{suffix}", sound, 70000).read_bytes()
    heard, rate_hz = soundfile.read(first)
    assert (heard.shape, rate_hz) == (sound.shape, RATE)
    assert click_times_s(heard / 10) == pytest.approx([0.25, 1.5], abs=1e-4)


@pytest.mark.parametrize("suffix", [".wav", ".flac"])
def test_lossless_files_keep_every_bit_and_silence_stays_silent(tmp_path, suffix):
    levels = np.random.default_rng(0).integers(-(2**23), 2**23, (9000, 2))
    levels[:1000] = 0
    sound = (levels / 2**23).astype(np.float32)
    assert np.array_equal(soundfile.read(write(tmp_path / f"a{suffix}", sound))[0], sound)


def test_full_scale_does_not_wrap_round(tmp_path):
    path = write(tmp_path / "a.wav", np.ones((10, 2), np.float32))
    assert soundfile.read(path)[0].min() > 0.999


def test_a_wav_file_is_plain_unless_the_walk_is_too_long_for_one(tmp_path, sound):
    with wave.open(str(write(tmp_path / "a.wav", sound, walk_s=3600))) as plain:
        assert plain.getnframes() == len(sound)
    assert soundfile.info(write(tmp_path / "b.wav", sound, walk_s=5 * 3600)).format == "RF64"


def test_a_wav_file_that_outgrows_its_header_is_refused(tmp_path, sound, monkeypatch):
    with pytest.raises(IolaError, match=r"\.flac"), AudioFile(tmp_path / "a.wav", RATE) as file:
        monkeypatch.setattr(audio_file, "WAV_MAX_FRAMES", 1000)
        file.write_audio(sound)


def test_an_unknown_format_names_the_known_ones(tmp_path):
    with pytest.raises(IolaError, match=r"\.m4a.*\.flac"):
        AudioFile(tmp_path / "a.m4a", RATE)


@pytest.mark.parametrize("suffix", [".wav", ".flac", ".ogg", ".mp3"])
@pytest.mark.parametrize("share", [0.5, 0.999])
def test_a_disk_that_fills_is_an_error_even_at_the_last_bytes(tmp_path, suffix, share):
    resource = pytest.importorskip("resource")
    noise = np.random.default_rng(0).uniform(-0.5, 0.5, (40000, 2)).astype(np.float32)
    size = write(tmp_path / f"a{suffix}", noise).stat().st_size
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(size * share), limits[1]))
    try:
        with pytest.raises(OSError, match="disk may be full"):
            write(tmp_path / f"b{suffix}", noise)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
