import re
import runpy
from pathlib import Path

import numpy as np
import pytest
import soundfile

from iola import load_song, load_walk
from iola.offline.perform import perform

EXAMPLES = Path(__file__).parents[1] / "examples"
SHOWS = {
    "01_ten_lines.yaml": {("section", "verse")},
    "02_takes.yaml": {("take", 110), ("take", 88)},
    "03_branches.yaml": {("fill", "tumble"), ("section", "rest"), ("section", "outro")},
    "04_variation.yaml": {("section", "verse"), ("crash", None)},
    "05_layers_and_stingers.yaml": {("stinger", name) for name in ("surge", "halt", "marker")},
    "06_lead.yaml": {("section", "summit")},
    "10_long_form.yaml": {("section", "break"), ("section", "duet"), ("stinger", "arrival")},
}
PRINTS = {
    "07_render.py": ("chorus: the pace went from", "crosswalk.flac"),
    "08_feed_footfalls.py": ("chorus at 122", "game.wav"),
    "09_feed_samples.py": (r"(10[6-9]|11[0-4]) steps a minute\n$", None),
}


def test_every_example_is_run_here_and_listed_in_the_readme():
    names = sorted(path.name for path in EXAMPLES.glob("[0-9]*"))
    assert names == sorted([*SHOWS, *PRINTS])
    assert all(f"({name})" in (EXAMPLES / "README.md").read_text("utf-8") for name in names)


@pytest.mark.parametrize("name", SHOWS)
def test_a_song_is_sound_and_shows_what_it_is_about(iola, name):
    assert iola("check", EXAMPLES / name).out.endswith(": OK\n")
    blocks = list(perform(load_song(EXAMPLES / name), load_walk(EXAMPLES / "walk.csv")))
    seen = {
        (event.type, event.details.get("name", event.details.get("bpm")))
        for block in blocks
        for event in block.events
    }
    assert SHOWS[name] <= seen
    assert max(np.abs(block.audio).max() for block in blocks) > 0.1


@pytest.mark.parametrize("name", PRINTS)
def test_a_program_runs(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(EXAMPLES / name), run_name="__main__")
    pattern, sound = PRINTS[name]
    assert re.search(pattern, capsys.readouterr().out)
    if sound:
        assert np.abs(soundfile.read(sound, dtype="float32")[0]).max() > 0.1
