from dataclasses import astuple

import pytest

from iola import IolaError, load_song
from iola.song.track import song as track_song
from iola.song.track.scaffold import write_track_song


def music(song):
    (section,) = song.sections.values()
    (take,) = section.takes
    return song.title, section.bar_beats, section.follow, section.ends_song, astuple(take)


@pytest.mark.parametrize("name", ["a.wav", "~no: #1 'é' [live].wav"])
def test_the_song_that_is_written_loads_to_the_same_beats(track, name):
    track = track.rename(track.with_name(name))
    path, notes = write_track_song(track)
    assert (path.name, notes) == ("song.yaml", [])
    assert music(load_song(path)) == music(load_song(track))


def test_a_short_bar_is_written_out(track, monkeypatch):
    odd = track_song.analyse_track(track).model_copy(update={"bar_beats": (4, 2, 4, 4, 4, 2, 4)})
    monkeypatch.setattr(track_song, "analyse_track", lambda _: odd)
    assert music(load_song(write_track_song(track)[0])) == music(load_song(track))


def test_among_other_music_the_song_is_named_for_its_track(track, surf):
    path, (note,) = write_track_song(surf)
    assert path.name == "surf.yaml"
    assert "no steady beat" in note
    assert music(load_song(path)) == music(load_song(surf))


def test_a_song_is_never_replaced(track):
    (track.parent / "song.yaml").write_text("mine")
    with pytest.raises(IolaError, match="already exists"):
        write_track_song(track)
    assert (track.parent / "song.yaml").read_text() == "mine"
