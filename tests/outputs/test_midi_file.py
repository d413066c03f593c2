from fractions import Fraction

import mido
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from iola.audio.block import Block
from iola.core.events import Event
from iola.outputs.midi_file import MidiFile


def save(tmp_path, events):
    with MidiFile(tmp_path / "a.mid") as file:
        file.write(Block(0, np.zeros((0, 2), np.float32), tuple(events)))
    return mido.MidiFile(tmp_path / "a.mid", charset="utf-8")


def timed(file, kind):
    times_s = np.cumsum([message.time for message in file])
    return [
        (at_s, message) for at_s, message in zip(times_s, file, strict=True) if message.type == kind
    ]


def footfall(time_s, force=0.5):
    return Event(time_s, "footfall", {"foot": "same", "force": force})


def perform(bars):
    """Bars are (pause before, meter, first beat played, beats played, bpm)."""
    time_s = quarter = 0.0
    for pause_s, meter, first, count, bpm in bars:
        time_s += pause_s
        for beat in range(first, min(first + count, meter[0] + 1)):
            details = {"beat": beat, "bpm": bpm, "quarter": quarter, "meter": list(meter)}
            yield Event(time_s, "beat", details)
            yield footfall(time_s)
            if beat == 1:
                yield Event(time_s, "section", {"name": "downbeat"})
            time_s += 60 / bpm
            quarter += 4 / meter[1]


def bars_at_markers(file):
    """Where a DAW would show each marker, in bars from the start."""
    bars, bar_pulses, found = Fraction(0), 1, []
    for message in file.tracks[0]:
        bars += Fraction(message.time, bar_pulses)
        if message.type == "time_signature":
            assert bars.denominator == 1
            bar_pulses = 4 * file.ticks_per_beat * message.numerator // message.denominator
        elif message.type == "marker":
            found.append(bars)
    return found


def test_after_half_an_hour_of_changing_pace_the_last_note_is_on_time(tmp_path):
    events = list(perform([(0, (4, 4), 1, 4, 110 + 20 * np.sin(bar / 7)) for bar in range(840)]))
    times_s = [event.time_s for event in events if event.type == "footfall"]
    assert times_s[-1] > 1800
    notes = timed(save(tmp_path, events), "note_on")
    assert [at_s for at_s, _ in notes] == pytest.approx(times_s, abs=1e-5)


@given(
    st.lists(
        st.tuples(
            st.sampled_from([0, 0, 0, 0.01, 0.2, 0.7, 3.3, 100]),
            st.sampled_from([(4, 4), (3, 4), (7, 8), (2, 2), (64, 1)]),
            st.sampled_from([1, 1, 2]),
            st.integers(1, 9),
            st.floats(50, 220),
        ),
        max_size=8,
    )
)
def test_every_downbeat_is_on_a_bar_line_and_on_time_through_pauses_and_cut_bars(tmp_path, bars):
    events = list(perform(bars))
    file = save(tmp_path, events)
    assert all(bar.denominator == 1 for bar in bars_at_markers(file))
    times_s = [event.time_s for event in events if event.type == "section"]
    assert [at_s for at_s, _ in timed(file, "marker")] == pytest.approx(times_s, abs=0.001)
    assert all(10 < mido.tempo2bpm(each.tempo) < 999 for _, each in timed(file, "set_tempo"))


def test_silence_is_whole_bars_so_the_meter_never_changes(tmp_path):
    file = save(tmp_path, perform([(4.3, (4, 4), 1, 2, 120), (7.1, (4, 4), 1, 4, 120)]))
    assert len(timed(file, "time_signature")) == 1
    assert bars_at_markers(file) == [2, 6]


def test_a_harder_step_is_a_louder_note_even_with_no_music(tmp_path):
    notes = timed(save(tmp_path, [footfall(2, 1.0), footfall(1, 0.0)]), "note_on")
    assert [(round(at_s, 3), note.velocity) for at_s, note in notes] == [(1, 20), (2, 127)]


def test_a_marker_keeps_any_name(tmp_path):
    file = save(tmp_path, [Event(1, "section", {"name": "サビ é 🎵"})])
    assert timed(file, "marker")[0][1].text == "サビ é 🎵"


def test_every_note_on_has_one_note_off(tmp_path):
    takes = [(1, [0x91, 60, 90]), (2, [0x81, 61, 0]), (3, [0xC1, 5])]
    events = [Event(at_s, "midi", {"data": data}) for at_s, data in takes]
    file = save(tmp_path, [*events, footfall(1), footfall(1.02), Event(2, "crash")])
    assert [track.name for track in file.tracks] == ["Iola", "Footfalls", "Crashes", "Takes"]
    for track, notes in zip(file.tracks[1:], (2, 1, 1), strict=True):
        kinds = [message.type for message in track if message.type.startswith("note")]
        assert kinds == ["note_on", "note_off"] * notes


def test_a_very_long_bar_that_is_cut_short_can_be_written(tmp_path):
    events = list(perform([(0, (64, 1), 1, 40, 200), (0.33, (64, 1), 1, 2, 200)]))
    signatures = timed(save(tmp_path, events), "time_signature")
    assert signatures[-1][0] == pytest.approx(40 * 0.3 + 0.33, abs=0.002)
