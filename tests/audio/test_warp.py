import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import bench_warp
from tests.audio.playing import (
    RATE,
    click_times_s,
    clicks,
    heard_s,
    play,
    roughest,
    save,
    tone,
    wandering,
)


def share_near(sound, *frequencies_hz):
    power = np.abs(np.fft.rfft(sound[:, 0] * np.hanning(len(sound)))) ** 2
    bins_hz = np.fft.rfftfreq(len(sound), 1 / RATE)
    near = np.min([np.abs(bins_hz - hz) for hz in frequencies_hz], axis=0) <= 10
    return power[near].sum() / power.sum()


@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24", "FLOAT"])
def test_at_speed_one_the_output_is_the_source_to_the_nearest_frame(tmp_path, subtype):
    noise = (
        np.random.default_rng(0).uniform(-1, 1, (RATE, 2)) * np.abs(tone(1, 3, level=1))[:, None]
    )
    path = save(tmp_path, "noise.wav", noise, subtype=subtype)
    sound = play([(path, 1000.4 / RATE)], [1.0] * 110)
    assert np.array_equal(sound[1000:][:RATE], soundfile.read(path, dtype="float32")[0])
    assert not sound[:1000].any()
    assert not sound[1000 + RATE :].any()


@pytest.mark.parametrize("speed", [0.6, 0.92, 1.0, 1.08, 1.6])
@pytest.mark.parametrize("spacing_s", [0.06, 0.125, 0.6])
def test_every_click_sounds_once_and_on_time_even_that_on_frame_zero(tmp_path, speed, spacing_s):
    times_s = np.arange(12) * spacing_s
    path = save(tmp_path, "clicks.wav", clicks(12 * spacing_s, times_s))
    speeds = wandering(speed, 13 * spacing_s / speed)
    assert click_times_s(play([path], speeds)) == pytest.approx(heard_s(times_s, speeds), abs=0.001)


@pytest.mark.parametrize("speed", [0.92, 1.08])
def test_clicks_over_a_note_are_on_time_and_leave_the_note_whole(tmp_path, speed):
    times_s = np.arange(1, 12) / 4
    path = save(tmp_path, "both.wav", clicks(3, times_s) + tone(3, level=0.2))
    speeds = wandering(speed, 2.9 / speed)
    sound = play([path], speeds)
    edges_s = np.flatnonzero(np.diff(sound[:, 0]) > 0.2) / RATE
    assert edges_s == pytest.approx(heard_s(times_s, speeds), abs=0.002)
    assert share_near(sound, 440) > 0.97


@pytest.mark.parametrize("speed", [0.6, 0.92, 1.08, 1.6])
@pytest.mark.parametrize("frequency_hz", [41.2, 440, 3520])
def test_a_tone_keeps_its_pitch_and_purity(tmp_path, speed, frequency_hz):
    path = save(tmp_path, "tone.wav", tone(4, frequency_hz))
    assert share_near(play([path], wandering(speed, 2)), frequency_hz) > 0.995


@pytest.mark.parametrize("speed", [0.92, 1.08])
def test_no_note_of_a_chord_drops_out_at_a_splice(tmp_path, speed):
    notes_hz = (220, 329.6, 523.3, 740, 987.8)
    sound = play([save(tmp_path, "chord.wav", tone(4, *notes_hz))], wandering(speed, 3))[:, 0]
    window = np.hanning(1200)
    for hz in notes_hz:
        turned = sound * np.exp(-2j * np.pi * hz * np.arange(len(sound)) / RATE)
        level = np.abs(np.lib.stride_tricks.sliding_window_view(turned, 1200)[::240] @ window)
        assert level.min() > 0.7 * np.median(level)


@pytest.mark.parametrize("rate", [44100, 48000])
@pytest.mark.parametrize("speed", [0.92, 1.0, 1.08])
def test_a_loop_with_no_tail_joins_itself_without_click_or_gap(tmp_path, rate, speed):
    # As with any real tempo, the file is a fraction of a frame off the length of its bars.
    loop_s = 240 / 440
    path = save(tmp_path, "loop.wav", tone(loop_s, rate=rate), rate)
    speeds = [1.0] * 1000 if speed == 1 else wandering(speed, 10)
    sound = play([(path, turn * loop_s) for turn in range(22)], speeds)
    assert roughest(sound) < 0.035
    assert np.abs(sound[:, 0]).reshape(-1, 240).max(axis=1).min() > 0.3


def test_a_voice_that_begins_just_before_a_click_keeps_it(tmp_path):
    path = save(tmp_path, "clicks.wav", clicks(1, [0.1, 0.5]))
    speeds = [1.1] * 30
    sound = play([path], speeds, start_s=0.498)
    assert click_times_s(sound) == pytest.approx([0.002 / 1.1], abs=2e-4)
    assert sound.max() == pytest.approx(0.5)


@given(
    gaps_s=st.lists(st.floats(0.03, 0.3), min_size=1, max_size=8),
    speeds=st.lists(st.floats(0.5, 2), min_size=2, max_size=4),
)
def test_no_rhythm_and_no_change_of_speed_doubles_or_loses_a_click(tmp_path, gaps_s, speeds):
    times_s = np.cumsum(gaps_s)
    path = save(tmp_path, "clicks.wav", clicks(times_s[-1] + 0.05, times_s))
    ticks = round(200 * times_s[-1]) + 10
    speeds = np.interp(np.arange(ticks), np.arange(len(speeds)) * 100, speeds)
    assert click_times_s(play([path], speeds)) == pytest.approx(heard_s(times_s, speeds), abs=0.002)


def test_real_loops_keep_each_onset_once_and_on_time(data):
    _, errors_ms, lost, doubled = bench_warp.on_loops(bench_warp.iola, bench_warp.read_loops())
    assert len(errors_ms) > 200
    assert (lost, doubled) == (0, 0)
    assert errors_ms.max() <= 2
