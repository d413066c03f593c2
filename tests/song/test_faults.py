import math
import re
from contextlib import suppress
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from iola.core.errors import IolaError
from iola.song import assets
from iola.song.check.review import review_song
from iola.song.load import load_song
from tests.song.songs import BODY, TAKE, WHOLE_LANGUAGE, drums, write

ALIASES = "a0: &a0 [x]" + "".join(f"\na{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]" for n in range(9))


def take(keys):
    return f"sections:\n  a:\n    bars: 2\n    takes: [{{{keys}}}]"


def rule(keys):
    return f"sections:\n  chorus:\n    {{BODY,\n    next: [{{{keys}}}]}}"


@pytest.mark.parametrize(
    ("text", "line", "says"),
    [
        ("sections:\n  verse: {BODY}\n  verse: {BODY}", 4, "line 3 and line 4"),
        (rule("to: chorsu"), 5, "Did you mean chorus"),
        (rule("to: chorus, fill: roll"), 5, 'no fill "roll"'),
        (rule("to: chorus, when: stoped"), 5, "Did you mean stopped"),
        (rule("to: chorus, when: [stopped, walking]"), 5, "either"),
        (rule("to: chorus, when: {pace: 120}"), 5, "above"),
        (rule("to: chorus, when: {pace: {}}"), 5, "above"),
        (rule("to: chorus, faster: 8%"), 5, "Did you mean when"),
        (rule("to: chorus, at: bars"), 5, "Did you mean bar"),
        (rule("to: chorus, back: true"), 5, "not both"),
        (rule("to: {chorus: 0}"), 5, "weight"),
        (rule("when: stopped"), 5, "leads nowhere"),
        (take("bmp: 120, audio: a.wav"), 5, "Did you mean bpm"),
        (take("tempo: 120, audio: a.wav"), 5, "Did you mean bpm"),
        (take("bpm:120, audio: a.wav"), 5, "space after the colon"),
        (take("bpm: 96,5, audio: a.wav"), 5, "with a point"),
        (take("bpm: 0, audio: a.wav"), 5, "from 10 to 1000"),
        (take("bpm: .nan, audio: a.wav"), 5, "from 10 to 1000"),
        (take("bpm: 120, pulse: 3:0, audio: a.wav"), 5, "steps:beats"),
        (take("bpm: 120, audio: b.wav"), 5, r"Did you mean a\.wav"),
        (take(r"bpm: 120, audio: 'C:\me\a.wav'"), 5, r"Did you mean a\.wav"),
        (take("bpm: 120, audio: song.yaml"), 5, "not WAV"),
        (take("bpm: 120, audio: a.m4a"), 5, "ffmpeg"),
        (take("bpm: 120, audio: a.wav, midi: a.wav"), 5, "MIDI"),
        (take("bpm: 120, audio: a.wav, first_beat: 540"), 5, "ms"),
        (take("audio: a.wav, beat_times: [0, 1, 1]"), 5, "beat 3"),
        (take("audio: a.wav"), 5, "no tempo"),
        (take("bpm: 120"), 5, "no sound"),
        ("sections:\n  a: {takes: TAKE}", 3, "bars: 4"),
        ("sections:\n  a: {BODY, meter: [4/4, 3/4, 2/4]}", 3, "3 bars"),
        ("sections:\n  a:", 3, "needs takes"),
        ("sections: {}", 2, "needs a section"),
        ("sections: {a: {BODY}}\nlead: 300ms", 3, "100ms"),
        ("sections: {a: {BODY}}\nlayers: {main: {from: 9, to: 9}}", 3, "the same"),
        ("sections: {a: {BODY}}\nlayers: {main: {by: force, from: 0, to: 9}}", 3, "0 to 1"),
        ("sections:\n\ta: {BODY}", 3, "tabs"),
        ("anywhere:\n  - to: a\n    when: faster: 8%", 4, re.escape("when: {faster: 8%}")),
        ("sections:\n  a: {bars: 2\n  b: {BODY}", 3, "Close"),
        ("title: !!python/object/apply:os.getcwd []", 2, "tag"),
        ("title: &a [*a]", 2, "alias"),
        ("title: " + "[" * 5000, 2, "nesting"),
        (ALIASES, 8, "aliases"),
        ("sections: {a: {bars: 1000, meter: 99/4, takes: TAKE}}", 2, "limit"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 25 else "",
)  # fmt: skip
def test_one_slip_is_one_error_with_its_line_and_remedy(tmp_path, text, line, says):
    (tmp_path / "a.m4a").write_bytes(b"\0\0\0\x20ftypM4A ")
    with pytest.raises(IolaError, match=rf"song\.yaml:{line}: .*{says}") as refusal:
        load_song(write(tmp_path, text))
    assert "iola check" not in str(refusal.value)


def test_size_and_decoded_sound_are_limited(tmp_path, monkeypatch):
    with pytest.raises(IolaError, match="larger than the limit"):
        load_song(write(tmp_path, "#" * 1_000_001))
    drums(tmp_path / "b.wav", channels=2)
    path = write(tmp_path, take("bpm: 120, stems: {a: a.wav, again: a.wav, b: b.wav}"))
    monkeypatch.setattr(assets, "MAX_DECODED_S", 12)
    load_song(path)
    monkeypatch.setattr(assets, "MAX_DECODED_S", 11)
    with pytest.raises(IolaError, match=r"With b\.wav.*limit"):
        load_song(path)


TOKENS = re.split(r"([\w.%/-]+)", WHOLE_LANGUAGE.replace("BODY", BODY).replace("TAKE", TAKE))
STRANGE = [
    "",
    "0",
    "-1",
    "1e999",
    "nan",
    "0.001",
    "1000",
    "[]",
    "{}",
    "[[a]]",
    "{a: b}",
    "{a}",
    "''",
    "~",
    "*x",
    "1/32",
    "9/1",
    "..",
    "1:8",
]


@settings(max_examples=150)
@given(
    st.lists(
        st.tuples(
            st.integers(0, len(TOKENS) // 2 - 1), st.sampled_from(STRANGE) | st.sampled_from(TOKENS)
        ),
        min_size=1,
        max_size=3,
    )
)
@pytest.mark.filterwarnings("error")
def test_any_song_that_loads_is_safe_to_play(tmp_path, edits):
    tokens = list(TOKENS)
    for word, replacement in edits:
        tokens[2 * word + 1] = replacement
    path = write(tmp_path, "".join(tokens))
    errors = review_song(path).faults.errors
    with suppress(IolaError):
        song = load_song(path)
        assert not errors
        assert {song.start, song.ending or song.start} <= song.sections.keys()
        assert all(stem.duration_s > 0 and 0 < stem.gain < 16 for stem in song.stems())
        assert all(each.sounds and each.every > 0 and each.on for each in song.stingers)
        for section in song.sections.values():
            assert min(section.bar_beats) > 0
            assert abs(section.lead.ahead_s) <= 0.1
            assert all(layer.silent_at != layer.full_at for layer in section.layers.values())
            fills = [fill for each in section.rules for fill in each.fills]
            for each in section.rules:
                assert all(name in song.sections and weight > 0 for name, weight in each.to.items())
            assert all(passage.takes for passage in (section, *fills))
            for each in (one for passage in (section, *fills) for one in passage.takes):
                assert each.stems
                assert 0 < each.pace < math.inf
                assert all(early < late for early, late in pairwise(each.beat_map.times_s))
        return
    assert errors
