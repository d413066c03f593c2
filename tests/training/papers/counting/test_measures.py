import numpy as np
import pytest

from iola.core.errors import IolaError
from iola.training.papers.counting.measures import score_counts
from iola.training.papers.counting.signals import load_signals, read_table
from tests.training.labelled_walks import write_walk


def test_the_measures_match_a_worked_example():
    result = score_counts([9, 44, 2], [10, 40, 0])
    assert result.mae == pytest.approx(7 / 3)
    assert (result.undercount_percent, result.overcount_percent) == (2, 12)
    assert (result.er_percent.mean, result.er_percent.deviation) == pytest.approx((0, 10))
    assert (result.rca.mean, result.acc_percent.mean) == pytest.approx((1, 90))


def test_a_count_in_the_index_is_all_the_label_that_a_walk_needs(tmp_path):
    write_walk(tmp_path / "a.csv", 8, labelled=False)
    (tmp_path / "index.csv").write_text("recording,steps\na,14\n")
    (counted_walk,) = load_signals([tmp_path], "train")
    assert (counted_walk.steps, len(counted_walk.signal)) == (14, pytest.approx(8 * 25, abs=2))


def test_labels_of_one_foot_count_for_both(tmp_path):
    assert load_signals([write_walk(tmp_path / "a.csv", 8)], "train")[0].steps == 2 * 7


@pytest.mark.parametrize(
    "fault",
    [
        {"lengths": [9]},
        {"steps": [1, 2]},
        {"signals": [[np.nan] * 3]},
        {"signals": np.array([[{}] * 3], object)},
    ],
)
def test_a_damaged_or_pickled_table_is_refused(tmp_path, fault):
    np.savez(tmp_path / "a.npz", **{"signals": [[1, 2, 3]], "lengths": [3], "steps": [1], **fault})
    with pytest.raises(IolaError, match=r"a\.npz cannot be read"):
        read_table(tmp_path / "a.npz")
