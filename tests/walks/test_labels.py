import gzip

import numpy as np
import pytest

from iola.core.errors import IolaError
from iola.walks.labels import load_labels
from iola.walks.read import load_walk
from tests.walks.tables import assert_clean, read, text


def test_labels_move_with_the_recordings_clock_and_leave_it_alone(tmp_path):
    (tmp_path / "a.b.steps.csv").write_text("time_s,foot,end_s\n102,Right,\n101,left,101.25\n")
    (tmp_path / "a.b.spans.csv").write_text("from_s,to_s\n100.5,103\n")
    walk = read(tmp_path, gzip.compress(text(stamp=lambda t: t + 100).encode()), "a.b.csv.gz")
    assert_clean(walk)
    labels = load_labels(walk)
    assert (labels.times_s.tolist(), labels.feet) == ([1, 2], ("left", "right"))
    assert labels.spans_s.tolist() == [[0.5, 3]]
    np.testing.assert_equal(labels.ends_s, [1.25, np.nan])


def test_labels_counted_from_the_start_fit_a_recording_stamped_with_dates(tmp_path):
    (tmp_path / "walk.steps.csv").write_text("time_s\n1\n2\n")
    walk = read(tmp_path, text(stamp=lambda t: t + 1.7e9))
    assert load_labels(walk).times_s.tolist() == [1, 2]


def test_a_walk_without_labels_has_empty_ones(tmp_path):
    labels = load_labels(read(tmp_path, text()))
    assert (labels.times_s.shape, labels.spans_s.shape, labels.ends_s) == ((0,), (0, 2), None)


def test_a_backward_span_is_refused_with_its_line(tmp_path):
    (tmp_path / "walk.spans.csv").write_text("from_s,to_s\n0,1\n3,2\n")
    with pytest.raises(IolaError, match=r"spans\.csv, line 3"):
        load_labels(read(tmp_path, text()))


def test_the_papers_recording_has_all_its_samples_and_presses(data):
    walk = load_walk(data / "walks/iolawalker/test200hz.csv")
    labels = load_labels(walk)
    assert (len(walk.sensors[0].arrival_s), len(labels.times_s)) == (42_936, 278)
    assert set(labels.feet) == {"same"}
    assert np.median(np.diff(labels.times_s)) == pytest.approx(1.1, abs=0.01)
