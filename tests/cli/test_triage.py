import csv
import importlib.util
from pathlib import Path

import numpy as np
import pytest
import soundfile

from iola.training.microphone.distractors import ticking
from iola.training.microphone.signals import RATE_HZ
from tests.training.microphone.sounds import walk, write_walk


@pytest.fixture
def clips(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "clips" / "deep").mkdir(parents=True)
    write_walk(tmp_path / "clips" / "deep" / "clear.wav", walk(snr_db=20))
    return tmp_path / "clips"


@pytest.fixture
def no_matplotlib(monkeypatch):
    find = importlib.util.find_spec
    monkeypatch.setattr(
        importlib.util, "find_spec", lambda name, *more: name != "matplotlib" and find(name, *more)
    )


def table():
    with Path("triage.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_clips_are_ranked_with_a_table_and_a_sheet_and_left_as_they_were(iola, clips):
    pytest.importorskip("matplotlib")
    write_walk(clips / "noisy $_$ 足.wav", walk(snr_db=-6))
    soundfile.write(clips / "clock.wav", ticking(np.random.default_rng(1), 5), RATE_HZ)
    soundfile.write(clips / "silent.wav", np.zeros(3 * RATE_HZ), RATE_HZ)
    soundfile.write(clips / "blip.wav", np.ones(5), RATE_HZ)
    (clips / "broken.wav").write_text("not sound")
    before = {path: path.read_bytes() for path in clips.rglob("*.wav")}
    assert iola("triage", clips).code == 0
    rows = table()
    assert [row["verdict"] for row in rows] == ["good", *["bad"] * 4, "unreadable"]
    assert (rows[0]["file"], rows[0]["walking"]) == ("deep/clear.wav", "0 to 8")
    assert {"no walking heard", "silent", "too short"} < {row["note"] for row in rows}
    assert (clips.parent / "triage.png").read_bytes().startswith(b"\x89PNG")
    assert {path: path.read_bytes() for path in clips.rglob("*.*")} == before


def test_a_file_name_stays_text_in_a_spreadsheet(iola, clips, no_matplotlib):
    for name in ("=1+1.wav", "@SUM(A1).wav", "-2.wav", "+3.wav", " =4.wav", "a;=5,é.wav"):
        write_walk(clips / name, walk(duration_s=2.0))
    done = iola("triage", clips)
    assert done.code == 0 and "iola[plot]" in done.err
    assert len(table()) == 7
    for row in table():
        assert row["file"][0] not in "=+-@ " and (clips / row["file"]).is_file()


def test_labels_beside_a_clip_are_never_overwritten(iola, clips):
    labels = clips / "deep" / "clear.steps.csv"
    labels.write_text("time_s\n1\n")
    assert iola("triage", clips, "-o", labels).code == 2
    assert labels.read_text() == "time_s\n1\n"


@pytest.mark.parametrize("content", [None, "notes.txt", "broken.wav"])
def test_a_folder_with_nothing_to_hear_is_refused_and_nothing_is_written(iola, tmp_path, content):
    folder = tmp_path / "clips"
    if content:
        folder.mkdir()
        (folder / content).write_text("not sound")
    done = iola("triage", folder, "-o", tmp_path / "out.csv")
    assert done.code == 2 and str(folder) in done.err
    assert not [path for path in tmp_path.iterdir() if path.is_file()]
