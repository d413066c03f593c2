import re
import shutil

import numpy as np
import pytest
import soundfile

from iola.song.check.coverage import coverage
from iola.song.check.review import review_song
from iola.song.load import load_song
from tests.song.songs import drums, write


def messages(path):
    return [fault.message for fault in sorted(review_song(path).faults.found)]


def one_take(folder, keys, bars=2):
    return write(folder, f"sections: {{a: {{bars: {bars}, takes: [{{{keys}}}]}}}}")


def test_every_fault_is_told_at_once_with_its_line(tmp_path, iola):
    drums(tmp_path / "cut.flac")
    (tmp_path / "cut.flac").write_bytes((tmp_path / "cut.flac").read_bytes()[:9000])
    outcome = iola("check", write(tmp_path, """
        titel: Faults
        sections:
          verse:
            bars: 2
            takes:
              - {bpm: fast, audio: gone.wav}
              - {bpm: 120, audio: A.WAV}
              - {bpm: 120, audio: cut.flac}
            next: [{to: chorsu}]
          chorus: {BODY}
          lost: {BODY}
    """))  # fmt: skip
    found = re.findall(r"song\.yaml:(\d+): (error|warning)", outcome.err + outcome.out)
    assert outcome.code == 2
    assert found == [
        *((line, "error") for line in ("2", "7", "7", "9", "10")),
        ("8", "warning"),
        ("12", "warning"),
    ]


def test_warnings_exit_with_zero_and_the_gaps_are_shown(tmp_path, iola):
    outcome = iola("check", write(tmp_path, "sections: {a: {BODY}, b: {BODY}}"))
    assert (outcome.code, outcome.err) == (0, "")
    assert "b is unreachable" in outcome.out
    assert "cover 108-134; gaps: 68-107, 135-200" in outcome.out


def test_coverage_counts_the_pulse_and_half_and_double_time(tmp_path):
    covered = coverage(
        load_song(one_take(tmp_path, "bpm: 60, pulse: 3:2, audio: a.wav")).sections["a"]
    )
    assert covered.direct == set(range(81, 101))
    assert covered.halved_or_doubled == set(range(161, 201))


@pytest.mark.parametrize(
    ("sound", "advice"),
    [
        ({"lead_s": 1152 / 44_100}, "first_beat: 0.026"),
        ({"lead_s": 1152 / 44_100, "tail_s": 1}, "first_beat: 0.026"),
        ({"lead_s": 0.5}, "first_beat: 0.500"),
        ({"bpm": 126}, "bpm: 126"),
        ({"bpm": 96}, "bpm: 96"),
        ({"bpm": 110, "tail_s": 1}, "bpm: 110"),
        ({"beats": 4}, "bars: 1"),
        ({"beats": 16}, "bars: 4"),
        ({"level": 0}, "silent"),
    ],
)
def test_a_take_that_does_not_fit_gets_the_value_that_would(tmp_path, sound, advice):
    drums(tmp_path / "a.wav", **sound)
    (warning,) = messages(one_take(tmp_path, "bpm: 120, audio: a.wav"))
    assert advice in warning


@pytest.mark.parametrize(
    ("sound", "keys"),
    [
        ({"tail_s": 2}, ""),
        ({"first": 1, "tail_s": 1}, ""),
        ({"first": 0.5}, ""),
        ({"first": 2 / 3, "tail_s": 1}, ""),
        ({"lead_s": 0.026}, "first_beat: 26ms"),
        ({"lead_s": 0.5, "first": -1}, "first_beat: 0.5"),
    ],
    ids=["tail", "rest", "off-beats", "swing", "declared silence", "pickup"],
)
def test_ordinary_music_gets_no_warning(tmp_path, sound, keys):
    drums(tmp_path / "a.wav", **sound)
    assert messages(one_take(tmp_path, f"bpm: 120, audio: a.wav, {keys}")) == []


def test_a_slow_swell_gets_no_warning(tmp_path):
    time_s = np.arange(48_000) / 8000
    soundfile.write(
        tmp_path / "a.wav", 0.5 * np.sin(time_s * np.pi / 6) ** 3 * np.sin(1382 * time_s), 8000
    )
    assert messages(one_take(tmp_path, "bpm: 120, audio: a.wav")) == []


def test_a_jump_in_loudness_gets_the_gain_that_mends_it(tmp_path):
    drums(tmp_path / "b.wav", 100, level=0.125)
    song = "sections: {a: {bars: 2, takes: [TAKE, TAKE, {bpm: 100, audio: b.wav%s}]}}"
    (warning,) = messages(write(tmp_path, song % ""))
    assert re.match(r"b\.wav is 12 dB quieter.*gain: 12", warning)
    assert messages(write(tmp_path, song % ", gain: 12")) == []


@pytest.mark.parametrize(
    ("rules", "fires"),
    [
        ("{to: a}, {to: a, when: stopped}", False),
        ("{to: a}, {to: a, when: stopped, at: beat}", True),
        ("{to: a, when: faster 5%}, {to: a, when: faster 9%}", False),
        ("{to: a, when: faster 9%}, {to: a, when: faster 5%}", True),
        ("{to: a, when: walking}, {to: a, when: {pace: {above: 99}}}", False),
        ("{to: a, when: plays 4}, {to: a}", False),
        ("{to: a, when: plays 4}, {to: a, when: slower}", True),
        ("{to: a, when: {pace: {above: 120, below: 100}}}", False),
        ("{to: a, when: {pace: {above: 300}}}", False),
        ("{to: a, when: [faster, slower]}", False),
        ("{to: a, when: [faster, stopped]}", False),
        ("{to: a, when: walked 1min}, {to: a, when: walked 2min}", False),
        ("{to: a, when: walked 2min}, {to: a, when: walked 1min}", True),
        ("{to: a, when: steps 50}, {to: a, when: steps 90}", False),
        ("{to: a, when: visits 2}, {to: a, when: visits 3}, {to: a}", False),
        ("{to: a, when: visits 3}, {to: a, when: visits 2}, {to: a}", True),
        ("{to: a, when: visits 2}", False),
        ("{to: a, when: after a}", False),
        ("{to: a, when: after a}, {to: a}", True),
        ("{to: a, when: chance 50%}, {to: a, when: chance 50%}", True),
        ("{to: a, when: chance 100%}, {to: a}", False),
        ("{to: a, when: stopped}, {to: a, when: stopped 4s}", False),
        ("{to: a, when: stopped 4s}, {to: a, when: stopped}", True),
        ("{to: a, bars: 3}", False),
        ("{to: a, every: 4}, {to: a}", False),
        ("{to: a, when: slower, every: 2}, {to: a, when: slower, every: 4}", False),
        ("{to: a, when: slower, every: 4}, {to: a, when: slower, every: 2}", True),
        ("{to: a, when: slower, bars: 2}, {to: a, when: slower}", False),
        ("{to: a, when: slower, bars: 1}, {to: a, when: slower}", True),
    ],
)
def test_a_rule_is_reported_only_if_it_can_never_fire(tmp_path, rules, fires):
    found = messages(write(tmp_path, f"sections: {{a: {{BODY, next: [{rules}]}}}}"))
    assert ["can never fire" in message for message in found] == ([] if fires else [True])


def test_a_section_that_waits_for_its_own_visit_is_unreachable(tmp_path):
    song = "sections: {a: {BODY, next: {to: b, when: {visits: {b: 1}}}}, b: {BODY}}"
    unreachable, never = messages(write(tmp_path, song))
    assert "b is unreachable" in unreachable
    assert "b cannot be visited before" in never


@pytest.mark.parametrize(
    ("way_out", "warns"), [("[]", True), ("{back: true}", False), ("c", False)]
)
def test_a_song_with_an_end_must_not_be_able_to_miss_it(tmp_path, way_out, warns):
    found = messages(write(tmp_path, f"""
        sections:
          a: {{BODY, next: {{to: [b, c]}}}}
          b: {{BODY, next: {way_out}}}
          c: {{BODY, end: true}}
    """))  # fmt: skip
    assert ["in b, the song never ends" in message for message in found] == [True] * warns


def test_stems_that_do_not_meet_are_reported(tmp_path):
    variation, fill = messages(write(tmp_path, """
        sections:
          a:
            bars: 2
            takes: [{bpm: 120, stems: {1-Drums: a.wav}}, {bpm: 120, stems: {reverb: a.wav}}]
            next: {to: a, fill: roll}
        fills: {roll: {beats: 2, takes: {bpm: 120, stems: {drums: a.wav}}}}
    """))  # fmt: skip
    assert "shares no stem" in variation
    assert "does not replace 1-Drums" in fill


def test_a_sound_from_outside_the_folder_is_named(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    drums(tmp_path / "memo.wav")
    (warning,) = messages(one_take(tmp_path / "song", "bpm: 120, audio: ~/memo.wav"))
    assert warning.startswith(f"{(tmp_path / 'memo.wav').resolve()} is outside")


def test_a_region_is_judged_alone_and_advice_is_in_the_files_time(tmp_path):
    drums(tmp_path / "a.wav", beats=48, lead_s=0.1)
    assert messages(one_take(tmp_path, "bpm: 120, audio: a.wav, region: {from: 8.1}")) == []
    (warning,) = messages(one_take(tmp_path, "bpm: 120, audio: a.wav, region: {from: 8.05}"))
    assert "first_beat: 8.100" in warning


def test_what_is_never_heard_is_reported(tmp_path):
    layer, fill = messages(write(tmp_path, """
        layers: {mian: {from: 100, to: 120}}
        fills: {roll: {beats: 2, takes: TAKE}}
        ending: b
        sections: {a: {BODY}, b: {BODY}}
    """))  # fmt: skip
    assert "Did you mean main" in layer
    assert "No rule uses fill roll" in fill


@pytest.mark.parametrize(
    ("name", "bpm", "bars"),
    [
        ("breakbeat", 126, 1),
        ("compus", 148, 4),
        ("garzul", 120, 4),
        ("mika", 120, 4),
        ("safari", 119.92, 4),
        ("perc1", 97, 1),
    ],
)
def test_real_loops_pass_until_an_encoder_pads_them(tmp_path, data, name, bpm, bars):
    loop = data / "loops" / f"loop_{name}.flac"
    shutil.copy(loop, tmp_path)
    assert messages(one_take(tmp_path, f"bpm: {bpm}, audio: {loop.name}", bars)) == []
    sound, rate_hz = soundfile.read(loop)
    soundfile.write(tmp_path / "a.wav", np.pad(sound, ((1152, 0), (0, 0))), rate_hz)
    (warning,) = messages(one_take(tmp_path, f"bpm: {bpm}, audio: a.wav", bars))
    assert "first_beat: 0.026" in warning
