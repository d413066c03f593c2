import numpy as np
import pytest
import soundfile

from benchmarks.clicks import RATE_HZ, listen, misses_ms, steps, walk_of
from iola import IolaError, load_song
from iola.song.track.song import remark


@pytest.fixture
def counted(studio):
    """Clicks at 120 bpm after a silence, each bar at a pitch that gives its number."""
    beats = np.arange(96)
    return studio.folder / studio.clicks(4.3 + beats / 2, 1000 + 250 * (beats // 4), 52.5)


def test_a_track_is_one_section_with_one_take_on_its_own_beats(track, recording):
    song = load_song(track)
    (section,) = song.sections.values()
    (take,) = section.takes
    assert (song.title, song.files, remark(song)) == ("Our Song", (track,), None)
    assert section.bar_beats == (4,) * 6
    assert take.beat_map.times_s[:-1] == pytest.approx(recording.beats_s, abs=0.01)


def test_a_track_starts_at_once_lands_on_the_steps_and_pauses_at_a_kerb(counted):
    steps_s = steps((126, 7), (0, 6), (114, 7))
    heard = listen(load_song(counted), walk_of(steps_s))
    assert heard.times_s[0] < 4.5
    assert not np.any((heard.times_s > 12) & (heard.times_s < 14.5))
    before, after = heard.times_s < 8, heard.times_s > 14.5
    for part in (before, after):
        assert np.median(np.abs(misses_ms(heard.times_s[part], steps_s))) < 5
    assert 0 <= heard.pitches_hz[after][0] - heard.pitches_hz[before][-1] <= 500
    assert len(heard.audio) / RATE_HZ < 30


def test_the_song_ends_when_the_track_does(track):
    heard = listen(load_song(track), walk_of(steps((116, 22))))
    (end,) = heard.told("end")
    assert end.time_s - heard.told("beat")[0].time_s == pytest.approx(24 * 60 / 116, abs=0.1)
    assert not heard.audio[round((end.time_s + 1) * RATE_HZ) :].any()


def test_a_track_with_no_beat_plays_as_recorded_and_says_so(surf):
    song, (source, _) = load_song(surf), soundfile.read(surf, dtype="float32")
    assert remark(song) == "surf has no steady beat, so it plays as recorded."
    heard = np.trim_zeros(listen(song, walk_of(steps((97, 10)))).audio)
    assert len(heard) == pytest.approx(len(source), abs=500)
    assert source[RATE_HZ : 4 * RATE_HZ].tobytes() in heard.tobytes()


@pytest.mark.parametrize(
    ("sound", "message"),
    [
        (np.zeros(8000), "is silent"),
        (np.ones(10) / 2, "too short"),
        (np.ones((8000, 6)) / 2, "6 channels"),
        (None, "damaged"),
    ],
)
def test_a_track_that_cannot_be_played_is_named(tmp_path, sound, message):
    path = tmp_path / "bad.wav"
    if sound is None:
        path.write_text("not sound")
    else:
        soundfile.write(path, sound, 8000)
    with pytest.raises(IolaError, match=rf"bad\.wav.*{message}"):
        load_song(path)


def test_a_mistyped_track_gets_a_suggestion(track):
    with pytest.raises(IolaError, match=r"Did you mean Our Song\.wav"):
        load_song(track.with_name("Our Son.wav"))
