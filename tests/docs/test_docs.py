"""Every `yaml` block in the docs is a song that plays. Fence other YAML as `text`."""

import re
import shlex
import textwrap
from pathlib import Path

import numpy as np
import pytest
import soundfile

from iola import IolaError, load_song
from iola.offline.perform import perform
from iola.simulation.pace_plan import parse_plan
from iola.simulation.walker import simulate_footfalls
from iola.walks.walk import FootfallWalk
from tests.docs.stand_ins import complete_song, write_clicks

ROOT = Path(__file__).parents[2]
PAGES = sorted([*ROOT.glob("README.md"), *ROOT.glob("*/README.md"), *ROOT.glob("docs/**/*.md")])
GUIDE = ROOT / "docs" / "composing.md"
PLAN = "108 for 6s, 124 for 6s, stop for 3s, 108 for 4s"


def blocks(page, language):
    """The first line and the text of each block."""
    text = page.read_text(encoding="utf-8")
    for match in re.finditer(rf"^ *```{language}\n(.*?)^ *```", text, re.S | re.M):
        yield text.count("\n", 0, match.start()) + 1, textwrap.dedent(match[1])


SONGS = {
    f"{page.relative_to(ROOT).as_posix()}:{line}": text
    for page in PAGES
    for line, text in blocks(page, "ya?ml")
}


@pytest.mark.parametrize("place", SONGS)
def test_a_yaml_block_loads_and_plays(place, tmp_path):
    song = load_song(complete_song(SONGS[place], tmp_path))
    walk = FootfallWalk(None, simulate_footfalls(parse_plan(PLAN)))
    assert any(np.abs(block.audio).max() > 0.05 for block in list(perform(song, walk)))


def test_the_blocks_are_found_and_a_wrong_one_would_fail(tmp_path):
    assert {"docs/composing.md", "docs/song-reference.md"} <= {key.split(":")[0] for key in SONGS}
    with pytest.raises(IolaError, match="folow"):
        load_song(complete_song("folow: lock", tmp_path))


def test_the_guides_commands_take_its_bounces_to_a_render(iola, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _, listing = next(blocks(GUIDE, "text"))
    for name in re.findall(r"\w+(?: \w+)*\.wav", listing):
        bpm = int(match[1]) if (match := re.search(r"(\d+)bpm", name)) else 120
        beats = {"Fill": 2, "Crash": 1}.get(re.split(r"\W", name)[0], 16)
        write_clicks(Path("my-song", name), np.arange(beats) * 60 / bpm, beats * 60 / bpm)

    said = ""
    for line in "".join(text for _, text in blocks(GUIDE, "sh")).splitlines():
        program, *arguments = shlex.split(line)
        if program == "mkdir":
            Path(*arguments).mkdir()
        else:
            outcome = iola(*arguments)
            assert (program, outcome.code) == ("iola", 0), outcome.err
            said += outcome.out + outcome.err
    assert "song.yaml: OK" in said
    assert "through verse, chorus" in said
    assert np.abs(soundfile.read("first.flac", dtype="float32")[0]).max() > 0.1
    assert Path("first.html").is_file()
    assert len(list(Path("renders").glob("*.flac"))) == 2
