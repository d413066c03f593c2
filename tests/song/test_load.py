import pickle
import unicodedata
from fractions import Fraction

import mido
import pytest

from iola.core.errors import IolaError
from iola.core.song import Condition, Layer, Lead, MidiMessage
from iola.song.load import load_song
from tests.song.songs import WHOLE_LANGUAGE, drums, midi, write


def take_of(folder, take, section="bars: 2"):
    song = load_song(write(folder, f"sections: {{a: {{{section}, takes: [{take}]}}}}"))
    return song.sections["a"].takes[0]


def test_every_key_reaches_the_song(tmp_path):
    song = load_song(write(tmp_path, WHOLE_LANGUAGE).parent)
    rest, verse, last, outro = song.sections.values()
    assert (song.title, song.start, song.ending) == ("Everything", "verse", "outro")
    assert song.files == (tmp_path / "song.yaml", tmp_path / "a.wav")
    assert (rest.bar_beats, rest.follow, verse.follow) == ((4, Fraction(7, 2)), "free", "tempo")
    assert (rest.lead, verse.lead) == (Lead(0.04, 150), Lead(-0.03))
    assert verse.layers == {
        "shaker": Layer("pace", 120, 100, 2),
        "drums": Layer("trend", 0, 0.05, 0.5),
    }
    assert [take.pace for take in verse.takes] == [180, 120]
    assert [stem.gain for stem in verse.takes[0].stems] == pytest.approx([0.501] * 2, abs=1e-3)
    stop, rise = verse.rules
    assert (stop.to, stop.at, stop.fade_s) == ({"rest": 1}, "beat", 1.5)
    assert (rise.to, rise.when) == ({"verse": 3, "last": 1}, Condition(faster=0.08, above=100))
    assert (rise.fills[0].beats, rise.fills[0].crash.duration_s) == (2, 4)
    assert [rule.to for rule in rest.rules] == [{}]
    assert (last.rules, last.ends_song, outro.rules) == ((), True, ())
    (bell,) = song.stingers
    assert (bell.on, bell.every, bell.at, bell.cooldown_s, bell.sections) == (
        "step",
        16,
        "beat",
        4,
        {"verse"},
    )
    assert repr(pickle.loads(pickle.dumps(song))) == repr(song)


def test_scalars_mean_what_a_musician_means(tmp_path):
    song = load_song(write(tmp_path, """
        sections:
          on:
            bars: 2
            takes:
              - bpm: 096
                pulse: 3:2
                audio: a.wav
            next: [{to: no}]
          no: {BODY, next: [{to: 1}]}
          1: {BODY}
    """))  # fmt: skip
    assert list(song.sections) == ["on", "no", "1"]
    take = song.sections["on"].takes[0]
    assert (take.bpm, take.pulse) == (96, Fraction(3, 2))
    assert song.sections["on"].rules[0].to == {"no": 1}


@pytest.mark.parametrize(
    ("spellings", "meaning"),
    [
        (
            ["stopped", "Stopped", "{stopped: true}", "{stopped}", "[stopped]", "{walking: no}"],
            Condition(walking=False),
        ),
        (
            ["[walking, {plays: 2}]", "{walking: yes, plays: 2}", "[walking, plays: 2]"],
            Condition(plays=2, walking=True),
        ),
        (
            [
                "{faster: 8%}",
                "{faster: 8 %}",
                "{faster: 0.08}",
                "{faster: 8}",
                "faster 8%",
                "'faster: 8%'",
            ],
            Condition(faster=0.08),
        ),
        (["slower"], Condition(slower=0.05)),
        (
            ["{pace: {above: 90, below: 99}}", "[pace: {above: 90}, pace: {below: 99}]"],
            Condition(above=90, below=99),
        ),
    ],
)
def test_every_spelling_of_when_is_the_same_condition(tmp_path, spellings, meaning):
    for when in spellings:
        song = load_song(
            write(tmp_path, f"sections: {{a: {{BODY, next: {{to: a, when: {when}}}}}}}")
        )
        assert song.sections["a"].rules[0].when == meaning, when


def test_aliases_and_merges_are_written_out(tmp_path):
    song = load_song(write(tmp_path, "sections: {a: &a {BODY}, b: {<<: *a, bars: 1}}"))
    assert [len(section.bar_beats) for section in song.sections.values()] == [2, 1]
    assert song.sections["b"].takes[0].bpm == 120


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_encodings_and_line_endings_change_nothing(tmp_path, encoding, ending):
    drums(tmp_path / "é.wav")
    text = "iola: 1\nsections:\n  été:\n    bars: 2\n    takes: [{bpm: 120, audio: é.wav}]\n"
    (tmp_path / "song.yaml").write_bytes(text.replace("\n", ending).encode(encoding))
    assert load_song(tmp_path).sections["été"].takes[0].stems[0].duration_s == 4


@pytest.mark.parametrize(
    ("on_disk", "written"),
    [
        (unicodedata.normalize("NFD", "Café/é 1.wav"), "Café/é 1.wav"),
        ("é.wav", unicodedata.normalize("NFD", "é.wav")),
        ("stems/verse.wav", r"stems\verse.wav"),
        ("stems/verse.wav", r'"stems\verse.wav"'),
        ("stems/drums.wav", r'".\\stems\\drums.wav"'),
        ("stems/é.wav", r'"stems/\xE9.wav"'),
        ("Stems/Verse.WAV", "stems/verse.wav"),
    ],
)
def test_a_path_is_found_as_it_was_on_the_composers_computer(tmp_path, on_disk, written):
    drums(tmp_path / on_disk)
    assert (
        take_of(tmp_path, f"{{bpm: 120, audio: {written}}}")
        .stems[0]
        .path.samefile(tmp_path / on_disk)
    )


def test_a_file_name_in_another_code_page_is_found(tmp_path):
    drums(tmp_path / "припев.wav")
    path = write(
        tmp_path, "sections: {a: {bars: 2, takes: {bpm: 120, audio: припев.wav}}}", "cp1251"
    )
    assert load_song(path).files[1].name == "припев.wav"


def test_stems_of_every_format_and_rate_mix_in_one_take(tmp_path):
    rates_hz = {"wav": 192_000, "aiff": 8000, "flac": 96_000, "ogg": 22_050, "mp3": 44_100}
    for index, (suffix, rate_hz) in enumerate(rates_hz.items()):
        drums(tmp_path / f"b.{suffix}", beats=1, rate_hz=rate_hz, channels=1 + index % 2)
    stems = ", ".join(f"{suffix}: b.{suffix}" for suffix in rates_hz)
    take = take_of(tmp_path, f"{{bpm: 120, stems: {{{stems}}}}}")
    assert [stem.duration_s for stem in take.stems] == pytest.approx([0.5] * 5, abs=1e-3)


def test_midi_gives_beats_and_notes_in_the_sections_own_beat(tmp_path):
    midi(
        tmp_path / "a.mid",
        mido.MetaMessage("set_tempo", tempo=400_000),
        mido.Message("note_on", note=60, velocity=90, time=50),
        mido.MetaMessage("set_tempo", tempo=600_000, time=50),
    )
    written = "{audio: a.wav, tempo_map: a.mid, midi: a.mid, first_beat: 0.1}"
    take = take_of(tmp_path, written, "bars: 1, meter: 4/8")
    assert take.beat_map.times_s == pytest.approx((0.1, 0.3, 0.5, 0.8, 1.1))
    assert (take.bpm, take.midi) == (240, (MidiMessage(1, (0x90, 60, 90)),))


def test_a_song_without_a_version_is_version_one(tmp_path):
    path = write(tmp_path, "sections: {a: {BODY}}")
    path.write_text(path.read_text().removeprefix("iola: 1"))
    assert load_song(path).start == "a"


def test_a_newer_version_asks_for_an_upgrade_and_nothing_else(tmp_path):
    (tmp_path / "song.yaml").write_text("iola: 2\nmovements: {}")
    with pytest.raises(IolaError, match=r"version 2.*Upgrade Iola to play it\.$"):
        load_song(tmp_path)


def test_a_shipped_song_is_found_by_name_past_a_folder_without_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "crosswalk").mkdir()
    assert load_song("crosswalk").title == "Crosswalk"
    with pytest.raises(IolaError, match="Did you mean crosswalk"):
        load_song("croswalk")
