import json

import numpy as np
import pytest
import soundfile

import iola as api
from benchmarks.clicks import RATE_HZ, click, find_clicks
from iola.audio.loudness import LoudnessMeter, integrated_lufs
from iola.walks.setup import Setup, SongChange, load_setup, save_setup, setup_path
from tests.offline.test_render import write_walk
from tests.rigs.clicks import short_songs


def write_track(path, bpm, level=1.0, seconds=16):
    """A thump and a click on every beat."""
    time_s = np.arange(seconds * RATE_HZ) / RATE_HZ
    since_s = time_s % (60 / bpm)
    sound = 0.4 * np.sin(2 * np.pi * 220 * since_s) * np.exp(-since_s / 0.15)
    for beat_s in np.arange(0, seconds - 0.1, 60 / bpm):
        sound[round(beat_s * RATE_HZ) :][: len(click(3000))] += click(3000)
    soundfile.write(path, level * sound, RATE_HZ)


def test_songs_follow_each_other_on_the_steps_past_one_that_is_broken(iola, tmp_path):
    songs = short_songs(tmp_path, "One", "Two", "Three", bars=2)
    songs[1].write_text("sections: 3")
    (m3u := tmp_path / "a.m3u").write_text("Two\nThree/song.yaml\n")
    walk, out = write_walk(tmp_path / "walk.csv", (200, 9)), tmp_path / "out.wav"
    outcome = iola("render", songs[0], m3u, walk, "-o", out, "--stems")
    assert outcome.code == 0
    assert "Skipped" in outcome.err and "through One, Three." in outcome.err
    times_s, pitches_hz = find_clicks(soundfile.read(out)[0][:, 0])
    assert list(pitches_hz) == [1000] * 8 + [3000] * 8
    assert np.diff(times_s) == pytest.approx(0.3, abs=0.002)
    for input_file in (m3u, tmp_path / "Three/stem-1.wav"):
        refused = iola("render", songs[0], m3u, walk, "-o", out, "--events", input_file)
        assert "is an input" in refused.err


def test_shuffle_plays_each_song_once_in_an_order_that_the_seed_sets(tmp_path):
    songs = short_songs(tmp_path, *"ABCD")
    walk, out = write_walk(tmp_path / "walk.csv", (200, 9)), tmp_path / "out.wav"
    orders = [api.render(songs, walk, out, shuffle=True, seed=seed).songs for seed in (1, 2, 1)]
    assert orders[0] == orders[2] != orders[1]
    assert sorted(orders[0]) == sorted(orders[1]) == list("ABCD")


def test_a_folder_follows_the_pace_at_one_loudness(tmp_path):
    (music := tmp_path / "music").mkdir()
    for name, bpm, level in (("a", 100, 1), ("b", 114, 1.3), ("c", 132, 0.6)):
        write_track(music / f"{name}.wav", bpm, level)
    (music / "d.mp3").write_text("no sound")
    walk, out = write_walk(tmp_path / "walk.csv", (130, 38)), tmp_path / "out.wav"
    with pytest.warns(UserWarning, match=r"d\.mp3"):
        assert api.render(music, walk, out).songs == ("c", "b", "a")
    sound, levels = soundfile.read(out, dtype="float32")[0], []
    for from_s in (7, 23):
        (meter := LoudnessMeter(RATE_HZ)).feed(sound[from_s * RATE_HZ :][: 8 * RATE_HZ])
        levels.append(integrated_lufs(meter.powers))
    assert levels[0] == pytest.approx(levels[1], abs=1.5)


def test_recorded_changes_find_songs_that_have_moved_unless_told_otherwise(tmp_path):
    songs = short_songs(tmp_path, "One", "Two", bars=20)
    walk, out = write_walk(tmp_path / "walk.csv", (200, 6)), tmp_path / "out.wav"
    changes = [
        SongChange(0, "play", "/elsewhere/Two/song.yaml"),
        SongChange(1, "queue", "/elsewhere/One/song.yaml"),
        SongChange(4, "skip"),
    ]
    save_setup(Setup(songs=tuple(changes)), walk)
    assert api.render(songs, walk, out).songs == ("Two", "One")
    assert api.render(songs, walk, out, shuffle=False).songs == ("One",)
    assert api.render(songs[0], walk, out).sections == {"only": 1}


def test_a_setup_from_before_songs_and_ends_were_kept_still_opens(tmp_path):
    change = {"time_s": 3, "name": "tightness", "value": 1}
    stored = {"iola_recording": 1, "latency_ms": 82.5, "seed": 0, "ding": False}
    stored |= {"profile": {"iola_profile": 1}, "changes": [change]}
    setup_path(tmp_path / "a.csv").write_text(json.dumps(stored))
    setup = load_setup(tmp_path / "a.csv")
    assert (setup.latency_ms, len(setup.changes), setup.songs, setup.end_s) == (82.5, 1, (), None)


def test_a_pace_that_moves_far_and_stays_crosses_over_to_a_better_track(tmp_path):
    (music := tmp_path / "music").mkdir()
    for name, bpm in (("slow", 100), ("fast", 130)):
        write_track(music / f"{name}.wav", bpm, seconds=40)
    walk = write_walk(tmp_path / "walk.csv", (100, 7), (130, 25))
    assert api.render(music, walk, tmp_path / "out.wav").songs == ("slow", "fast")
