import numpy as np

from iola.audio.block import Block
from iola.core.events import Event
from iola.core.timeline import TICK_S, Timeline
from iola.outputs.midi_clock import CLOCK, CONTINUE, START, STOP, MidiClock
from iola.outputs.midi_score import Held, MidiScore

SILENCE = np.zeros((0, 2), np.float32)


def ticks(clock, start, count, beat_at, bpm_at=lambda _: 120):
    times_s = (tick * TICK_S for tick in range(start, start + count))
    lines = (Timeline(time_s, beat_at(time_s), bpm_at(time_s)) for time_s in times_s)
    blocks = (Block(line.time_s, SILENCE, (), (line,)) for line in lines)
    return [message for block in blocks for message in clock.messages(block)]


def test_half_an_hour_of_changing_tempo_gathers_no_error():
    def beat_at(time_s):
        return 2 * time_s + 10 * (1 - np.cos(time_s / 30))

    sent = ticks(MidiClock(), 0, 180_000, beat_at, lambda t: 120 + 20 * np.sin(t / 30))
    assert [data for _, data in sent[:2]] == [b"\xf2\x00\x00", START]
    assert {data for _, data in sent[2:]} == {CLOCK}
    beats = beat_at(np.array([time_s for time_s, _ in sent[2:]]))
    np.testing.assert_allclose(beats * 24, np.arange(len(beats)), atol=0.01)


def test_the_clock_stops_with_the_music_and_continues_from_the_next_sixteenth():
    clock = MidiClock()
    ticks(clock, 0, 100, lambda time_s: 2 * time_s)
    assert [data for _, data in clock.messages(Block(1.0, SILENCE))] == [STOP]
    sent = ticks(clock, 1795, 10, lambda time_s: 2 * time_s)
    assert [data for _, data in sent[:3]] == [b"\xf2\x10\x01", CONTINUE, CLOCK]
    assert abs(sent[2][0] - 18.0) < 1e-6


def test_a_jump_in_the_music_is_told_as_a_new_position():
    clock = MidiClock()
    ticks(clock, 0, 100, lambda time_s: 2 * time_s)
    sent = ticks(clock, 100, 1, lambda time_s: 2 * time_s + 2)
    assert [data for _, data in sent] == [STOP, b"\xf2\x10\x00", CONTINUE, CLOCK]


def test_steps_crashes_and_sections_each_have_a_message():
    score = MidiScore()
    score.sections = ("verse", "chorus")
    events = (
        Event(1.0, "step", {"foot": "other", "force": 1.0}),
        Event(1.0, "crash"),
        Event(1.0, "section", {"name": "chorus"}),
    )
    sent = [data.hex() for _, data in score.messages(Block(1.0, SILENCE, events))]
    assert sent == ["99267f", "892600", "99316e", "893100", "cf01"]


def test_whatever_is_left_sounding_is_released():
    held = Held()
    for message in ("fa", "903c40", "903e40", "903c00", "b0407f"):
        assert held.admit(bytes.fromhex(message))
    assert not held.admit(bytes.fromhex("804000"))
    assert [message.hex() for message in held.releases()] == ["803e00", "b04000", "fc"]
