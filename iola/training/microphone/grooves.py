"""Synthetic music on a given beat: what a speaker beside the microphone plays to the walker."""

import numpy as np

from iola.arrays import Audio, Times
from iola.training.microphone import signals
from iola.training.microphone.distractors import CLAP, CLICK
from iola.training.microphone.signals import Random, between, gain, pick, rms, struck
from iola.training.microphone.timbres import Layer, Modes, Noise, strikes

SCALE = (0, 2, 3, 5, 7, 8, 10, 12, 14)
BAR = 16
"""Sixteenth notes."""
_KICK = Layer(Modes((42, 80), (1, 1.6), (0.04, 0.16), (1, 3), sharp=3)), Layer(CLICK, (-30, -9))
_TOM = Layer(Modes((80, 400), (1, 1.6), (0.04, 0.15), (1, 3), sharp=0.3)), Layer(CLICK, (-30, -9))
_SNARE = (
    Layer(Noise((500, 2500), (3000, 10_000), (5e-4, 5e-4), (0.025, 0.11))),
    Layer(Modes((150, 260), (2, 2.4), (0.02, 0.07), (2, 4)), (-6, 6), chance=0.75),
    *[Layer(CLAP[0].timbre, (-4, 0), (0.005, 0.025), 0.2)] * 2,
)
_HAT = Noise((3000, 8000), (12_000, 12_000), (3e-4, 0.015), (0.01, 0.12))
_CRASH = [Layer(_HAT._replace(decay_s=(0.4, 0.4)))]
_BLOCK = [Layer(Modes((400, 2200), (1.4, 2.8), (0.008, 0.08), (2, 3)))]
_KICKS = (0, 4, 8, 12), (0, 4, 8, 12), (0, 8), (0, 8, 10), (0, 6, 10), (0, 7, 8)
_BACKBEATS = (4, 12), (4, 12), (4, 12), (8,), (0, 4, 8, 12), (3, 6, 12)
_TOPS = range(0, BAR, 2), range(0, BAR, 2), range(BAR), range(2, BAR, 4), range(0, BAR, 4)


def groove(random: Random, beats_s: Times, duration_s: float) -> Audio:
    """Drums, a band or both, in a style drawn at random."""
    swing = pick(random, (0.0, 0.0, random.uniform(0, 0.16)))
    within = np.array([0, 0.25 + swing / 2, 0.5 + swing, 0.75 + swing / 2])
    places = (np.arange(len(beats_s) - 1)[:, None] + within).ravel()
    grid_s = np.interp(places, np.arange(len(beats_s)), beats_s)
    lineup = random.random()
    track = signals.silence(duration_s)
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
    """A pattern with a few stray hits, and one fill that ends in a crash."""
    places, crash_at = np.arange(len(grid_s)), BAR * random.integers(1, 10)
    filling = (places >= crash_at - 8) & (places < crash_at)
    grid_s = grid_s + random.normal(0, pick(random, (0.0, 0.003, 0.008)), len(grid_s))
    toms = [strikes(random, each)[0] for each in (_SNARE, _TOM, _TOM, _TOM)]
    track = struck(random, toms, grid_s[filling], duration_s, 3) * 0.6
    track += struck(random, strikes(random, _CRASH), grid_s[places == crash_at], duration_s, 4)
    for recipe, pattern, level_db, chance in (
        (_KICK, pick(random, _KICKS), (0, 0), 0.9),
        (_SNARE, pick(random, _BACKBEATS), (-12, 2), 0.8),
        ([Layer(_HAT)], pick(random, _TOPS), (-24, -6), 0.85),
        (_TOM, random.integers(BAR, size=4), (-16, -2), 0.3),
        (_BLOCK, random.integers(BAR, size=4), (-20, -6), 0.3),
    ):
        hits = (np.isin(places % BAR, pattern) | (random.random(len(places)) < 0.02)) & ~filling
        drum = struck(random, strikes(random, recipe), grid_s[hits], duration_s, 2)
        track += drum * gain(random.uniform(*level_db)) * (random.random() < chance)
    return track


def _part(random: Random, grid_s: Times, duration_s: float, root_hz: float) -> Audio:
    """A bass line, chords or a tune, which moves to another chord each bar."""
    time_s = signals.clock(length_s := between(random, 0.12, 1.2))
    attack_s = pick(random, (0.002, 0.005, 0.02, length_s / 3))
    shape = signals.note_shape(time_s, attack_s, between(random, 0.08, 2))
    partials = np.arange(1.0, random.integers(3, 12)) ** pick(random, (1, 1, 1, 1.5))
    levels = partials ** -random.uniform(0.6, 2) * random.uniform(0.3, 1, len(partials))
    tone = between(random, 0.2, 8) / partials, levels
    notes = [signals.ringing(time_s, root_hz * 2 ** (n / 12) * partials, *tone) for n in SCALE]
    chord = (0, 2, 4) if root_hz > 100 and random.random() < 0.6 else (0,)
    every = pick(random, (2, 2, 4, 4, 8, 16))
    sounding = (np.arange(BAR) % every == 0) ^ (random.random(BAR) < 0.1)
    track, roots = signals.silence(duration_s), random.integers(5, size=4)
    for index in np.flatnonzero(np.resize(sounding, len(grid_s))):
        root = roots[index // BAR % 4] + pick(random, (0, 0, 2, 4)) * (len(chord) == 1)
        for degree in chord:
            signals.add(track, notes[root + degree] * shape, grid_s[index], random.uniform(0.6, 1))
    return track
