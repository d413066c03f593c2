"""A small synthetic band, whose beats are known exactly."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from iola.arrays import Audio, Times

RATE_HZ = 22_050
ROOTS = (45, 41, 48, 43, 45, 50, 40, 40)
"""The MIDI note under each bar's chord."""
STYLES = {
    "rock": {
        "kick": "x...xx..",
        "snare": "..x...x.",
        "hat": "xxxxxxxx",
        "bass": "x..xx.x.",
        "keys": "x...x...",
    },
    "house": {
        "kick": "x.x.x.x.",
        "snare": "..x...x.",
        "open": ".x.x.x.x",
        "bass": ".x.x.x.x",
        "keys": "x..x..x.",
    },
    "ska": {
        "kick": "x...x...",
        "snare": "..x...x.",
        "hat": ".x.x.x.x",
        "bass": "x.x.x.x.",
        "keys": ".x.x.x.x",
    },
    "jazz": {"open": "x.xxx.xx", "hat": "..x...x.", "bass": "x.x.x.x.", "keys": "x..x...."},
    "tresillo": {
        "kick": "x..x..x.",
        "snare": "....x...",
        "hat": "xxxxxxxx",
        "bass": "x..x..x.",
        "keys": "x.......",
    },
    "piano": {"bass": "x...x...", "keys": "x.xxx.x."},
    "waltz": {"kick": "x.....", "hat": "..x.xx", "bass": "x.....", "keys": "..x.x."},
}
"""A bar for each player, in eighth notes."""


@dataclass(frozen=True)
class Recording:
    sound: Audio
    beats_s: Times
    bar_beats: int


def record(
    style: str,
    bpm: float,
    length_s: float = 40.0,
    *,
    drift: float = 0.0,
    swing: float = 0.5,
    silence_s: float = 0.0,
    looseness_s: float = 0.0,
    seed: int = 0,
) -> Recording:
    """The tempo strays by the share `drift` to each side. `swing` is where the off-beat falls."""
    rng, parts = np.random.default_rng(seed), STYLES[style]
    bar_beats = len(parts["bass"]) // 2
    bars = round(length_s * bpm / 60 / bar_beats)
    beats = np.arange(bars * bar_beats)
    periods_s = 60 / bpm / (1 + drift * np.sin(beats / 14 + seed))
    beats_s = silence_s + np.cumsum(np.append(0, periods_s))
    sound = np.zeros(round((beats_s[-1] + 1) * RATE_HZ))
    for part, pattern in parts.items():
        for eighth in range(2 * len(beats)):
            if pattern[eighth % len(pattern)] == "x":
                beat = eighth // 2
                time_s = beats_s[beat] + eighth % 2 * swing * periods_s[beat]
                start = round(max(time_s + rng.normal(0, looseness_s), 0) * RATE_HZ)
                note = _note(part, ROOTS[beat // bar_beats % len(ROOTS)])
                sound[start : start + len(note)] += note * rng.uniform(0.7, 1)
    return Recording((0.3 * sound).astype(np.float32), beats_s[:-1], bar_beats)


@cache
def _note(part: str, root: int) -> Times:
    time_s, rng = np.arange(RATE_HZ // 2) / RATE_HZ, np.random.default_rng(root)

    def tone(frequency_hz: float, partials: int) -> Times:
        numbers = np.arange(1, partials + 1)
        phases = np.outer(2 * np.pi * frequency_hz * numbers, time_s).astype(np.float32)
        return np.asarray(1 / numbers @ np.sin(phases))

    root_hz = 440 * 2 ** ((root - 69) / 12)
    if part == "kick":
        wave, decay_s = np.sin(2 * np.pi * (50 * time_s - 2 * np.exp(-time_s / 0.02))), 0.08
    elif part == "snare":
        wave, decay_s = 0.35 * rng.normal(size=len(time_s)) + 0.4 * tone(190, 1), 0.06
    elif part == "bass":
        wave, decay_s = 0.4 * tone(root_hz / 2, 4), 0.2
    elif part == "keys":
        wave, decay_s = (
            0.15 * np.sum([tone(root_hz * ratio, 3) for ratio in (2, 3, 4)], axis=0),
            0.2,
        )
    else:
        wave = 0.07 * np.diff(rng.normal(size=len(time_s) + 2), 2)
        decay_s = 0.015 if part == "hat" else 0.1
    return np.asarray(wave * np.exp(-time_s / decay_s) * (1 - time_s / time_s[-1]))
