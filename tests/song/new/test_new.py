from fractions import Fraction
from pathlib import PurePath

import pytest

from iola.song.check.review import review_song
from iola.song.load import load_song
from iola.song.new.names import read_names
from tests.song.songs import drums


@pytest.mark.parametrize(
    ("file", "section", "bpm", "stem"),
    [
        ("Verse 112bpm Drums.wav", "verse", 112, "drums"),
        ("verse_112.flac", "verse", 112, ""),
        ("verse112.flac", "verse", 112, ""),
        ("02 - Chorus - 96.5 BPM - Lead Guitar.aif", "chorus", 96.5, "lead-guitar"),
        ("Verse 2 Bass (112 bpm).wav", "verse-2", 112, "bass"),
        ("112bpm Drums Verse.wav", "verse", 112, "drums"),
        ("Bridge/104/Keys.wav", "bridge", 104, "keys"),
        ("Verse_112_Marimba_48kHz_24bit.wav", "verse", 112, "marimba"),
        ("Verse 112bpm 808.wav", "verse", 112, "808"),
        ("Été 100 Master.wav", "été", 100, ""),
        ("Intro Piano.wav", "intro", None, "piano"),
    ],
)
def test_names_are_read_as_people_write_them(file, section, bpm, stem):
    naming = read_names([PurePath(file), PurePath("zz 100.wav")])[PurePath(file)]
    assert (naming.section, naming.bpm, naming.stem) == (section, bpm, stem)


def test_a_title_in_every_name_is_left_out():
    files = [PurePath("Night Walk Verse 84 3x2.wav"), PurePath("Night Walk Lift 120.wav")]
    verse, lift = read_names(files).values()
    assert (verse.section, verse.pulse, lift.section) == ("verse", Fraction(3, 2), "lift")


def test_a_folder_of_bounces_becomes_a_song_without_faults(tmp_path, iola):
    for bpm in (100, 120):
        for stem in ("Drums", "Bass #1, é"):
            drums(tmp_path / f"Verse {bpm}bpm {stem}.wav", bpm, 16, tail_s=2.5)
        drums(tmp_path / f"chorus_{bpm}.flac", bpm, 12, lead_s=0.026)
        drums(tmp_path / f"fill_{bpm}.wav", bpm, 2)
    for name in ("intro 100.wav", "no 100.wav", "outro 100.wav", "rest 100.wav", "crash.wav"):
        drums(tmp_path / name, 100, 4)
    (tmp_path / "._intro 100.wav").write_bytes(b"\0\5")
    (tmp_path / "memo.m4a").write_bytes(b"\0\0\0\x20ftypM4A ")
    outcome = iola("new", tmp_path)
    assert (outcome.code, outcome.err.count("Left out"), "ffmpeg" in outcome.err) == (0, 1, True)
    assert review_song(tmp_path).faults.found == set()
    song = load_song(tmp_path)
    bars = {name: len(section.bar_beats) for name, section in song.sections.items()}
    assert bars == {"intro": 1, "verse": 4, "chorus": 3, "no": 1, "rest": 1, "outro": 1}
    assert (song.start, song.ending) == ("intro", "outro")
    assert [(take.bpm, len(take.stems)) for take in song.sections["verse"].takes] == [
        (100, 2),
        (120, 2),
    ]
    assert song.sections["chorus"].takes[0].beat_map.times_s[0] == 0.026
    (fill,) = song.sections["verse"].rules[1].fills
    assert (fill.beats, fill.crash.path.name) == (2, "crash.wav")


def test_a_tempo_that_no_name_gives_is_guessed_and_said_to_be(tmp_path, iola):
    drums(tmp_path / "groove.wav", 104, 8)
    assert "Guessed 104 bpm" in iola("new", tmp_path).err
    assert load_song(tmp_path).sections["groove"].bar_beats == (4, 4)


def test_a_waltz_is_known_by_its_length(tmp_path, iola):
    drums(tmp_path / "waltz 120.wav", 120, 6)
    iola("new", tmp_path)
    assert load_song(tmp_path).sections["waltz"].bar_beats == (3, 3)


def test_nothing_is_written_without_stems_or_over_a_song(tmp_path, iola):
    assert iola("new", tmp_path).code == 2
    assert list(tmp_path.iterdir()) == []
    drums(tmp_path / "verse 120.wav")
    (tmp_path / "song.yaml").write_text("mine")
    assert iola("new", tmp_path).code == 2
    assert (tmp_path / "song.yaml").read_text() == "mine"


def test_a_finished_track_gets_a_song_and_both_pass_check(tmp_path, iola):
    drums(tmp_path / "track.flac", 104, 48, lead_s=1, tail_s=1)
    assert "104.0 bpm" in iola("check", tmp_path / "track.flac").out
    assert iola("new", tmp_path / "track.flac").code == 0
    assert iola("check", tmp_path).out.endswith(": OK\n")
    assert load_song(tmp_path).sections["track"].takes[0].bpm == pytest.approx(104, abs=0.2)
