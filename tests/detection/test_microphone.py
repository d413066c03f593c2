from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import soxr

from iola.core.errors import IolaError
from iola.core.observations import Activity, Footfall
from iola.core.pace.tracker import PaceTracker
from iola.detection.microphone import MicrophoneDetector, pick_steps
from iola.readings import Sound
from iola.training.microphone import distractors
from iola.training.microphone.signals import RATE_HZ
from iola.training.scoring import score
from tests.training.microphone.sounds import shipped, walk


def observe(sound, rate_hz=RATE_HZ, cuts=(), detector=None):
    detector = detector or MicrophoneDetector(shipped())
    return [
        seen
        for first, last in pairwise([0, *cuts, len(sound)])
        for seen in detector.feed(Sound(first / rate_hz, rate_hz, sound[first:last]))
    ]


def steps_s(observations):
    return np.array([seen.time_s for seen in observations if isinstance(seen, Footfall)])


@pytest.mark.parametrize("pace", [90, 140, 190])
def test_steps_are_found_in_belt_noise_at_any_pace(pace):
    mixes = [walk(pace, snr_db=5, seed=seed) for seed in range(6)]
    scores = [score(steps_s(observe(mix.sound)), mix.steps_s, 0.05).f1 for mix in mixes]
    assert np.mean(scores) >= 0.9


@pytest.mark.parametrize("rate_hz", [16_000, 22_050])
def test_observations_are_identical_however_the_sound_is_divided(rate_hz):
    sound = soxr.resample(walk().sound, RATE_HZ, rate_hz)
    cuts = sorted([1, 1, 2, *np.random.default_rng(0).integers(len(sound), size=300).tolist()])
    assert observe(sound, rate_hz, cuts) == observe(sound, rate_hz)


def test_an_observation_depends_only_on_the_sound_up_to_its_report():
    whole = observe(walk().sound)
    fifth = [seen for seen in whole if isinstance(seen, Footfall)][4]
    until = round(fifth.reported_s * RATE_HZ)
    assert fifth in observe(walk().sound[:until])
    assert fifth not in observe(walk().sound[: until - 1])
    assert fifth.foot == "unknown" and 0 < fifth.reported_s - fifth.time_s < 0.14


@pytest.mark.parametrize(("rate_hz", "level"), [(8000, 1), (44_100, 1e-4), (96_000, 3e4)])
def test_sample_rate_and_level_do_not_matter(rate_hz, level):
    sound = soxr.resample(walk().sound, RATE_HZ, rate_hz) * np.float32(level)
    found_s = steps_s(observe(sound, rate_hz))
    assert score(found_s, steps_s(observe(walk().sound)), 0.015).f1 >= 0.95 and len(found_s) > 10


@pytest.mark.parametrize("make", [distractors.belt, distractors.ticking, distractors.talking])
def test_a_belt_a_clock_and_a_voice_are_not_walking(make):
    found = observe(make(np.random.default_rng(1), 10))
    assert len(steps_s(found)) <= 1
    assert np.mean([seen.walking for seen in found if isinstance(seen, Activity)]) < 0.2


def test_even_footfalls_start_no_walk_until_it_has_sounded_like_one_for_a_while():
    found, tracker = observe(walk(pace=190, from_s=3).sound), PaceTracker()
    for seen in found:
        tracker.observe(seen)
        if tracker.pace.walking:
            break
    assert 4.3 < seen.reported_s < 5.5 and steps_s(found)[3] < 4.1


def test_activity_falls_when_the_steps_stop():
    found = observe(walk(to_s=5).sound)
    walking = {round(s.reported_s, 1): s.walking for s in found if isinstance(s, Activity)}
    assert walking[4.0] > 0.8 and walking[7.0] < 0.15


@pytest.mark.filterwarnings("error")
def test_silence_and_damaged_samples_leave_it_able_to_hear():
    damaged = np.zeros(2 * RATE_HZ, np.float32)
    damaged[[100, 5000, 9000]] = np.nan, np.inf, 1e30
    found_s = steps_s(observe(np.concatenate([damaged, walk().sound])))
    assert score(found_s - 2, walk().steps_s, 0.05).f1 >= 0.9


@pytest.mark.parametrize("silence_s", [0.1, 0.37, 3.0])
def test_the_end_of_digital_silence_is_no_step(silence_s):
    mix, silence = walk(snr_db=30, from_s=1.5, to_s=5), np.zeros(round(silence_s * RATE_HZ), "f")
    before, after = np.split(mix.sound, [6 * RATE_HZ])
    found_s = steps_s(observe(np.concatenate([silence, before, silence, after])))
    assert np.abs(found_s[:, None] - [silence_s, 6 + 2 * silence_s]).min() > 0.5
    assert score(found_s - silence_s, mix.steps_s, 0.05).recall == 1


def test_steps_with_digital_silence_between_them_are_heard():
    mix = walk(snr_db=30)
    since_s = np.arange(len(mix.sound))[:, None] / RATE_HZ - mix.steps_s
    gated = mix.sound * ((since_s > -0.01) & (since_s < 0.2)).any(axis=1)
    assert score(steps_s(observe(gated)), mix.steps_s, 0.05).f1 >= 0.95


def test_times_stay_true_after_sound_is_lost():
    mix, detector = walk(), MicrophoneDetector(shipped())
    detector.feed(Sound(0, RATE_HZ, mix.sound[: 2 * RATE_HZ]))
    found_s = steps_s(detector.feed(Sound(3.0, RATE_HZ, mix.sound[3 * RATE_HZ :])))
    assert score(found_s, mix.steps_s, 0.05, spans_s=[4, 8]).f1 == 1


def test_force_rises_with_loudness():
    sound = walk().sound * np.where(np.arange(8 * RATE_HZ) < 5 * RATE_HZ, 1, 4).astype(np.float32)
    steps = [seen for seen in observe(sound) if isinstance(seen, Footfall)]
    soft = np.mean([step.force for step in steps if step.time_s < 4.8])
    assert np.mean([step.force for step in steps if step.time_s > 5]) > soft + 0.2


def test_a_toe_is_not_a_second_step_and_a_peak_is_timed_between_hops():
    confidences = np.zeros(50, np.float32)
    confidences[[19, 20, 26]] = 0.8
    assert pick_steps(confidences, 0.5) == pytest.approx([0.31])


def test_the_threshold_can_be_tuned_within_its_range_and_the_trace_shows_the_steps():
    detector = MicrophoneDetector(shipped())
    detector.trace = []
    detector.tune("threshold", 0.6)
    assert detector.settings["threshold"].value == 0.6
    step_s = steps_s(observe(walk().sound, detector=detector))[5]
    assert min(detector.trace, key=lambda point: abs(point.time_s - step_s)).confidence >= 0.6
    for name, value in (("threshold", 2), ("treshold", 0.5)):
        with pytest.raises(IolaError, match="threshold"):
            detector.tune(name, value)


def test_the_shipped_model_claims_no_ground_contact_time():
    detector = MicrophoneDetector(shipped())
    assert len(steps_s(observe(walk().sound, detector=detector))) and detector.contact_s is None


def test_a_model_of_the_wrong_shape_is_refused():
    arrays = {**shipped().arrays, "edges.weight": np.zeros((16, 2, 1, 4), np.float32)}
    with pytest.raises(IolaError, match="edges"):
        MicrophoneDetector(replace(shipped(), arrays=arrays))
