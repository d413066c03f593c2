"""`iola publish`: what it writes, what it refuses, and what it leaves alone."""

import http.client
import json
import re
import shutil
import ssl
import subprocess
import sys
import tarfile

import numpy as np
import pytest
import soundfile

from iola.phone import runtime
from iola.phone.folder import LEDGER
from iola.phone.sounds import publish_sound
from tests.phone import songs, twins
from tests.phone.twins import PYODIDE


@pytest.fixture(autouse=True)
def quick_runtime(monkeypatch):
    """Packing the real one takes most of a second."""
    monkeypatch.setattr(runtime, "for_any_host", lambda files: {"pyodide.js": files["pyodide.mjs"]})


@pytest.fixture
def song(tmp_path):
    return songs.plain(tmp_path / "one", "One", 1000).path


@pytest.fixture
def publish(iola, tmp_path):
    return lambda *names: iola("publish", *names, "-o", tmp_path / "site", "--pyodide", PYODIDE)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_the_site_holds_text_as_text_and_nothing_of_this_computer(clicks):
    song, site = clicks
    files = contents(site)
    page = files["index.html"].decode()
    assert "<img" not in page
    assert re.search(r"<button[^>]*>(\w+)", page)[1] == "Start"
    assert set(re.findall(r'(?:href|src|data-main|data-site)="([^"#]+)"', page)) <= files.keys()
    assert not any(str(song.path.parents[1]).encode() in content for content in files.values())


def test_publishing_again_changes_only_what_changed_and_keeps_the_users_files(
    publish, song, tmp_path
):
    site = tmp_path / "site"
    assert publish(song).code == 0
    (site / "CNAME").write_text("mine")
    first = contents(site)
    assert publish(song).code == 0
    assert contents(site).keys() == first.keys()
    songs.plain(song.parent, "One", 2000)
    assert publish(song).code == 0
    second = contents(site)
    assert second["CNAME"] == b"mine"
    assert {re.split("[-/]", name)[0] for name in first.keys() ^ second} == {
        "site",
        "songs",
        "sounds",
    }
    assert len(second) == len(first)


def test_a_site_inside_the_folder_of_songs_is_not_published_again(publish, song, tmp_path):
    assert [publish(tmp_path).err.count("site: One,") for _ in range(2)] == [1, 1]


def test_a_folder_that_it_did_not_write_is_left_alone(publish, song, tmp_path):
    site = tmp_path / "site"
    site.mkdir()
    (site / "index.html").write_text("mine")
    assert "did not write" in publish(song).err
    (site / LEDGER).write_text(json.dumps({"iola_site": 1, "files": ["../one/song.yaml"]}))
    assert "damaged" in publish(song).err
    (site / LEDGER).write_text(json.dumps({"iola_site": 1, "files": []}))
    assert "index.html was not written by" in publish(song).err
    assert contents(site).keys() == {"index.html", LEDGER}
    assert song.is_file()


def damage(song):
    sound = next(song.parent.glob("*.wav"))
    soundfile.write(sound, np.full(soundfile.info(sound).frames, np.nan), 48000, "FLOAT")


def test_a_fault_leaves_the_old_site_or_none(publish, song, tmp_path):
    broken = songs.plain(tmp_path / "two", "Two", 2000).path
    damage(broken)
    outcome = publish(broken)
    assert (outcome.code, "stem-1.wav is damaged" in outcome.err) == (2, True)
    assert not (tmp_path / "site").exists()
    publish(song)
    before = contents(tmp_path / "site")
    assert publish(broken).code == 2
    assert contents(tmp_path / "site") == before


def test_a_list_skips_what_cannot_be_played_and_matches_loudness(publish, song, tmp_path):
    broken = songs.plain(tmp_path / "two", "Two", 2000).path
    damage(broken)
    noise = np.random.default_rng(0).normal(0, 0.25, (44100 * 4, 2))
    soundfile.write(tmp_path / "rain.flac", noise, 44100)
    (tmp_path / "list.m3u").write_text("one\ntwo\ngone.mp3\nrain.flac\none\n")
    outcome = publish(tmp_path / "list.m3u")
    assert outcome.code == 0
    for words in ("gone.mp3", "stem-1.wav is damaged", "rain has no steady beat", "3 songs"):
        assert words in outcome.err
    entries = json.loads(next(twins.site_files(tmp_path / "site")))["songs"]
    assert [entry["name"] for entry in entries] == ["One", "rain", "One 2"]
    clicks_gain, rain_gain, _ = (entry["data"]["values"][-1][1]["gain"] for entry in entries)
    assert rain_gain < 1 < clicks_gain


def test_a_sound_from_outside_the_songs_folder_is_named(publish, song, tmp_path):
    private = (song.parent / "stem-1.wav").rename(tmp_path / "private.wav")
    song.write_text(song.read_text().replace("stem-1.wav", str(private)))
    assert f"{private} is outside" in publish(song).err


@pytest.mark.parametrize("shift", [0, 128, -1024])
def test_the_page_finds_its_decoders_shift(song, tmp_path, shift):
    sound = np.random.default_rng(0).normal(0, 0.05, 20000) * np.hanning(20000)
    soundfile.write(tmp_path / "noise.wav", sound, 48000)
    encoded, facts = publish_sound(tmp_path / "noise.wav", tmp_path).files
    decoded = np.roll(soundfile.read(tmp_path / encoded, dtype="float32")[0], shift)
    landmark = json.loads((tmp_path / facts).read_text())["landmark"]
    assert twins.in_node("shift", landmark, sound=decoded.tobytes())[1] == shift


def test_pyodide_is_checked_cached_and_missed_in_plain_words(iola, song, tmp_path, monkeypatch):
    def publish(*flags):
        return iola("publish", song, "-o", tmp_path / "site", *flags)

    def pack(_, cwd, **__):
        with tarfile.open(f"{cwd}/pyodide-{runtime.VERSION}.tgz", "w") as archive:
            archive.add(copy, "package")

    copy = shutil.copytree(PYODIDE, tmp_path / "copy")
    monkeypatch.setattr(shutil, "which", lambda _: None)
    assert re.search("no npm here.*--pyodide", publish().err)
    assert "has no pyodide.mjs" in publish("--pyodide", song.parent).err

    monkeypatch.setattr(shutil, "which", lambda _: "npm")
    monkeypatch.setattr(subprocess, "run", pack)
    (copy / "pyodide.asm.mjs").write_text("changed")
    assert "from npm has the wrong hash" in publish().err
    assert "wrong hash" in publish("--pyodide", copy).err
    assert not (tmp_path / "site").exists()

    shutil.copy(PYODIDE / "pyodide.asm.mjs", copy)
    assert publish().code == 0
    monkeypatch.setattr(shutil, "which", lambda _: None)
    assert publish().code == 0


def test_the_trial_serves_the_site_and_nothing_else_over_https(iola, song, tmp_path):
    site = tmp_path / "site"
    assert "--serve nonsense" in iola("publish", song, "-o", site, "--serve", "nonsense").err
    site.mkdir()
    (site / ".secret").write_text("mine")
    command = ["publish", song, "-o", site, "--pyodide", PYODIDE, "--serve", "127.0.0.1:0"]
    with subprocess.Popen(
        [sys.executable, "-m", "iola", *command], stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            link = next(line for line in server.stderr if "https://" in line)
            trust = ssl.create_default_context(
                cafile=runtime.cache_folder() / "trial-certificate.pem"
            )
            port = int(re.search(r":(\d+)/", link)[1])
            connection = http.client.HTTPSConnection("localhost", port, context=trust)
            for path, status in {"/": 200, "/sw.js": 200, "/.secret": 404}.items():
                connection.request("GET", path)
                response = connection.getresponse()
                assert (response.status, bool(response.read())) == (status, True)
            connection.close()
        finally:
            server.terminate()
