import numpy as np
import pytest

from iola.detection.expectation import Expectation
from iola.detection.microphone import PeakPicker


def picked(peaks, loud, walking=3.0):
    """`peaks` gives the network's confidence by hop, and the sound has a bang at each of `loud`."""
    expect, pick, found = Expectation(), PeakPicker(0.4), []
    for hop in range(600):
        confidence = max(peaks.get(hop, 0.005), *(peaks.get(hop + by, 0) / 2 for by in (-1, 1)))
        power = np.full((2, 64), 100 if hop in loud else 1, np.float32)
        if pick(confidence, expect(power, confidence, walking)) is not None:
            found.append(hop - 1)
    return found


@pytest.mark.parametrize("period", [16, 30, 60])
def test_a_faint_step_that_is_due_is_kept(period):
    steps = range(20, 590, period)
    assert picked({hop: 0.9 if hop < 300 else 0.2 for hop in steps}, steps) == list(steps)


def test_a_knock_between_steps_is_left_out():
    steps = range(20, 590, 30)
    assert picked(dict.fromkeys(steps, 0.9) | {334: 0.6}, steps) == list(steps)


def test_faint_peaks_with_no_rhythm_are_no_steps_and_none_is_made_up_after_a_stop():
    assert picked(dict.fromkeys([50, 140, 165, 300, 345, 500], 0.2), (), walking=-1) == []
    steps = range(20, 300, 30)
    assert picked(dict.fromkeys(steps, 0.9), steps) == list(steps)
