"""Synthetic music on a given beat: what a speaker beside the microphone plays to the walker."""

from collections.abc import Callable
from functools import cache

import numpy as np

from iola.arrays import Audio, Times
from iola.training.microphone.distractors import clap
from iola.training.microphone.signals import (
    RATE_HZ,
    Random,
    add,
    band,
    between,
    clock,
    colour,
    fade,
    filtered,
    gain,
    hiss,
    pick,
    ringing,
    rms,
    silence,
    unit,
)

SCALE = (0, 2, 3, 5, 7, 8, 10)
BAR = 16
"""Sixteenth notes."""


def groove(random: Random, beats_s: Times, duration_s: float) -> Audio:
    """Drums, a band or both, in a style drawn at random."""
    swing = pick(random, (0.0, 0.0, random.uniform(0, 0.16)))
    within = np.array([0, 0.25 + swing / 2, 0.5 + swing, 0.75 + swing / 2])
    places = (np.arange(len(beats_s) - 1)[:, None] + within).ravel()
    grid_s = np.interp(places, np.arange(len(beats_s)), beats_s)
    lineup = random.random()
    track = silence(duration_s)
    if lineup < 0.85:
        drums = _drums(random, grid_s, duration_s)
        track += drums / np.float32(rms(drums))
    if lineup > 0.25:
        for lowest_hz in (41, 165, 330):
            if lowest_hz == 165 or random.random() < 0.7:
                part = _part(random, grid_s, duration_s, lowest_hz * between(random, 1, 1.6))
                track += part * np.float32(gain(random.uniform(-16, 2)) / rms(part))
    return track


def _drums(random: Random, grid_s: Times, duration_s: float) -> Audio:
    kicks = pick(random, ((0, 4, 8, 12), (0, 4, 8, 12), (0, 8), (0, 8, 10), (0, 6, 10), (0, 7, 8)))
    backbeat = pick(random, ((4, 12), (4, 12), (4, 12), (8,), (0, 4, 8, 12), (3, 6, 12)))
    top = pick(
        random, (range(0, BAR, 2), range(0, BAR, 2), range(BAR), range(2, BAR, 4), range(0, BAR, 4))
    )
    toms = [_skin(random, between(random, 80, 400), 0.3, 0.15) for _ in range(3)]
    snare = _snare(random)
    voices = [
        (_skin(random, between(random, 42, 80), 3.0, 0.16), kicks, 0.0, 0.9),
        (snare, backbeat, random.uniform(-12, 2), 0.8),
        (_cymbal(random, between(random, 0.01, 0.12)), top, random.uniform(-24, -6), 0.85),
        (toms[0], random.integers(BAR, size=4), random.uniform(-16, -2), 0.3),
        (_block(random), random.integers(BAR, size=4), random.uniform(-20, -6), 0.3),
    ]
    playing = [voice for voice in voices if random.random() < voice[3]] or voices[:3]
    track, looseness_s = silence(duration_s), pick(random, (0.0, 0.003, 0.008))
    crash, fill_at = _cymbal(random, 0.4), BAR * random.integers(1, 10)
    for index, time_s in enumerate(grid_s):
        if fill_at - 8 <= index < fill_at:
            add(track, pick(random, (snare, *toms)), time_s, random.uniform(0.3, 1))
            continue
        if index == fill_at:
            add(track, crash, time_s, random.uniform(0.3, 1.2))
        for sound, pattern, level_db, _ in playing:
            if index % BAR in pattern or random.random() < 0.02:
                level = gain(level_db + random.normal(0, 1.5) - 3 * (index % 2))
                add(track, sound, time_s + random.normal(0, looseness_s), level)
    return track


def _skin(random: Random, pitch_hz: float, bend: float, longest_s: float) -> Audio:
    """A kick, tom or conga: a note that drops as it dies, and the click of the beater."""
    decay_s = between(random, longest_s / 4, longest_s)
    time_s = clock(5 * decay_s)
    drop = random.uniform(0.1, 1) * bend * fade(time_s, 1e-4, between(random, 0.008, 0.04))
    angle = 2 * np.pi * np.cumsum(pitch_hz * (1 + drop)) / RATE_HZ
    tone = np.sin(angle) + random.uniform(0, 0.4) * np.sin(1.59 * angle) * fade(time_s, 1e-3, 0.03)
    body = np.tanh(between(random, 0.5, 3) * tone * fade(time_s, 0.001, decay_s))
    beater = filtered(hiss(random, len(time_s)), band(300, between(random, 1000, 6000)))
    beater *= fade(time_s, 3e-4, between(random, 0.002, 0.012))
    return unit(unit(body) + gain(random.uniform(-30, -9)) * unit(beater))


def _snare(random: Random) -> Audio:
    decay_s = between(random, 0.025, 0.11)
    time_s = clock(6 * decay_s)
    tone = band(between(random, 500, 2500), between(random, 3000, 10_000)), colour(random, 2)
    wires = unit(filtered(hiss(random, len(time_s)), *tone) * fade(time_s, 5e-4, decay_s))
    if random.random() < 0.25:
        hands = clap(random, between(random, 900, 1600))
        for time in (0.0, 0.01, 0.021):
            add(wires, hands, time, 0.8)
        return unit(wires)
    pitches_hz = between(random, 150, 260) * np.array([1, 1.6, 2.2])
    shell = ringing(
        time_s, pitches_hz, np.full(3, between(random, 0.02, 0.07)), np.array([1, 0.5, 0.2])
    )
    return unit(wires + gain(random.uniform(-6, 6)) * unit(shell))


def _cymbal(random: Random, decay_s: float) -> Audio:
    """A hat, ride or crash; or, with a slow attack, a shaker."""
    time_s = clock(5 * decay_s)
    tone = band(between(random, 3000, 8000), 12_000, 20), colour(random, 3, 60)
    attack_s = pick(random, (5e-4, 5e-4, 0.015))
    return unit(filtered(hiss(random, len(time_s)), *tone) * fade(time_s, attack_s, decay_s))


def _block(random: Random) -> Audio:
    """A rim, wood block or cowbell."""
    decay_s = between(random, 0.008, 0.08)
    pitches_hz = between(random, 400, 2200) * np.array([1, random.uniform(1.4, 2.8)])
    return unit(ringing(clock(6 * decay_s), pitches_hz, np.full(2, decay_s), np.array([1, 0.5])))


def _part(random: Random, grid_s: Times, duration_s: float, root_hz: float) -> Audio:
    """A bass line, chords or a tune, which moves to another chord each bar."""
    note, every = _instrument(random, root_hz), pick(random, (2, 2, 4, 4, 8, 16))
    pattern = {0} | {index for index in range(0, BAR, every) if random.random() < 0.8}
    if random.random() < 0.4:
        pattern |= set(random.integers(BAR, size=2).tolist())
    chord = (0, 2, 4) if root_hz > 100 and random.random() < 0.6 else (0,)
    roots = random.integers(5, size=4)
    track = silence(duration_s)
    for index, time_s in enumerate(grid_s):
        if index % BAR in pattern:
            root = roots[index // BAR % 4] + (pick(random, (0, 0, 2, 4)) if len(chord) == 1 else 0)
            for degree in chord:
                add(track, note(int(root + degree)), time_s, random.uniform(0.6, 1))
    return track


def _instrument(random: Random, root_hz: float) -> Callable[[int], Audio]:
    length_s = between(random, 0.12, 1.2)
    time_s = clock(length_s)
    attack_s = pick(random, (0.002, 0.005, 0.02, length_s / 3))
    shape = fade(time_s, attack_s, between(random, 0.08, 2)) * np.minimum(time_s[::-1] / 0.03, 1)
    partials = np.arange(1.0, random.integers(3, 12)) ** pick(random, (1, 1, 1, 1.5))
    levels = partials ** -random.uniform(0.6, 2) * random.uniform(0.3, 1, len(partials))
    decays_s = between(random, 0.2, 8) / partials

    @cache
    def note(degree: int) -> Audio:
        octave, step = divmod(degree, len(SCALE))
        pitch_hz = root_hz * 2 ** (octave + SCALE[step] / 12)
        played: Audio = ringing(time_s, pitch_hz * partials, decays_s, levels) * shape
        return played

    return note
