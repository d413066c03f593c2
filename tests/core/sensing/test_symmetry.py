import pytest

from iola.core.sensing.symmetry import Symmetry


@pytest.mark.parametrize(("offset_s", "learnt_s"), [(-0.025, -0.025), (0.04, 0.04), (0.12, 0)])
def test_a_small_steady_offset_is_learnt_and_a_limp_is_left(offset_s, learnt_s):
    symmetry = Symmetry()
    for stride in range(1, 12):
        symmetry.stride_ended(stride, stride - 0.5 + offset_s)
    assert symmetry.other_late_s == pytest.approx(learnt_s, abs=0.003)
