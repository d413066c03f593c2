"""One song after another, live, and again from the recording."""

import json

import pytest

from iola.live.session import Session, playing
from iola.song.load import load_song
from iola.song.playlist import read_playlist
from tests.rigs.clicks import short_songs
from tests.rigs.processes import start_iola, wait_until

DECISIONS = ("song", "section", "beat", "stop", "end")


def live_and_rendered(iola, controls, songs, folder):
    log = folder / "a.jsonl"
    outcome = iola("render", *songs, folder / "a.csv", "-o", folder / "out.wav", "--events", log)
    assert outcome.code == 0
    rendered = [json.loads(line) for line in log.read_text().splitlines()]
    live = [{"type": e.type, "time_s": e.time_s, **e.details} for e in controls.news().events]
    return (
        [
            (event["type"], event.get("title"), event["time_s"])
            for event in sorted(events, key=lambda event: round(event["time_s"], 3))
            if event["type"] in DECISIONS and event.get("reason") != "it is the first"
        ]
        for events in (live, rendered)
    )


def test_song_changes_are_rendered_as_they_were_played(iola, tmp_path):
    songs = short_songs(tmp_path, "One", "Two", "Three", bars=40)
    (tmp_path / "Two/stem-1.wav").write_text("damaged")
    playlist = read_playlist(songs, pytest.fail)
    session = Session(["sim:200"], device="none", playlist=playlist, record=tmp_path / "a.csv")
    with playing(session) as controls:
        for which, title in (("next", "Three"), ("previous", "One")):
            wait_until(lambda: controls.snapshot().status.section, "music")
            controls.go_to(which)
            wait_until(lambda: controls.snapshot().title == title, title)  # noqa: B023
        controls.finish()
        wait_until(lambda: controls.player.finished, "the end")
    [warning] = [event for event in controls.news().events if event.type == "warning"]
    assert "Skipped" in warning.details["text"] and "Two" in warning.details["text"]
    live, rendered = live_and_rendered(iola, controls, songs, tmp_path)
    assert [title for kind, title, _ in live if kind == "song"] == ["Three", "One"]
    assert [each[:2] for each in live] == [each[:2] for each in rendered]
    assert [each[2] for each in live] == pytest.approx([each[2] for each in rendered], abs=0.001)


def test_a_recording_keeps_the_standing_between_the_last_step_and_the_end(iola, studio, tmp_path):
    song = studio.song({"a": studio.section(1, {200: 1000})})
    session = Session(["sim:200"], load_song(song.path), "none", record=tmp_path / "a.csv")
    with playing(session) as controls:
        wait_until(lambda: controls.snapshot().status.section, "music")
        controls.set_simulated_pace(0)
        wait_until(lambda: not controls.snapshot().status.walking, "the stop")
        controls.finish()
        wait_until(lambda: controls.player.finished, "the end")
    live, rendered = live_and_rendered(iola, controls, [song.path], tmp_path)
    assert [kind for kind, _, _ in rendered if kind != "beat"][-2:] == ["stop", "end"]
    assert [each[2] for each in live] == pytest.approx([each[2] for each in rendered], abs=0.001)


def test_the_terminal_says_that_a_song_is_over_and_plays_it_again(rig, tmp_path):
    arguments = *short_songs(tmp_path, "One"), "--sensor", "sim:200", "--device", "none"
    iola = rig(start_iola, "play", *arguments)
    iola.wait_for("One is over. Keys: n play it again")
    iola.type("n")
    wait_until(lambda: iola.text.count("One is over") == 2, iola.lines)
    iola.type("q")
    assert iola.wait() == 0
