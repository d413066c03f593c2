import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from iola.core.sensing.resampler import Resampler
from iola.core.sensing.sample_clock import SampleClock
from iola.detection.timed import Timed, clocked
from iola.readings import Samples, plain
from iola.simulation.link import CROWDED, RadioLink, transmit
from tests.detection.walking import signal


def errors_s(sent, arrived):
    """For each sample that the clock gives: its time, less the time at which it was taken."""
    timed = clocked(arrived)
    taken_s = dict(zip(map(bytes, sent.accel_g), sent.arrival_s, strict=True))
    return timed.taken_s - [taken_s[bytes(value)] for value in timed.accel_g]


def scatter_s(errors, share=0.95):
    return np.quantile(np.abs(errors - np.median(errors)), share)


@pytest.mark.parametrize("rate_hz", [50, 102.4, 400])
def test_even_stamps_are_kept_exactly(rate_hz):
    sent = signal(rate_hz=rate_hz)
    assert np.array_equal(clocked(sent).taken_s, sent.arrival_s)


def test_a_phones_uneven_stamps_and_its_gaps_are_believed():
    sent = signal(rate_hz=400)
    kept = np.cumsum(np.random.default_rng(0).integers(1, 4, 3000))
    kept = kept[(kept < 2000) | (kept > 3200)]
    arrived = Samples(sent.arrival_s[kept], sent.accel_g[kept])
    assert np.array_equal(clocked(arrived).taken_s, arrived.arrival_s)


@pytest.mark.parametrize(
    ("rate_hz", "link"),
    [
        (100, RadioLink()),
        (101.7, RadioLink(0.045, jitter_s=0.005)),
        (200, RadioLink(0.0075)),
        (100, RadioLink(choked=0.2)),
        (50, RadioLink(1.0, packet=1)),
    ],
)
def test_bursts_are_spread_back_to_within_the_links_jitter(rate_hz, link):
    sent = signal(rate_hz=rate_hz)
    arrived = transmit(sent, link)
    errors = errors_s(sent, arrived)
    assert len(errors) > 0.995 * len(arrived.arrival_s)
    assert scatter_s(errors) < 0.002 + 2 * link.jitter_s


def test_lost_packets_do_not_add_up_to_a_drift():
    sent = signal()
    assert scatter_s(errors_s(sent, transmit(sent, RadioLink(lost=0.1)))) < 0.015


def test_samples_that_waited_in_an_overflowing_queue_are_put_back():
    sent = signal(rate_hz=200)
    arrived = transmit(sent, RadioLink(0.04875, 1, CROWDED.queue, CROWDED.burst, 0.47, 2))
    assert len(arrived.arrival_s) < 0.75 * len(sent.arrival_s)
    assert np.abs(errors_s(sent, arrived)[-1000:]).max() < 0.01


@pytest.mark.parametrize("link", [None, RadioLink()])
def test_a_backlog_delivered_at_once_keeps_its_spacing(link):
    sent = signal()
    arrived = transmit(sent, link) if link else sent
    stalled_s = np.where((arrived.arrival_s > 5) & (arrived.arrival_s < 11), 11, arrived.arrival_s)
    errors = errors_s(sent, Samples(stalled_s, arrived.accel_g))
    assert len(errors) == len(stalled_s)
    assert scatter_s(errors, 1) < 0.005


def test_packets_that_come_twice_after_an_outage_are_heard_once():
    sent = signal()
    arrived = transmit(sent, RadioLink())
    packets = np.arange(len(arrived.arrival_s)).reshape(-1, 3)
    stamps_s = arrived.arrival_s[::3]
    rows = np.repeat(packets, (stamps_s < 6) + 2 * (stamps_s > 9), axis=0).ravel()
    errors = errors_s(sent, Samples(arrived.arrival_s[rows], arrived.accel_g[rows]))
    assert len(errors) == pytest.approx(len(set(rows)), rel=0.02)
    assert scatter_s(errors) < 0.01


def test_a_sensor_that_reads_the_same_is_not_taken_for_an_echo():
    stamps_s = np.arange(900) // 3 * 0.03
    still = Samples(stamps_s, np.tile(np.float32([0, 0, 1]), (900, 1)))
    assert len(clocked(still).taken_s) == 900


def test_a_sensors_own_times_are_used():
    sent = signal()
    late = Samples(np.ceil(sent.arrival_s) + 0.2, sent.accel_g, taken_s=sent.arrival_s)
    timed = clocked(late)
    assert np.array_equal(timed.taken_s, sent.arrival_s)
    assert np.array_equal(timed.known_s, late.arrival_s)


@given(
    st.lists(
        st.tuples(st.sampled_from([0, 0.001, 0.01, 0.03, 0.4, 1e7]), st.integers(1, 60)),
        max_size=30,
    ),
    st.integers(0, 600),
)
def test_any_stamps_give_rising_times_that_never_run_ahead_of_what_is_known(runs, cut):
    arrival_s = np.cumsum([gap_s for gap_s, count in runs for _ in range(count)], dtype=float)
    accel_g = np.random.default_rng(0).normal(size=(len(arrival_s), 3)).astype(np.float32)
    accel_g[5::97] = np.nan
    samples, clock = Samples(arrival_s, accel_g), SampleClock()
    whole = SampleClock().feed(plain(samples))
    assert (
        clock.feed(plain(samples.part(slice(cut))))
        + clock.feed(plain(samples.part(slice(cut, None))))
        == whole
    )
    even = Timed.of(Resampler(100).feed(whole))
    for timed in (Timed.of(whole), even):
        assert (np.diff(timed.taken_s) > 0).all()
        assert (np.diff(timed.known_s) >= 0).all()
        assert (timed.taken_s <= timed.known_s).all()
        assert np.isfinite(timed.accel_g).all()


@pytest.mark.parametrize("rate_hz", [50, 137, 400])
def test_the_even_grid_adds_no_delay(rate_hz):
    time_s = np.arange(2 * rate_hz) / rate_hz
    ramp = np.tile(time_s[:, None], 3).astype(np.float32)
    even = Timed(time_s, ramp, time_s).resampled(100)
    assert np.allclose(np.diff(even.taken_s), 0.01)
    assert np.allclose(even.accel_g[:, 0], even.taken_s, atol=1e-5)
