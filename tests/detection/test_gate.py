from dataclasses import replace

import numpy as np
import pytest

from iola.core.errors import IolaError
from iola.detection.gate import WINDOW, Gate, GateDetector, GateInputs
from iola.detection.weights import Weights
from iola.readings import Samples
from tests.training.labelled_walks import jolts


def jolt_model(resample=1):
    """A Conv-LSTM of one cell, whose confidence follows the size of the acceleration."""
    first, second = np.zeros((1, 5, 3)), np.zeros((1, 1, 3))
    first[0, 3, 1] = second[0, 0, 1] = 1
    arrays = {
        "scaler.mean": np.ones(5),
        "scaler.scale": np.full(5, 3),
        "convolutions.0.weight": first,
        "convolutions.0.bias": [0],
        "convolutions.2.weight": second,
        "convolutions.2.bias": [0],
        "sample_head.weight": [[10, 10]],
        "sample_head.bias": [-9],
        "window_head.weight": [[0, 0]],
        "window_head.bias": [1],
    }
    for way in ("l0", "l0_reverse"):
        arrays[f"lstm.weight_ih_{way}"] = [[0], [0], [1], [0]]
        arrays[f"lstm.weight_hh_{way}"] = np.zeros((4, 1))
        arrays[f"lstm.bias_ih_{way}"] = [9, -9, 0, 9]
        arrays[f"lstm.bias_hh_{way}"] = np.zeros(4)
    arrays = {name: np.array(values, np.float32) for name, values in arrays.items()}
    return Weights("conv-lstm", arrays, {"resample": resample, "threshold": 0.9})


def samples_and_steps(duration_s=4, rate_hz=200):
    times_s, accel_g, steps_s = jolts(duration_s, rate_hz)
    return Samples(times_s, accel_g.astype(np.float32)), steps_s


def confirmed(peaks, in_window=1.0, **settings):
    """The looks, 50 ms apart, that confirm a footfall, given each look's newest probability."""
    gate = Gate()
    for name, value in settings.items():
        gate.settings[name] = replace(gate.settings[name], value=value)
    looks = enumerate(np.array(peaks, np.float32))
    return [n for n, at in looks if gate.look(np.array([n / 20]), at[None], in_window) is not None]


def test_a_footfall_needs_both_thresholds():
    assert confirmed([0.9, 0.9]) == [1]
    assert confirmed([0.8, 0.8]) == confirmed([0.9, 0.9], in_window=0.4) == []
    assert confirmed([0.8, 0.8], 0.4, sample_threshold=0.7, window_threshold=0.3) == [1]


def test_n_of_the_last_m_looks_must_hit():
    assert confirmed([1, 0, 1]) == [2]
    assert confirmed([1, 0, 0, 1]) == []
    assert confirmed([1, 0, 0, 1], hit_window=4) == [3]
    assert confirmed([1], required_hits=1) == [0]


def test_a_footfall_is_timed_by_the_middle_of_its_peak_and_not_by_the_top_or_another_peak():
    gate, times_s = Gate(), np.array([0, 0.35, 0.4, 0.45, 0.5])
    at_sample = np.array([0.9, 0, 0.951, 0.95, 0], np.float32)
    assert [gate.look(times_s, at_sample, 1) for _ in range(2)][1] == pytest.approx(0.425, abs=1e-3)


def test_asking_for_more_hits_than_looks_asks_for_all_of_them():
    assert confirmed([1, 1, 1], required_hits=9) == [2]


def test_no_two_footfalls_come_within_the_least_gap():
    assert confirmed([1] * 12, required_hits=1, min_interval_ms=240) == [0, 5, 10]


@pytest.mark.parametrize(("resample", "rate_hz"), [(0, 200), (1, 100)])
def test_each_jolt_is_reported_once_though_it_stays_in_the_window(resample, rate_hz):
    samples, steps_s = samples_and_steps(rate_hz=rate_hz)
    found = GateDetector(jolt_model(resample)).feed(samples)
    assert [step.time_s for step in found] == pytest.approx(steps_s, abs=0.008)
    assert all(0 < step.reported_s - step.time_s < 0.12 for step in found)


@pytest.mark.parametrize("resample", [0, 1])
def test_how_a_walk_is_divided_changes_nothing(resample):
    samples, _ = samples_and_steps(2.5)
    whole, pieces = GateDetector(jolt_model(resample)), GateDetector(jolt_model(resample))
    whole.trace, pieces.trace = [], []
    cuts = [slice(start, start + 7) for start in range(0, 510, 7)]
    found = [
        s for c in cuts for s in pieces.feed(Samples(samples.arrival_s[c], samples.accel_g[c]))
    ]
    assert found == whole.feed(samples) != []
    assert pieces.trace == whole.trace != []


def test_a_longer_stride_looks_less_often_and_so_reports_later():
    samples, _ = samples_and_steps(2)
    usual, lazy = GateDetector(jolt_model()), GateDetector(jolt_model())
    lazy.tune("stride", WINDOW / 2)
    assert lazy.feed(samples)[0].reported_s > usual.feed(samples)[0].reported_s + 0.1


def test_a_portable_model_waits_for_a_third_look():
    samples, _ = samples_and_steps(2)
    model = jolt_model()
    portable = replace(model, meta={**model.meta, "portable": 1})
    early, late = (GateDetector(each).feed(samples)[0].reported_s for each in (model, portable))
    assert late - early == pytest.approx(0.05, abs=0.01)


def test_the_features_are_the_axes_their_size_and_the_gap_in_milliseconds():
    accel_g = np.array([[3, 0, 4], [np.nan, 0, 0], [0, 0, 1]], np.float32)
    _, frames, _ = GateInputs(resample=False).feed(Samples(np.array([1, 1.01, 1.05]), accel_g))
    assert frames == pytest.approx(np.array([[3, 0, 4, 5, 0], [0, 0, 1, 1, 50]]))


def test_weights_of_the_wrong_shape_are_refused():
    model = jolt_model()
    with pytest.raises(IolaError, match=r"scaler\.mean"):
        GateDetector(replace(model, arrays={**model.arrays, "scaler.mean": np.ones(4)}))
