"""The warp beside Rubber Band's faster real-time engine, on real loops and on tones.

Both get the same sound, and a new speed on every tick. Onsets are found and timed here by other
means than the warp's own, so that it does not mark its own work.
"""

import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeAlias

import numpy as np
import soundfile
import soxr
from scipy import ndimage, signal

from benchmarks.figure import Figure, data_folder
from iola.arrays import Audio, Times
from iola.audio.clip import Clip
from iola.audio.clips import Clips
from iola.audio.mixer import Mixer
from iola.core.cue import Cue
from iola.core.timeline import TICK_S, TICKS_PER_S

Stretch: TypeAlias = Callable[[Audio, Times], Audio]

RATE_HZ = 48000
TICK = RATE_HZ // TICKS_PER_S
SPEEDS = (0.92, 1.08)
TONES_HZ = {
    "440 Hz tone": (440.0,),
    "55 Hz bass with 8 harmonics": tuple(55.0 * harmonic for harmonic in range(1, 9)),
    "five-note chord": (130.8, 196.0, 329.6, 493.9, 587.3),
}
HOP = 48
NOTE_MEMORY_MS = 21
"""With less, each cycle of a distorted kick is an onset, which no pitch-keeping warp can time."""
REACH_S = 0.03
"""An onset further than this from where it should be is lost."""


def speeds_for(sound: Audio, speed: float) -> Times:
    """One for each tick, straying by 1 % as it does behind a walker."""
    return speed * (1 + 0.01 * np.sin(np.arange(int(len(sound) / TICK / speed)) / 23))


def positions_s(speeds: Times) -> Times:
    return np.asarray(np.concatenate([[0], np.cumsum(speeds)]) * TICK_S, np.float64)


def mix_ticks(clips: list[Clip], speeds: Times) -> Iterator[Audio]:
    paths = [Path(str(number)) for number in range(len(clips))]
    mixer = Mixer(Clips([], RATE_HZ, dict(zip(paths, clips, strict=True))), RATE_HZ)
    ticks = [
        [Cue(voice, path, path.name, position_s, speed) for voice, path in enumerate(paths)]
        for position_s, speed in zip(positions_s(speeds).tolist(), speeds.tolist(), strict=False)
    ]
    return (mixer.mix(cues, TICK)[0] for cues in ticks)


def iola(sound: Audio, speeds: Times) -> Audio:
    clip = Clip.of(sound.T, RATE_HZ, compact=True)
    return np.concatenate(list(mix_ticks([clip], speeds)))


def rubber_band(sound: Audio, speeds: Times) -> Audio:
    """Padded and trimmed as its manual says. Each piece gets the speed due at its place."""
    from pylibrb import Option, RubberBandStretcher

    options = Option.PROCESS_REALTIME | Option.ENGINE_FASTER
    stretcher = RubberBandStretcher(RATE_HZ, 2, options, initial_time_ratio=1 / speeds[0])
    pad, delay = stretcher.get_preferred_start_pad(), stretcher.get_start_delay()
    source = np.pad(sound.T, ((0, 0), (pad, RATE_HZ // 10)))
    starts = np.arange(0, source.shape[1] - TICK, TICK)
    due = np.interp((starts - 2 * pad) / RATE_HZ, positions_s(speeds)[:-1], speeds)
    pieces = []
    for start, speed in zip(starts.tolist(), due.tolist(), strict=True):
        stretcher.time_ratio = 1 / speed
        stretcher.process(np.ascontiguousarray(source[:, start : start + TICK]))
        pieces.append(stretcher.retrieve_available())
    stretched: Audio = np.concatenate(pieces, axis=1).T[delay : delay + len(speeds) * TICK]
    return stretched


def novelty(sound: Audio) -> Times:
    """Spectral flux for each millisecond: the rise over the highest recent level of each bin."""
    mono = np.pad(sound.mean(axis=1), (512 + 4 * HOP, 0))
    frames = np.lib.stride_tricks.sliding_window_view(mono, 512)[::HOP] * np.hanning(512)
    level = np.log1p(10 * np.abs(np.fft.rfft(frames)))
    recent = ndimage.maximum_filter(level, (NOTE_MEMORY_MS, 3), origin=(NOTE_MEMORY_MS // 2, 0))
    flux: Times = np.maximum(level[4:] - recent[:-4], 0).sum(axis=1)
    return flux


def peaks_s(flux: Times, height: float) -> Times:
    """Placed between hops by a parabola."""
    at = signal.find_peaks(flux, prominence=height, distance=10)[0]
    left, top, right = flux[at - 1], flux[at], flux[at + 1]
    found: Times = (at + (right - left) / (2 * (2 * top - left - right))) * HOP / RATE_HZ
    return found


def onset_errors_ms(source: Audio, warped: Audio, speeds: Times) -> tuple[Times, int, int]:
    """The error of each clear onset; then how many were lost, and how many came from nowhere.

    Each side's clear onsets are sought among the other's fainter ones, so that a peak on the
    threshold counts against no one.
    """
    before, after = novelty(source), novelty(warped)
    clear = 0.25 * np.percentile(before, 99.9)
    lag_s = peaks_s(novelty(np.eye(9600, 1, -4800, dtype=np.float32)), 1.0)[0] - 4800 / RATE_HZ
    ticks_s = np.arange(len(speeds) + 1) * TICK_S
    end_s = len(warped) / RATE_HZ - 2 * REACH_S

    def due_s(height: float) -> Times:
        onsets_s = peaks_s(before, height) - lag_s
        return np.asarray(np.interp(onsets_s, positions_s(speeds), ticks_s) + lag_s, np.float64)

    def distances_s(sought_s: Times, among_s: Times) -> Times:
        nearest: Times = np.abs(sought_s[sought_s < end_s, None] - among_s).min(axis=1)
        return nearest

    errors_s = distances_s(due_s(clear), peaks_s(after, clear / 3))
    strays_s = distances_s(peaks_s(after, clear), due_s(clear / 3))
    late = int((errors_s > REACH_S / 6).sum())
    doubled = max(0, int((strays_s > REACH_S / 6).sum()) - late)
    return 1000 * errors_s[errors_s <= REACH_S], int((errors_s > REACH_S).sum()), doubled


def purity(stretch: Stretch, partials_hz: tuple[float, ...]) -> float:
    """The share of energy left within 10 Hz of the partials, at the worse speed."""
    time_s = np.arange(6 * RATE_HZ) / RATE_HZ
    tone = np.mean([np.sin(2 * np.pi * hz * time_s) for hz in partials_hz], axis=0) / 2
    sound = np.stack([tone, tone], axis=1).astype(np.float32)
    shares = []
    for speed in SPEEDS:
        steady = stretch(sound, speeds_for(sound, speed))[RATE_HZ // 2 : -RATE_HZ // 2, 0]
        bins_hz, power = signal.periodogram(steady, RATE_HZ, "hann")
        near = np.abs(bins_hz[:, None] - partials_hz).min(axis=1) <= 10
        shares.append(float(power[near].sum() / power.sum()))
    return min(shares)


def read_loops() -> dict[str, Audio]:
    loops = {}
    for path in sorted((data_folder() / "loops").glob("*.flac")):
        sound, rate_hz = soundfile.read(path, dtype="float32", always_2d=True)
        stereo = np.broadcast_to(sound, (len(sound), 2))
        loops[path.stem] = soxr.resample(stereo / 2, rate_hz, RATE_HZ)
    return loops


def on_loops(stretch: Stretch, loops: dict[str, Audio]) -> tuple[float, Times, int, int]:
    """CPU milliseconds for a second of sound; onset errors; onsets lost; onsets doubled."""
    cpu_s = sound_s = 0.0
    scores = []
    for sound in loops.values():
        for speed in SPEEDS:
            speeds = speeds_for(sound, speed)
            began_s = time.process_time()
            warped = stretch(sound, speeds)
            cpu_s += time.process_time() - began_s
            sound_s += len(warped) / RATE_HZ
            scores.append(onset_errors_ms(sound, warped, speeds))
    errors_ms, lost, doubled = zip(*scores, strict=True)
    return 1000 * cpu_s / sound_s, np.concatenate(errors_ms), sum(lost), sum(doubled)


def four_stems(loops: dict[str, Audio]) -> Figure:
    sounds = sorted(loops.values(), key=len)[-4:]
    clips = [Clip.of(sound.T * np.float32(0.5), RATE_HZ, compact=True) for sound in sounds]
    costs_us = []
    for speed in SPEEDS * 3:
        ticks = mix_ticks(clips, speeds_for(sounds[0], speed))
        costs_us.extend(np.diff([time.thread_time() for _ in ticks]) * 1e6)
    return Figure(
        "Mixing four stereo loops, CPU for a 10 ms tick: mean, 99th percentile",
        f"{np.mean(costs_us):.0f} µs, {np.percentile(costs_us, 99):.0f} µs",
    )


def measure() -> Iterator[Figure]:
    for name, partials_hz in TONES_HZ.items():
        ours, theirs = purity(iola, partials_hz), purity(rubber_band, partials_hz)
        least = max(theirs, 0.98 if len(partials_hz) == 1 else 0)
        target = "98 %, and no worse" if len(partials_hz) == 1 else "no worse"
        measured = f"{ours:.1%} (Rubber Band {theirs:.1%})"
        yield Figure(f"Purity of a {name}", measured, target, ours >= least)

    loops = read_loops()
    cpu_ms, errors_ms, lost, doubled = on_loops(iola, loops)
    peer_cpu_ms, peer_errors_ms, peer_lost, peer_doubled = on_loops(rubber_band, loops)
    measured = f"{cpu_ms:.1f} ms (Rubber Band {peer_cpu_ms:.1f} ms)"
    yield Figure("CPU for a second of a loop", measured, "less", cpu_ms < peer_cpu_ms)
    for name, percentile in (("median", 50), ("95th percentile", 95), ("worst", 100)):
        ours, theirs = (float(np.percentile(ms, percentile)) for ms in (errors_ms, peer_errors_ms))
        yield Figure(
            f"Onset error over {len(errors_ms)} onsets, {name}",
            f"{ours:.1f} ms (Rubber Band {theirs:.1f} ms)",
            "2 ms, and smaller",
            ours <= 2 and ours < theirs,
        )
    measured = f"{lost}, {doubled} (Rubber Band {peer_lost}, {peer_doubled})"
    yield Figure("Onsets lost, doubled", measured, "none", not lost + doubled)
    yield four_stems(loops)
