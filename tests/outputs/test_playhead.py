"""A simulated device pulls a ramp in which each frame holds its own time."""

import numpy as np
import pytest

from iola.host.clock import WalkClock
from iola.outputs.playhead import Playhead

RATE_HZ, BLOCK, LEAD_S, BUFFER_S = 8000, 80, 0.03, 0.018


class Device:
    def __init__(self, drift=0.0, tells_time=True, headphones_s=0.0):
        self.host_s = self.due_s = 5000.0
        self.clock = WalkClock(lambda: self.host_s)
        self.playhead = Playhead(self.clock, RATE_HZ)
        self.playhead.headphones_s = headphones_s
        self.drift, self.tells_time, self.lead_s, self.written = drift, tells_time, LEAD_S, 0
        self.rng = np.random.default_rng(0)
        self.pull()
        self.clock.start(-0.5)

    def render(self):
        ahead_s = self.playhead.device_s + self.playhead.headphones_s + BUFFER_S
        count = max(round((self.clock.now_s() + ahead_s) * RATE_HZ) - self.written, 0)
        times_s = (self.written + np.arange(count)) / RATE_HZ
        self.playhead.write(np.stack([times_s, times_s], 1))
        self.written += count

    def pull(self, render=True):
        """How late, on the walk's clock, the block's first frame is heard."""
        self.due_s += BLOCK / RATE_HZ / (1 + self.drift)
        self.host_s = self.due_s
        heard_s = self.clock.now_s() + self.lead_s + self.playhead.headphones_s
        self.host_s += min(self.rng.exponential(0.002), 0.009)
        if render and self.clock.started:
            self.render()
        out = np.full((BLOCK, 2), np.nan, np.float32)
        self.playhead.pull(out, self.lead_s * self.tells_time, LEAD_S, False)
        assert not np.isnan(out).any()
        self.out = out[:, 0]
        return heard_s - out[0, 0]

    def play(self, seconds):
        return np.array([self.pull() for _ in range(round(seconds * RATE_HZ / BLOCK))])


@pytest.mark.parametrize("tells_time", [True, False])
@pytest.mark.parametrize("drift", [-1e-4, 1e-4])
def test_sound_stays_in_phase_whatever_the_devices_clock_does(drift, tells_time):
    device = Device(drift, tells_time, headphones_s=0.2)
    assert np.abs(device.play(120)[100:]).max() < 0.001
    assert device.playhead.dropouts == 0


def test_every_frame_is_played_once():
    device = Device(drift=1e-4)
    device.play(1)
    heard = np.concatenate([(device.pull(), device.out)[1] for _ in range(1000)])
    assert (np.diff(np.rint(heard * RATE_HZ)) == 1).all()


def test_stalls_leave_no_lag_and_are_counted():
    device = Device()
    for _ in range(10):
        device.play(1)
        device.due_s += 0.1
    assert abs(device.play(1)[-1]) < 0.001
    assert (device.playhead.dropouts, device.playhead.starved) == (10, 0)


def test_a_late_engine_costs_silence_and_not_time():
    device = Device()
    device.play(1)
    for _ in range(10):
        device.pull(render=False)
    assert not device.out.any()
    assert abs(device.pull()) < 0.001
    assert (device.playhead.dropouts, device.playhead.starved) == (1, 1)


def test_changing_the_headphones_delay_moves_the_sound_and_not_the_clock():
    device = Device()
    device.play(1)
    device.playhead.headphones_s = 0.25
    assert abs(device.play(1)[-1]) < 0.001
    assert device.clock.now_s() == pytest.approx(1.5, abs=0.01)
    assert device.playhead.dropouts == 0


def test_a_device_that_starts_to_ask_further_ahead_is_followed():
    device = Device()
    device.play(1)
    device.lead_s = 0.2
    assert np.abs(device.play(2)[100:]).max() < 0.001


def test_frames_that_come_a_moment_late_are_waited_for(monkeypatch):
    device = Device()
    device.play(1)
    monkeypatch.setattr("time.sleep", lambda _: device.render())
    heard = np.concatenate([(device.pull(render=False), device.out)[1] for _ in range(20)])
    assert (np.diff(np.rint(heard * RATE_HZ)) == 1).all()
    assert device.playhead.dropouts == 0


@pytest.mark.parametrize(("bursts", "wanted"), [((2,), 2 * BLOCK - 31), ((2, 3), 0)])
def test_only_a_device_with_even_bursts_has_frames_made_together(bursts, wanted):
    host_s, frames = 0.0, 0
    clock = WalkClock(lambda: host_s)
    playhead, out = Playhead(clock, RATE_HZ), np.empty((BLOCK, 2), np.float32)
    clock.start(-LEAD_S)
    for burst in bursts * 50:
        playhead.write(np.ones((burst * BLOCK, 2), np.float32))
        for block in range(burst):
            playhead.pull(out, LEAD_S + block * BLOCK / RATE_HZ, LEAD_S, False)
        frames += burst * BLOCK
        host_s = frames / RATE_HZ
    playhead.write(np.ones((30, 2), np.float32))
    assert playhead.frames_wanted() == wanted


def test_a_mono_device_gets_the_left_side():
    clock, out = WalkClock(lambda: 0.0), np.empty((BLOCK, 1), np.float32)
    playhead = Playhead(clock, RATE_HZ, channels=1)
    clock.start(-LEAD_S)
    playhead.write(np.tile(np.float32([1, 2]), (BLOCK, 1)))
    playhead.pull(out, LEAD_S, LEAD_S, False)
    assert (out == 1).all()
