import numpy as np
import pytest

from iola.audio.clips import Clips, load_clips
from iola.core.errors import IolaError
from iola.core.song import Section, Song, Stem, Take
from iola.core.timeline import BeatMap
from tests.audio.playing import RATE, play, save, tone


def song_of(*paths):
    take = Take(120, BeatMap.steady(120), tuple(Stem(path.stem, path, 1.0) for path in paths))
    return Song("Song", paths[0], "verse", {"verse": Section("verse", (4,), (take,))})


@pytest.mark.parametrize(
    ("name", "rate", "subtype"),
    [
        ("a.wav", 8000, "PCM_U8"),
        ("a.aiff", 22050, "PCM_16"),
        ("a.flac", 192000, "PCM_24"),
        ("a.wav", 44101, "DOUBLE"),
        ("é 音.ogg", 44100, "VORBIS"),
        ("a.mp3", 32000, "MPEG_LAYER_III"),
    ],
)
def test_a_stem_of_any_format_and_rate_keeps_its_pitch_time_and_sides(
    tmp_path, name, rate, subtype
):
    stereo = np.stack([tone(0.5, rate=rate), tone(0.5, 660, rate=rate)], axis=1)
    sound = play([save(tmp_path, name, stereo, rate, subtype)], [1.0] * 50)
    expected = np.stack([tone(0.5), tone(0.5, 660)], axis=1)
    assert np.abs(sound - expected)[2000:-2000].max() < 0.03


def test_sound_that_overshoots_full_scale_is_held_without_wrapping(tmp_path):
    square = np.sign(tone(0.2, rate=44100))
    path = save(tmp_path, "a.wav", square, 44100, "PCM_16")
    clip = Clips([path], RATE)[path]
    assert clip.samples.dtype == np.int16
    assert clip.samples.max() * clip.scale > 1.1
    assert np.count_nonzero(np.diff(clip.samples[0] > 0)) == np.count_nonzero(np.diff(square))


@pytest.mark.parametrize("frames", [1, 2, 100])
def test_a_stem_of_a_few_frames_plays(tmp_path, frames):
    assert play([save(tmp_path, "a.wav", np.full(frames, 0.5), 44100)], [0.9] * 3).max() > 0.3


@pytest.mark.parametrize("value", [np.nan, np.inf, -1e30])
def test_a_sample_that_is_not_sound_is_refused_with_its_place(tmp_path, value):
    sound = tone(1)
    sound[RATE // 2] = value
    with pytest.raises(IolaError, match=r"a\.wav.*0\.500 s"):
        load_clips(song_of(save(tmp_path, "a.wav", sound)), RATE)


def test_a_file_that_is_cut_short_is_refused(tmp_path):
    path = save(tmp_path, "a.flac", tone(1), subtype="PCM_16")
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(IolaError, match=r"a\.flac is damaged"):
        load_clips(song_of(path), RATE)


def test_a_fault_found_later_comes_to_whoever_asks_for_that_clip(tmp_path):
    good, bad = save(tmp_path, "a.wav", tone(0.1)), tmp_path / "gone.wav"
    clips = load_clips(song_of(bad, good), RATE, decode="on demand")
    assert clips[good].samples.shape == (1, RATE // 10)
    with pytest.raises(IolaError, match="gone"):
        clips.wait()
