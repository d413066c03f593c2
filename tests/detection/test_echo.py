from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
import soxr

from benchmarks.leak import LATENCY_MS, Leak, closed_loop
from iola.detection.echo.remover import EchoRemover
from iola.engine import Engine
from iola.host.clock import WalkClock
from iola.outputs.playhead import Playhead
from iola.sensors import microphone
from iola.song.load import load_song
from iola.training.microphone.grooves import groove
from iola.training.microphone.signals import RATE_HZ, convolved, rms, room
from tests.training.microphone.sounds import walk

DURATION_S = 12.0
FIRST, LAST = np.s_[: 6 * RATE_HZ], np.s_[10 * RATE_HZ :]


@cache
def music(seed=0):
    """Each side has a part of its own, on the walker's beat."""
    random, beats_s = np.random.default_rng(seed), np.arange(0.5, 13, 0.5)
    sides = [groove(random, beats_s, DURATION_S) for _ in range(2)]
    return np.stack([0.05 * side / rms(side) for side in sides], axis=1)


def steps():
    sound = walk(duration_s=DURATION_S, snr_db=15).sound
    return sound * np.float32(0.07 / rms(sound))


def echo(delay_s, drift=0.0):
    random = np.random.default_rng(1)
    sound = sum(convolved(side, room(random))[: len(side)] for side in music().T)
    drifted = soxr.resample(sound, RATE_HZ, RATE_HZ * (1 + drift))
    return np.pad(drifted, (round(delay_s * RATE_HZ), 100))[: len(sound)]


def cleaned(sound, speaker_hz=RATE_HZ, microphone_hz=RATE_HZ):
    playhead = Playhead(WalkClock(), speaker_hz)
    remover = EchoRemover(playhead, microphone_hz)
    played = soxr.resample(music(), RATE_HZ, speaker_hz) if speaker_hz != RATE_HZ else music()
    playhead.write(played[: speaker_hz // 10])
    pieces, hop = [], speaker_hz // 50
    for index, block in enumerate(sound.reshape(-1, remover.block_frames)):
        playhead.write(played[(index + 5) * hop : (index + 6) * hop])
        pieces.append(remover(block, index / 50))
    return np.concatenate(pieces)


def removed_db(leaked, clean, part=LAST):
    return 20 * np.log10(rms(leaked[part]) / rms((clean - steps())[part]))


@pytest.mark.parametrize(("delay_s", "drift"), [(0.003, 1.5e-4), (0.611, -1.5e-4)])
def test_music_under_the_steps_is_removed_whatever_the_delay_and_drift(delay_s, drift):
    leaked = echo(delay_s, drift)
    assert removed_db(leaked, cleaned(steps() + leaked)) > 10


def test_the_two_devices_need_not_share_a_sample_rate():
    heard = soxr.resample(steps() + echo(0.1), RATE_HZ, 22_050)
    clean = soxr.resample(cleaned(heard, 48_000, 22_050), 22_050, RATE_HZ)
    assert removed_db(echo(0.1), clean) > 10


def test_with_headphones_the_sound_is_untouched():
    assert np.array_equal(cleaned(steps()), steps())


@pytest.mark.parametrize(("delay_s", "level"), [(0.26, 1), (0.2, 2.5)])
def test_it_follows_lost_sound_and_the_volume_knob(delay_s, level):
    leaked = level * echo(delay_s)
    leaked[: 4 * RATE_HZ] = echo(0.2)[: 4 * RATE_HZ]
    assert removed_db(leaked, cleaned(steps() + leaked)) > 8


def test_a_speaker_that_is_switched_off_leaves_no_ghost():
    leaked = np.zeros_like(steps())
    leaked[FIRST] = echo(0.2)[FIRST]
    assert removed_db(echo(0.2), cleaned(steps() + leaked), np.s_[7 * RATE_HZ :]) > 12


def test_a_live_microphone_delivers_clean_sound_that_a_recording_can_hold(monkeypatch):
    device = SimpleNamespace(name="stand-in", rate_hz=RATE_HZ, least_latency_s=0.01)
    monkeypatch.setattr(microphone.portaudio, "find_device", lambda *_: device)
    monkeypatch.setattr(microphone, "host_s", lambda: 0.0)
    sensor, playhead = microphone.Microphone(""), Playhead(WalkClock(), RATE_HZ)
    sensor.overhear(playhead)
    blocks = np.rint((steps() + echo(0.1)) * 2**13).astype(np.int16).reshape(-1, RATE_HZ // 50)
    delivered = []

    def next_block(timeout):
        index = len(delivered)
        playhead.write(music()[playhead._written : (index + 5) * RATE_HZ // 50])
        return index / 50, blocks[index].tobytes()

    sensor._blocks = SimpleNamespace(get=next_block)
    inlet = SimpleNamespace(begin=lambda: None, now_s=lambda: 0.0, timed=delivered.append)
    stop = SimpleNamespace(is_set=lambda: len(delivered) == len(blocks))
    sensor._listen(microphone.SoundAligner(RATE_HZ), inlet, stop)
    sound = np.concatenate([each.frames for each in delivered])
    assert removed_db(echo(0.1), 4 * sound) > 10
    assert np.array_equal(sound * 2**15, np.rint(sound * 2**15))


def test_loud_music_neither_holds_the_lock_nor_changes_the_pace():
    mix = walk(pace=110, duration_s=19.0, snr_db=15, to_s=14)
    engine = Engine(load_song("switchback"), rate_hz=RATE_HZ, latency_ms=LATENCY_MS)
    walking, leak = np.s_[6 * RATE_HZ : 14 * RATE_HZ], Leak.drawn(np.random.default_rng(0))
    level = 15 * rms(mix.sound[walking])
    loop = closed_loop(engine, mix.sound, leak, level, remove=True)
    assert level * rms(loop.leaked[walking]) > rms(mix.sound[walking])
    assert loop.last_walking_s() == pytest.approx(mix.steps_s[-1] + 1.5, abs=1.5)
    true = 60 / np.diff(mix.steps_s[mix.steps_s > 4]).mean()
    assert loop.paces[60:135].mean() == pytest.approx(true, rel=0.01)
