"""The outboard gear: filters, a room, an echo, a limiter and a loudness meter."""

from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

Wave: TypeAlias = NDArray[np.float64]
"""Stereo sound (frames, 2), or a control curve (frames,)."""

RATE_HZ = 48_000
_K_WEIGHTING = np.array([
    [1.53512485958697, -2.69169618940638, 1.19839281085285, 1, -1.69065929318241, 0.73248077421585],
    [1, -2, 1, 1, -1.99004745483398, 0.99007225036621],
])  # fmt: skip
"""The two filters of ITU-R BS.1770 at 48 kHz."""


def frames(seconds: float) -> int:
    return round(seconds * RATE_HZ)


def seconds(length_s: float) -> Wave:
    """The time of each frame."""
    return np.arange(frames(length_s), dtype=np.float64) / RATE_HZ


def gain(decibels: float) -> float:
    return float(10 ** (decibels / 20))


def band(wave: Wave, low_hz: float, high_hz: float) -> Wave:
    """Keep what lies between, with slopes of 12 dB an octave."""
    sections = signal.butter(2, (low_hz, high_hz), "bandpass", fs=RATE_HZ, output="sos")
    return np.asarray(signal.sosfilt(sections, wave, axis=0))


def bell(wave: Wave, centre_hz: float, decibels: float) -> Wave:
    """A broad boost or cut."""
    peak = signal.lfilter(*signal.iirpeak(centre_hz, 0.9, fs=RATE_HZ), wave, axis=0)
    return np.asarray(wave + (gain(decibels) - 1) * peak)


def placed(wave: Wave, pan: float, width: float) -> Wave:
    """Narrow the sound to `width` (0 is mono), and move it left (-1) or right (1)."""
    middle = wave.mean(axis=1, keepdims=True)
    angle = (pan + 1) * np.pi / 4
    sides = np.sqrt(2) * np.array([np.cos(angle), np.sin(angle)])
    return np.asarray((middle + width * (wave - middle)) * sides)


def faded(wave: Wave, from_s: float, over_s: float) -> Wave:
    """The sound as far as `from_s`, then dying away to nothing."""
    wave = wave[: frames(from_s + over_s)]
    left = np.clip(1 - (np.arange(len(wave)) / RATE_HZ - from_s) / over_s, 0, 1)
    return np.asarray(wave * left[:, None] ** 2)


def saturated(wave: Wave, drive: float) -> Wave:
    """Round off the peaks as tape does. At a drive of 2 the highest loses 6 dB."""
    ceiling = np.abs(wave).max() / drive
    return np.asarray(np.tanh(wave / ceiling) * ceiling)


def reverberation(wave: Wave, decay_s: float) -> Wave:
    """The sound of a room alone. It has no bass, which would blur the beat."""
    wet = signal.oaconvolve(wave.mean(axis=1, keepdims=True), _room(decay_s), axes=0)
    return np.asarray(wet[: len(wave)])


@cache
def _room(decay_s: float) -> Wave:
    time_s = seconds(decay_s)[:, None]
    noise = np.random.default_rng(0).normal(size=(len(time_s), 2))
    # Air and walls take the treble first.
    bands = ((250, 1500, 1.0), (1500, 4500, 0.75), (4500, 9000, 0.4))
    tail = sum(
        share * band(noise, low, high) * 1e-3 ** (time_s / (decay_s * share))
        for low, high, share in bands
    )
    response = tail * np.clip((time_s - 0.015) / 0.02, 0, 1)
    middle_gain = np.abs(np.fft.rfft(response, RATE_HZ * 8, axis=0))[300 * 8 : 1500 * 8]
    return np.asarray(response / np.sqrt(np.mean(middle_gain**2)))


def echoes(wave: Wave, delay_s: float) -> Wave:
    """Three repeats alone, from side to side, each duller and 7 dB softer than the last."""
    wet = np.zeros_like(wave)
    for repeat in (1, 2, 3):
        wave, delay = band(wave, 300, 4000), frames(repeat * delay_s)
        wet[delay:] += placed(wave[:-delay], 0.6 * (-1) ** repeat, 0) * gain(7 - 7 * repeat)
    return wet


def limiting(wave: Wave, ceiling_db: float) -> Wave:
    """The gain for each frame that keeps the sound under the ceiling."""
    needed = np.minimum(1, gain(ceiling_db) / np.maximum(np.abs(wave).max(axis=1), 1e-9))
    span = frames(0.02) | 1
    return np.asarray(ndimage.uniform_filter1d(ndimage.minimum_filter1d(needed, span), span))


def loudness_lufs(wave: Wave) -> float:
    """Integrated loudness, gated as in BS.1770, so that rests do not count."""
    blocks = _weighted_power(wave, 0.4)
    return _lufs(blocks[blocks > blocks[blocks > 1e-7].mean() / 10].mean())


def stroke_lufs(wave: Wave) -> float:
    """The loudness of the loudest tenth of a second, which is how a single note is judged."""
    return _lufs(_weighted_power(wave[: frames(1)], 0.1).max())


def _weighted_power(wave: Wave, window_s: float) -> Wave:
    power = (signal.sosfilt(_K_WEIGHTING, wave, axis=0) ** 2).sum(axis=1)
    window = frames(window_s)
    energy = np.cumsum(np.pad(power, (1, window)))
    return np.asarray((energy[window:] - energy[:-window])[:: window // 4] / window)


def _lufs(power: float) -> float:
    return float(10 * np.log10(power) - 0.691)
