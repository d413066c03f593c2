"""The keys that shape a long song, from YAML to the song as played."""

import pytest

from iola import IolaError, load_song
from iola.core.song import Condition
from iola.song.assets import outside_files
from tests.song.songs import drums, write
from tests.song.test_schema import errors_in


def with_rule(folder, keys):
    return write(folder, f"sections: {{a: {{BODY, next: [{{{keys}}}]}}, b: {{BODY}}}}")


def with_take(folder, keys):
    return write(folder, f"sections: {{a: {{bars: 1, takes: [{{bpm: 120, {keys}}}]}}}}")


def loaded(path):
    assert errors_in(path.read_text()) == []
    return load_song(path).sections["a"]


@pytest.mark.parametrize(
    ("when", "condition"),
    [
        ("walked: 90", Condition(walked_s=90)),
        ("walked: 1.5min", Condition(walked_s=90)),
        ("walked: '1:30'", Condition(walked_s=90)),
        ("steps: 500", Condition(steps=500)),
        ("visits: 3", Condition(visits=(("a", 3),))),
        ("visits: {b: 2, a: 1}", Condition(visits=(("b", 2), ("a", 1)))),
        ("after: b", Condition(after=frozenset("b"))),
        ("chance: 30%", Condition(chance=0.3)),
        ("chance: 0.3", Condition(chance=0.3)),
        ("stopped: 4s", Condition(walking=False, stopped_s=4)),
        ("stopped: 1", Condition(walking=False, stopped_s=1)),
        ("stopped: 0", Condition(walking=False)),
        ("stopped: false", Condition(walking=True)),
    ],
)
def test_a_condition(tmp_path, when, condition):
    assert loaded(with_rule(tmp_path, f"to: b, when: {{{when}}}")).rules[0].when == condition


@pytest.mark.parametrize(
    ("keys", "fields"),
    [
        ("to: b, every: 4", {"at": "bar", "every_bars": 4}),
        ("to: b, bars: [2, 1]", {"at": "bar", "at_bars": (1, 2)}),
        ("to: b, enter: 2, fade_in: 500ms", {"at": "end", "enter_bar": 2, "fade_in_s": 0.5}),
        ("back: true, restart: true", {"restart": True}),
    ],
)
def test_a_rule(tmp_path, keys, fields):
    (rule,) = loaded(with_rule(tmp_path, keys)).rules
    assert {name: getattr(rule, name) for name in fields} == fields


@pytest.mark.parametrize(
    ("keys", "region_s", "first_s"),
    [
        ("region: {from: 1}", (1, 3), 1),
        ("region: {from: 1, to: 4}, first_beat: 1.5", (1, 4), 1.5),
        ("region: {to: 2.5}", (0, 2.5), 0),
        ("first_beat: 1", None, 1),
    ],
)
def test_a_region_keeps_the_files_own_times(tmp_path, keys, region_s, first_s):
    (take,) = loaded(with_take(tmp_path, f"audio: a.wav, {keys}")).takes
    assert (take.region_s, take.beat_map.times_s[0]) == (region_s, first_s)


def test_a_stems_gain_is_added_to_the_takes(tmp_path):
    keys = "gain: -20, also_in: neither, stems: {x: a.wav, y: {audio: a.wav, gain: 20}}"
    (take,) = loaded(with_take(tmp_path, keys)).takes
    assert ([stem.gain for stem in take.stems], take.octaves) == ([0.1, 1], ())


def test_a_length_and_a_stinger_on_entry(tmp_path):
    song = load_song(write(tmp_path, """
        length: 6min
        sections: {a: {BODY}}
        stingers: {gong: {on: enter, audio: a.wav, sections: a}}
    """))  # fmt: skip
    (gong,) = song.stingers
    assert (song.length_s, gong.on, gong.at, gong.sections) == (360, "enter", "now", {"a"})


@pytest.mark.parametrize(
    ("make", "keys", "words"),
    [
        (with_rule, "to: b, enter: 3", "no bar 3"),
        (with_rule, "to: b, every: 2, bars: 1", "not both"),
        (with_rule, "to: b, every: 2, at: beat", "Remove at"),
        (with_rule, "to: b, restart: true", "goes with back"),
        (with_rule, "back: true, enter: 2", "Remove enter"),
        (with_rule, "to: b, chance: 30%", "Did you mean when"),
        (with_rule, "to: b, when: {chance: 1}", "1% or 100%"),
        (with_rule, "to: b, when: {chance: 120%}", "up to 100%"),
        (with_rule, "to: b, when: {walked: 5m}", "1.5min"),
        (with_rule, "to: b, when: {stopped: soon}", "such as 4s"),
        (with_rule, "to: b, when: {stopped: 4s, walking: true}", "either walking or stopped"),
        (with_rule, "to: b, when: {after: c}", "no section"),
        (with_rule, "to: b, when: {visits: {c: 2}}", "no section"),
        (with_rule, "to: b, when: {visits: [b]}", "one value"),
        (with_take, "audio: a.wav, region: {from: 2, to: 1}", "later than"),
        (with_take, "audio: a.wav, region: {from: 2}, first_beat: 0.5", "outside this region"),
        (with_take, "audio: a.wav, region: {from: 20}", "sound ends at 4"),
        (with_take, "audio: a.wav, region: [1, 3]", "from: 16"),
        (with_take, "stems: {x: {gain: -3}}", "needs audio"),
        (with_take, "stems: {x: }", "needs audio"),
    ],
)
def test_a_slip_is_named_with_its_line(tmp_path, make, keys, words):
    with pytest.raises(IolaError, match=rf"song.yaml:2: .*{words}[^(]*$"):
        load_song(make(tmp_path, keys))


def test_visits_under_anywhere_need_a_section(tmp_path):
    with pytest.raises(IolaError, match="needs a section"):
        load_song(write(tmp_path, "anywhere: {to: a, when: visits 2}\nsections: {a: {BODY}}"))


def test_files_from_outside_the_folder_are_listed(tmp_path):
    folder, private = tmp_path / "song", tmp_path / "private.wav"
    drums(private)
    drums(folder / "stems" / "b.wav")
    (folder / "link.wav").symlink_to(private)
    stems = f"a: stems/../a.wav, b: stems/b.wav, c: ../private.wav, d: '{private}', e: link.wav"
    outside = outside_files(load_song(with_take(folder, f"stems: {{{stems}}}")))
    assert [path.resolve() for path in outside] == [private.resolve()] * 3
