import threading
from contextlib import contextmanager

import numpy as np

from iola.audio.clips import load_clips
from iola.live.page import songs as module
from iola.live.page.songs import GIVEN, Songs
from iola.shipped import composition_names
from iola.song.load import load_song
from tests.live.page.stage import until, write_clicks, write_song


@contextmanager
def watched(song, monkeypatch):
    monkeypatch.setattr(module, "POLL_S", 0.03)
    handed = []
    songs = Songs(lambda: song, 8000, lambda *pair: handed.append(pair))
    thread = threading.Thread(target=songs.watch)
    thread.start()
    try:
        yield songs, handed
    finally:
        songs.close()
        thread.join()


def test_the_chooser_offers_the_shipped_songs_and_the_given_one(tmp_path):
    song = load_song(write_song(tmp_path))
    shelf = Songs(lambda: song, 8000, print).shelf()
    assert list(shelf.titles) == [*composition_names(), GIVEN]
    assert shelf.titles[shelf.playing] == "Pavement"


def test_a_shipped_song_that_was_given_is_offered_once():
    name = composition_names()[0]
    shelf = Songs(lambda: load_song(name), 8000, print).shelf()
    assert (list(shelf.titles), shelf.playing) == (composition_names(), name)


def test_a_new_sound_file_mends_a_song_and_arrives_as_it_would_load_here(tmp_path, monkeypatch):
    with watched(load_song(write_song(tmp_path)), monkeypatch) as (songs, handed):
        write_song(tmp_path, audio="stems/new.wav")
        assert "new.wav" in until(lambda: songs.shelf().error)
        assert not handed

        (tmp_path / "stems").mkdir()
        write_clicks(tmp_path / "stems/new.wav")
        until(lambda: not songs.shelf().error)
    [(song, clips)] = handed
    [stem] = song.stems()
    np.testing.assert_equal(_arrays(clips[stem.path]), _arrays(load_clips(song, 8000)[stem.path]))


def _arrays(clip):
    arrays = [getattr(clip, name) for name in dir(clip) if not name.startswith("_")]
    arrays = [array for array in arrays if isinstance(array, np.ndarray)]
    assert arrays
    return arrays


def test_a_stem_saved_during_a_load_is_loaded_next(tmp_path, monkeypatch):
    with watched(load_song(write_song(tmp_path)), monkeypatch) as (songs, handed):
        write_song(tmp_path, title="Second")
        until(lambda: songs.shelf().loading)
        write_clicks(tmp_path / "clicks.wav")
        until(lambda: songs.shelf().loads == 2)
    assert [song.title for song, _ in handed] == ["Second", "Second"]
