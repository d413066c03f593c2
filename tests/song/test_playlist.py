from pathlib import Path

import pytest

from iola.core.errors import IolaError
from iola.song.playlist import load_songs, read_playlist
from tests.live.page.stage import write_song


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


def titles(*names, skip=pytest.fail):
    return [entry.title for entry in read_playlist(names, skip).entries]


def test_a_folder_gives_its_tracks_and_songs_in_order_and_none_of_their_stems(tmp_path):
    touch(tmp_path, "10 ten.mp3", "2 Two.FLAC", "album/a.m4a", "cover.jpg", "._2 Two.FLAC", "a.m3u")
    for name in ("mine", "sketches"):
        (tmp_path / name).mkdir()
        write_song(tmp_path / name)
    (tmp_path / "sketches/song.yaml").rename(tmp_path / "sketches/idea.yaml")
    (tmp_path / "album/loop").symlink_to(tmp_path)
    assert titles(tmp_path) == ["2 Two", "10 ten", "a", "mine", "idea"]


def test_only_folders_leave_the_order_to_the_pace(tmp_path):
    touch(tmp_path, "a.mp3")
    assert read_playlist([tmp_path], pytest.fail).by_pace
    assert not read_playlist([tmp_path, "crosswalk"], pytest.fail).by_pace


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_an_m3u_is_read_as_players_write_it(tmp_path, encoding):
    touch(tmp_path, "in/café 1.mp3", "in/b #2.ogg", "in/100%25.wav")
    lines = [
        "#EXTM3U",
        "#EXTINF:201,Someone - Café, again",
        "in\\café 1.mp3",
        "",
        (tmp_path / "in/b #2.ogg").as_uri(),
        "in/caf%C3%A9%201.mp3 ",
        f'"{tmp_path}/in/100%25.wav"',
        "crosswalk",
    ]
    (tmp_path / "a.m3u").write_bytes("\r\n".join(lines).encode(encoding))
    expected = ["Someone - Café, again", "b #2", "café 1", "100%25", "crosswalk"]
    assert titles(tmp_path / "a.m3u") == expected


def test_what_cannot_be_found_is_named_with_its_line_and_skipped(tmp_path):
    touch(tmp_path, "a.mp3")
    lines = ["gone.mp3", "https://radio.invalid/live", "a.m3u8", "x" * 5000, "%00.mp3", "a.mp3"]
    (tmp_path / "a.m3u8").write_text("\n".join(lines))
    said = []
    assert titles(tmp_path / "a.m3u8", "nothing", skip=said.append) == ["a"]
    words = [":1: There is no file", ":2: ", "includes itself", ":4: ", ":5: ", "no song nothing"]
    assert [word in line for word, line in zip(words, said, strict=True)] == [True] * 6


def test_a_song_that_does_not_load_is_skipped_unless_it_is_the_only_one(tmp_path):
    bad, said = tmp_path / "bad.yaml", []
    bad.write_text("sections: 3")
    playlist = read_playlist([bad, write_song(tmp_path)], pytest.fail)
    assert [song.title for _, song in load_songs(playlist, said.append)] == ["Pavement"]
    assert len(said) == 1 and "bad.yaml" in said[0]
    with pytest.raises(IolaError, match=r"bad\.yaml"):
        list(load_songs(read_playlist([bad], pytest.fail), pytest.fail))


def test_an_empty_folder_is_refused_and_a_shipped_song_keeps_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("crosswalk").mkdir()
    with pytest.raises(IolaError, match="no song or sound file"):
        titles("./crosswalk")
    touch(tmp_path, "crosswalk/render.flac")
    assert (titles("crosswalk"), titles("./crosswalk")) == (["crosswalk"], ["render"])
