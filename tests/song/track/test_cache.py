import json
import os
from pathlib import Path

import pytest
import soundfile

from iola.song.track import cache
from iola.song.track.cache import analyse_track, cached_analysis


def entry():
    (path,) = Path(os.environ["IOLA_HOME"]).rglob("*.json")
    return path


def test_a_track_is_analysed_once(track, monkeypatch):
    assert cached_analysis(track) is None
    found = analyse_track(track)
    monkeypatch.delattr(cache, "analyse")
    assert cached_analysis(track) == analyse_track(track) == found


def test_a_track_replaced_by_one_of_the_same_size_and_date_is_analysed_again(track):
    before, status = analyse_track(track), track.stat()
    sound, rate_hz = soundfile.read(track)
    soundfile.write(track, sound / 2, rate_hz)
    os.utime(track, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert analyse_track(track).loudness_lufs == pytest.approx(before.loudness_lufs - 6, abs=0.1)


def test_a_damaged_entry_is_never_believed_and_is_replaced(track):
    found, text = analyse_track(track), entry().read_text()
    whole = json.loads(text)
    for damaged in (
        "",
        text[: len(text) // 2],
        "[]",
        "[" * 100_000,
        text.replace(str(found.beats_s[3]), str(found.beats_s[3] + 0.1)),
        json.dumps({"iola_cache": cache.VERSION}),
        json.dumps({**whole, "iola_cache": cache.VERSION + 1}),
    ):
        entry().write_text(damaged)
        assert cached_analysis(track) is None
    assert analyse_track(track) == found
    assert entry().read_text() == text


def test_a_cache_that_cannot_be_written_is_done_without(track, monkeypatch):
    monkeypatch.setenv("IOLA_HOME", str(track))
    assert analyse_track(track).steady
    assert cached_analysis(track) is None


def test_a_missing_track_has_no_analysis(tmp_path):
    assert cached_analysis(tmp_path / "gone.mp3") is None
