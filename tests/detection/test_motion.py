from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from iola.core.observations import Activity, Footfall, Forecast
from iola.detection.choose import motion_detector
from iola.profile import Profile
from iola.readings import Samples
from iola.simulation.gait import sensor_signal
from iola.simulation.gait.shapes import any_rotation
from iola.simulation.link import CROWDED, RadioLink, transmit
from iola.training.scoring import score
from tests.detection.walking import observed, signal, steps, times_s

STEADY_S = [[4, 17]]


@pytest.mark.parametrize(("pace", "rate_hz"), [(60, 100), (110, 50), (125, 400), (200, 100)])
@pytest.mark.parametrize("placement", ["shoe", "body"])
def test_every_step_is_found_at_any_pace_and_rate(placement, pace, rate_hz):
    found = observed(signal(placement, pace, rate_hz))
    feet = ["same", "other"] if placement == "shoe" else ["unknown"]
    # A slow body's bounce is a gentle swell, which places a step less exactly.
    tolerance_s = 0.04 if placement == "shoe" else 0.12 * 60 / pace
    for foot in feet:
        true_s = times_s(steps(pace), foot if placement == "shoe" else None)
        assert score(times_s(found, foot), true_s, tolerance_s, spans_s=STEADY_S).f1 == 1


def test_a_shoes_step_is_known_within_fifty_milliseconds():
    found = [step for step in observed(signal()) if step.foot == "same"]
    known_s = [step.reported_s for step in found]
    result = score(times_s(found), times_s(steps(), "same"), 0.05, reported_s=known_s)
    assert result.median_error_s < 0.008
    assert result.median_delay_s <= 0.05


@pytest.mark.parametrize("foot", ["same", "other"])
def test_either_foot_is_forecast_well_before_it_lands(foot):
    forecasts = [each for each in observed(signal(), Forecast) if each.foot == foot]
    for contact_s in times_s(steps(), foot)[4:-1]:
        latest = [each for each in forecasts if each.reported_s <= contact_s - 0.3][-1]
        assert abs(latest.time_s - contact_s) < min(0.03, 3 * latest.sigma_s)


def test_dividing_a_walk_changes_no_observation():
    samples = transmit(signal(rate_hz=200), CROWDED)
    cuts = [0, *np.sort(np.random.default_rng(0).integers(len(samples.arrival_s), size=400)), None]
    detector = motion_detector(Profile())
    divided = [
        seen for pair in pairwise(cuts) for seen in detector.feed(samples.part(slice(*pair)))
    ]
    assert divided == motion_detector(Profile()).feed(samples)
    assert all(a.reported_s <= b.reported_s for a, b in pairwise(divided))


def test_an_observation_needs_nothing_that_arrived_after_it_was_reported():
    samples = transmit(signal(), RadioLink(lost=0.05))
    whole = motion_detector(Profile()).feed(samples)
    early = samples.part(slice(np.searchsorted(samples.arrival_s, 9.0, "right")))
    assert motion_detector(Profile()).feed(early) == [s for s in whole if s.reported_s <= 9.0]


@pytest.mark.parametrize("placement", ["shoe", "body"])
def test_turning_or_mirroring_the_sensor_changes_no_footfall(placement):
    samples = signal(placement)
    turned_g = -samples.accel_g @ any_rotation(np.random.default_rng(3)).astype(np.float32)
    found_s = times_s(observed(replace(samples, accel_g=turned_g)))
    assert found_s == pytest.approx(times_s(observed(samples)), abs=1e-3)


def test_samples_stamped_in_threes_in_bursts_give_the_footfalls_of_the_clean_trace():
    clean, bursty = observed(signal()), observed(transmit(signal(), RadioLink(0.05)))
    # The other foot is placed from its neighbours, so it shares their errors too.
    for foot, tolerance_s in (("same", 0.012), ("other", 0.016)):
        assert times_s(bursty, foot) == pytest.approx(times_s(clean, foot), abs=tolerance_s)


def test_a_crowded_link_that_loses_a_third_and_clips_hides_few_steps():
    found = observed(transmit(signal(rate_hz=200), CROWDED))
    result = score(times_s(found, "same"), times_s(steps(), "same"), 0.075, spans_s=[[8, 17]])
    assert result.f1 > 0.85


@pytest.mark.parametrize("placement", ["shoe", "body"])
def test_steps_are_found_with_gravity_removed(placement):
    samples = signal(placement)
    found = observed(replace(samples, accel_g=samples.accel_g - samples.accel_g.mean(axis=0)))
    assert abs(len(found) - len(steps())) <= 2


@pytest.mark.parametrize("placement", ["auto", "shoe", "body"])
def test_standing_still_with_three_stray_bumps_is_not_walking(placement):
    accel_g = np.random.default_rng(0).normal([0, 0, 1], 0.004, (1500, 3)).astype(np.float32)
    for at, size_g in [(300, 3.0), (710, 1.5), (1090, 4.0)]:
        accel_g[at : at + 8, 2] += size_g * np.sin(np.arange(8) * 1.2) * 0.7 ** np.arange(8)
    samples = Samples(np.arange(1500) / 100, accel_g)
    assert not observed(samples, Footfall, placement=placement)
    assert max(each.walking for each in observed(samples, Activity, placement=placement)) < 0.5


@pytest.mark.parametrize("placement", ["shoe", "body"])
def test_activity_follows_starting_and_stopping(placement):
    for each in observed(signal(placement), Activity):
        if 3 < each.reported_s < 17:
            assert each.walking > 0.8
        elif not 0.8 < each.reported_s < 19.2:
            assert each.walking < 0.5


def test_a_placement_that_is_given_is_obeyed():
    found = observed(signal("shoe"), placement="body")
    assert {step.foot for step in found} == {"unknown"}
    assert score(times_s(found), times_s(steps()), 0.06, spans_s=STEADY_S).f1 == 1


def test_a_run_lands_harder_than_a_stroll():
    stroll, run = (np.median([s.force for s in observed(signal(pace=p))]) for p in (70, 180))
    assert 0 < stroll < 0.45 < 0.6 < run < 1


def test_a_long_walk_ends_as_well_as_it_began():
    walk = steps(to_s=600)
    found = observed(sensor_signal(walk, "shoe", rate_hz=50))
    assert score(times_s(found), times_s(walk), 0.05, spans_s=[[5, 595]]).f1 > 0.998


def test_a_profile_sets_the_threshold_and_passes_over_other_detectors_settings():
    detector = motion_detector(Profile(detector={"threshold": 0.8, "refractory_s": 1}))
    assert detector.settings["threshold"].value == 0.8


def test_the_trace_peaks_at_each_step():
    detector = motion_detector(Profile())
    detector.trace = []
    detector.feed(signal())
    time_s, confidence = np.array([(at.time_s, at.confidence) for at in detector.trace]).T
    contacts_s = times_s(steps(), "same")[1:]
    assert np.interp(contacts_s + 0.05, time_s, confidence).min() > 0.8
    assert np.interp(contacts_s + 0.5, time_s, confidence).max() < 0.2
