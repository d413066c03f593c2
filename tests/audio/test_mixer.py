import numpy as np
import pytest

from iola.audio.clips import Clips, load_clips
from iola.audio.mixer import Mixer
from iola.core.cue import Cue
from iola.core.ding import DING
from tests.audio.playing import RATE, TICK, play, roughest, save, tone

SMOOTH = 0.003
"""A 440 Hz tone at half of full scale has 0.0017. A click has hundreds of times more."""


def run(paths, cues_at, ticks, **options):
    mixer = Mixer(Clips(paths, RATE), RATE, **options)
    mixed = [mixer.mix(cues_at(tick / 100), TICK) for tick in range(ticks)]
    return np.concatenate([audio for audio, _ in mixed]), [stems for _, stems in mixed]


@pytest.mark.parametrize("cut", [24000, 24001, 24317])
def test_the_two_halves_of_a_sound_join_into_the_whole(tmp_path, cut):
    whole = tone(1)
    first, second = save(tmp_path, "a.wav", whole[:cut]), save(tmp_path, "b.wav", whole[cut:])
    assert np.array_equal(play([first, (second, cut / RATE)], [1.0] * 100)[:, 1], whole)


def test_resampled_halves_join_without_ringing(tmp_path):
    whole = tone(1, rate=44100)
    first = save(tmp_path, "a.wav", whole[:22197], 44100)
    second = save(tmp_path, "b.wav", whole[22197:], 44100)
    sound = play([first, (second, 22197 / 44100)], [1.0] * 100)
    assert sound[:, 0] == pytest.approx(tone(1), abs=1e-3)


def test_warped_stems_all_leave_on_one_frame(tmp_path):
    paths = [save(tmp_path, f"{hz}.wav", tone(2, hz) + 0.1) for hz in (55, 311, 1000)]
    ends = {
        np.flatnonzero(play([path], [1.07] * 100, until_s=0.7, fade_out_s=0)[:, 0])[-1] + 1
        for path in paths
    }
    assert ends == {round(0.7 / 1.07 * RATE)}


def test_a_pickup_and_a_tail_overlap_their_neighbours(tmp_path):
    tailed, picked_up = tone(3, 220, level=0.3), tone(1.5, 330, level=0.3)
    entries = [save(tmp_path, "a.wav", tailed), (save(tmp_path, "b.wav", picked_up), 0.5)]
    expected = tailed + np.pad(picked_up, (RATE // 2, RATE))
    assert np.array_equal(play(entries, [1.0] * 300)[:, 0], expected)


def test_a_voice_that_starts_or_stops_in_mid_sound_does_not_click(tmp_path):
    path = save(tmp_path, "a.wav", tone(1))
    sound, _ = run([path], lambda at_s: [Cue(1, path, "a", at_s)] * (0.095 < at_s < 0.195), 30)
    assert roughest(sound) < SMOOTH
    assert sound[: 20 * TICK].max() > 0.49
    assert not sound[21 * TICK :].any()


def test_gain_moves_without_steps(tmp_path):
    path = save(tmp_path, "a.wav", tone(1))
    sound, _ = run([path], lambda at_s: [Cue(1, path, "a", at_s, gain=float(at_s < 0.1))], 20)
    assert roughest(sound) < SMOOTH
    assert not sound[11 * TICK :].any()


def test_a_position_that_leaps_is_followed_without_a_click(tmp_path):
    path = save(tmp_path, "a.wav", np.concatenate([tone(1), tone(1, level=0.1)]))
    sound, _ = run([path], lambda at_s: [Cue(1, path, "a", at_s + 1.2004 * (at_s > 0.1))], 30)
    assert roughest(sound) < SMOOTH
    assert sound[13 * TICK :].max() == pytest.approx(0.1, abs=1e-3)


def test_a_fade_out_and_a_fade_in_over_one_span_sum_to_one(tmp_path):
    path = save(tmp_path, "a.wav", tone(1))
    leaving = play([path], [1.0] * 100, until_s=0.3, fade_out_s=0.25)
    arriving = play([path], [1.0] * 100, from_s=0.55, fade_in_s=0.25)
    assert not leaving[round(0.551 * RATE) :].any()
    assert (leaving + arriving)[:, 0] == pytest.approx(tone(1), abs=1e-6)


def test_a_loud_mix_is_turned_down_not_clipped_and_its_stems_still_sum_to_it(tmp_path):
    path = save(tmp_path, "a.wav", np.concatenate([tone(1, 60, level=0.9), tone(1, level=0.1)]))
    sound, stems = run(
        [path],
        lambda at_s: [Cue(i, path, name, at_s) for i, name in enumerate("aab")],
        200,
        stems=True,
    )
    assert np.abs(sound).max() < 0.9
    summed = np.concatenate([tick["a"] + tick["b"] for tick in stems])
    assert np.abs(summed - sound).max() < 1e-6
    assert sound[RATE // 10 : RATE, 0] == pytest.approx(
        tone(1, 60, level=0.89)[RATE // 10 :], abs=1e-3
    )
    assert sound[-TICK:].max() == pytest.approx(0.3, abs=1e-3)


def test_with_no_song_there_is_still_a_ding():
    audio, _ = Mixer(load_clips(None, RATE), RATE).mix([Cue(1, DING, "ding", -0.005)], TICK)
    assert not audio[: TICK // 2].any()
    assert audio.max() > 0.1


def test_a_voice_keeps_its_sound_when_the_file_is_replaced(tmp_path):
    path = save(tmp_path, "a.wav", np.full(RATE, 0.25))
    mixer = Mixer(Clips([path], RATE), RATE)
    mixer.mix([Cue(1, path, "a", 0)], TICK)
    mixer.add_clips(Clips([save(tmp_path, "a.wav", np.full(RATE, 0.5))], RATE))
    audio, _ = mixer.mix([Cue(1, path, "a", 0.01), Cue(2, path, "a", 0)], TICK)
    assert (audio == 0.75).all()
