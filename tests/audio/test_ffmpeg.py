import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile

from benchmarks.band import RATE_HZ, record
from iola import IolaError, load_song
from iola.audio.decode import decode_clip

needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="ffmpeg is not installed")


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder, recording = tmp_path_factory.mktemp("m4a"), record("rock", 120, 10, silence_s=0.3)
    soundfile.write(folder / "a.wav", recording.sound / 2, RATE_HZ)
    command = ["ffmpeg", "-v", "error", "-i", "a.wav", "-aac_coder", "fast", "a.m4a"]
    subprocess.run(command, cwd=folder, check=True)
    return folder / "a.m4a", recording


@needs_ffmpeg
def test_an_m4a_is_heard_and_analysed_from_the_same_time_0(made, tmp_path, monkeypatch):
    source, recording = made
    monkeypatch.chdir(tmp_path)
    path = Path(shutil.copy(source, "-i a:b %d.m4a"))
    beats_s = load_song(path).sections["track"].takes[0].beat_map.times_s
    assert beats_s[:-1] == pytest.approx(recording.beats_s, abs=0.006)
    (heard,) = decode_clip(path, RATE_HZ).samples
    assert np.corrcoef(heard[: len(recording.sound)], recording.sound)[0, 1] > 0.98


@needs_ffmpeg
def test_an_m4a_that_is_cut_short_is_refused(made, tmp_path):
    (path := tmp_path / "cut.m4a").write_bytes(made[0].read_bytes()[:9000])
    with pytest.raises(IolaError, match=r"cut\.m4a: it is damaged"):
        load_song(path)


@needs_ffmpeg
def test_a_playlist_named_as_an_m4a_opens_no_other_file(made):
    (path := made[0].with_name("list.m4a")).write_text("ffconcat version 1.0\nfile a.m4a\n")
    with pytest.raises(IolaError, match="ffmpeg cannot read"):
        load_song(path)


def test_without_ffmpeg_the_message_says_to_install_it(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    (path := tmp_path / "a.m4a").write_bytes(b"\0\0\0\x1cftypM4A " + bytes(100))
    with pytest.raises(IolaError, match=r"a\.m4a .*Install ffmpeg"):
        load_song(path)
