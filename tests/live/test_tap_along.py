import numpy as np
import pytest

from iola.core.tap_along import PERIOD_S, TAPS, TapAlong


def measured(taps_s, assumed_ms=0.0):
    tap_along = TapAlong(assumed_ms)
    for tap_s in taps_s:
        assert tap_along.measurement.running
        tap_along.tap(tap_s)
    return tap_along.measurement


@pytest.mark.parametrize("assumed_ms", [0, 300])
@pytest.mark.parametrize("true_ms", [0, 180, 375, 550])
def test_the_delay_is_found_despite_scatter_a_missed_click_and_a_stray_tap(true_ms, assumed_ms):
    clicks_s = np.delete(np.arange(3, TAPS + 4), 7) * PERIOD_S
    taps_s = (
        clicks_s + (true_ms - assumed_ms) / 1000 + np.random.default_rng(1).normal(0, 0.015, TAPS)
    )
    taps_s[10] += 0.3
    assert measured(taps_s, assumed_ms).latency_ms == pytest.approx(true_ms, abs=12)


def test_taps_that_ignore_the_clicks_give_no_figure():
    measurement = measured(np.arange(TAPS) * 0.53)
    assert measurement.latency_ms is None
    assert "did not follow" in measurement.problem
