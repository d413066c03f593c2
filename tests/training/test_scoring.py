import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from iola.training.scoring import match, median_offset_s, nearest, score, total

TIMES = st.lists(st.floats(0, 5), max_size=20).map(np.array)


@given(TIMES, TIMES, st.floats(0, 1))
def test_matching_is_one_to_one_and_leaves_no_pair_within_reach(detected, true, tolerance):
    found, hit = match(detected, true, tolerance)
    assert len(set(found)) == len(set(hit)) == len(found)
    assert (abs(detected[found] - true[hit]) <= tolerance + 1e-8).all()
    assert (abs(np.delete(detected, found)[:, None] - np.delete(true, hit)) > tolerance).all()


def test_of_two_detections_of_one_step_the_nearer_is_the_hit_and_the_other_false():
    result = score([0.96, 1.01], [1.0, 2.0], 0.05, reported_s=[1.0, 1.06])
    assert (result.hits, result.false, result.missed, result.f1) == (1, 1, 1, 0.5)
    assert result.errors_s == pytest.approx([0.01])
    assert result.delays_s == pytest.approx([0.06])


def test_a_detection_exactly_at_the_tolerance_is_a_hit():
    assert score([1.05], [1.0], 0.05).hits == 1


def test_nothing_outside_the_labelled_spans_counts():
    result = score([0.2, 0.98, 1.5, 9.0], [1.0, 9.0, 9.5], 0.05, spans_s=[(1, 2)])
    assert (result.hits, result.false, result.missed) == (1, 1, 0)


def test_scores_add_up_by_events_and_not_by_recordings():
    assert total([score([1, 2, 3], [1, 2, 3], 0.05), score([], [1], 0.05)]).recall == 0.75


def test_finding_nothing_is_perfect_only_where_there_is_nothing():
    assert (score([], [], 0.05).f1, score([], [1], 0.05).f1) == (1, 0)


def test_the_offset_of_late_presses_ignores_a_stray_detection():
    assert median_offset_s([0.7, 1.8, 2.9, 3.9], [1.0, 2.1, 3.2, 4.0]) == pytest.approx(-0.3)


def test_a_label_goes_to_the_nearest_sample():
    assert nearest(np.arange(4.0), np.array([-1, 0.4, 0.6, 9])).tolist() == [0, 0, 1, 3]
