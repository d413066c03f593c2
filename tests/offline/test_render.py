import json
import signal
import subprocess
import sys
import time

import mido
import numpy as np
import pytest
import soundfile

import iola as api
from benchmarks.clicks import RATE_HZ, find_clicks, steps
from iola.profile import save_profile
from iola.walks.setup import Setup, save_setup


def write_walk(path, *stretches):
    path.write_text("time_s\n" + "".join(f"{time_s:.4f}\n" for time_s in steps(*stretches)))
    return path


@pytest.fixture
def song(studio):
    rules = [{"to": "chorus", "fill": "roll", "when": {"faster": "8%"}}]
    keys = studio.clicks([0.3], [4000], 2.4)
    chorus = {"bpm": 128, "stems": {"drums": studio.take(128, 4, 2000)["audio"], "../keys": keys}}
    sections = {
        "verse": studio.section(1, {100: 1000, 128: 1500}, next=rules),
        "chorus": {"bars": 1, "takes": [chorus]},
    }
    return studio.song(sections, fills={"roll": studio.fill(2, [128])}).path


@pytest.fixture
def walk(tmp_path):
    return write_walk(tmp_path / "walk.csv", (100, 6), (128, 8))


def test_sound_midi_and_log_agree(iola, song, walk, tmp_path):
    sound, midi, log = (tmp_path / name for name in ("out.flac", "out.mid", "out.jsonl"))
    outcome = iola("render", song, walk, "-o", sound, "--midi", midi, "--events", log)
    assert (outcome.code, outcome.out) == (0, "")
    assert "1 crash, through verse, chorus" in outcome.err
    events = [json.loads(line) for line in log.read_text().splitlines()]
    times_s, pitches_hz = find_clicks(soundfile.read(sound)[0][:, 0])
    beats_s = [event["time_s"] for event in events if event["type"] == "beat"]
    assert beats_s == pytest.approx(times_s[pitches_hz != 4000][: len(beats_s)], abs=0.002)
    decisions = [event for event in events if event["type"] in ("take", "section", "fill")]
    assert all(event["reason"] for event in decisions)
    now_s, markers = 0.0, {}
    for message in mido.MidiFile(midi):
        now_s += message.time
        if message.type == "marker":
            markers[message.text] = now_s
    assert markers["chorus"] == pytest.approx(times_s[pitches_hz == 9000][0], abs=0.002)


@pytest.mark.parametrize("suffix", ["wav", "flac", "ogg", "mp3"])
def test_the_same_input_gives_the_same_file(song, walk, tmp_path, suffix):
    first, second = tmp_path / f"a.{suffix}", tmp_path / f"b.{suffix}"
    summary = api.render(song, walk, first)
    api.render(api.load_song(song), api.load_walk(walk), second)
    assert first.read_bytes() == second.read_bytes()
    assert soundfile.info(first).duration == pytest.approx(summary.duration_s, abs=0.1)


def test_stems_sum_to_the_mix_and_stay_in_their_folder(iola, song, walk, tmp_path):
    assert iola("render", song, walk, "-o", tmp_path / "out.wav", "--stems").code == 0
    stems = {path.name: soundfile.read(path)[0] for path in (tmp_path / "out-stems").iterdir()}
    assert {"main.wav", "drums.wav", "___keys.wav"} <= set(stems)
    assert np.abs(sum(stems.values()) - soundfile.read(tmp_path / "out.wav")[0]).max() < 1e-5
    assert not stems["drums.wav"][: 6 * RATE_HZ].any()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["-o", "out.m4a"], ".wav, .flac, .ogg, .mp3"),
        (["-o", "stem-1.wav"], "is an input"),
        (["-o", "out.wav", "--events", "walk.csv"], "is an input"),
        (["-o", "out.wav", "--midi", "song.yaml"], "is an input"),
        (["-o", "out.wav", "--profile", "me.json", "--events", "me.json"], "is an input"),
        (["-o", "out.wav", "--events", "walk.iola.json"], "is an input"),
        (["-o", "out.wav", "--model", "mine.npz", "--midi", "mine.npz"], "is an input"),
        (["-o", "out.wav", "--midi", "x", "--events", "x"], "two outputs"),
        (["-o", "out.wav", "--stems", "--midi", "nowhere/x.mid"], "no folder nowhere"),
        (["-o", "out.wav", "--latency", "nan"], "--latency"),
        (["-o", "out.wav", "--profile", "nobody"], "no profile"),
    ],
)
def test_a_refusal_changes_nothing_on_disk(iola, song, walk, tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    save_profile(api.Profile(), "me.json")
    save_setup(Setup(), walk)
    (tmp_path / "mine.npz").touch()
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    outcome = iola("render", song, walk, *flags)
    assert outcome.code == 2
    assert message in outcome.err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("whole_folder", [False, True])
def test_ctrl_c_leaves_no_partial_output(song, tmp_path, whole_folder):
    (walks := tmp_path / "walks").mkdir()
    (out := tmp_path / "out").mkdir()
    walk = write_walk(walks / "long.csv", (100, 36_000))
    (out / "long.flac").write_text("an earlier render")
    places = (walks, "-o", out) if whole_folder else (walk, "-o", out / "long.flac")
    command = [sys.executable, "-m", "iola", "render", song, *places]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        while process.poll() is None and not any(p.stat().st_size > 9999 for p in out.iterdir()):
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode == 130
    assert {path.name: path.read_text() for path in out.iterdir()} == {
        "long.flac": "an earlier render"
    }


def test_a_folder_is_rendered_past_a_bad_file_and_ends_with_a_table(iola, song, tmp_path):
    (walks := tmp_path / "walks").mkdir()
    write_walk(walks / "even.csv", (100, 8))
    write_walk(walks / "even.steps.csv", (100, 8))
    write_walk(walks / "jump.csv", (100, 6), (128, 8))
    (walks / "bad.csv").write_text("this is,not\na,walk\n")
    out = tmp_path / "out"
    outcome = iola("render", song, walks, "-o", out, "--events", out, "--format", "wav")
    assert outcome.code == 2
    assert "skipped bad.csv" in outcome.err
    assert {path.name for path in out.iterdir()} == {
        "even.wav",
        "even.jsonl",
        "jump.wav",
        "jump.jsonl",
    }
    rows = [line.split() for line in outcome.out.splitlines()]
    assert ["verse", "2", "2/2"] in rows
    assert ["chorus", "1", "1/2"] in rows
    assert rows[-1] == ["128", "bpm", "1", "1/2"]


def test_the_demo_follows_its_walker_through_the_real_detector(iola, tmp_path):
    outcome = iola("demo", "-o", tmp_path / "demo.wav")
    assert outcome.code == 0
    assert all(section in outcome.err for section in ("intro", "verse", "chorus", "rest"))
    assert 0.3 < np.abs(soundfile.read(tmp_path / "demo.wav")[0]).max() < 1


def test_the_papers_walk_renders(iola, data, tmp_path):
    walk, log = data / "walks/iolawalker/test200hz.csv", tmp_path / "walk.jsonl"
    assert iola("render", "crosswalk", walk, "-o", tmp_path / "walk.wav", "--events", log).code == 0
    beats = [
        event for event in map(json.loads, log.read_text().splitlines()) if event["type"] == "beat"
    ]
    assert len(beats) > 500
    assert np.mean([beat["take"] == 110 for beat in beats]) > 0.9
