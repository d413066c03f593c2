"""From a recording with known beats to rows for the network, varied as real mixes vary."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

from iola.arrays import Audio, Times
from iola.audio.stream import open_sound
from iola.song.track import network
from iola.song.track.grid import between, by_beat
from iola.song.track.signs import Signs
from iola.song.track.spectra import FRAMES_PER_S, Spectra, spectra_of

MIXES = 4
CROSS_RHYTHMS = (3 / 2, 3 / 2, 2 / 3, 2 / 3, 3 / 4, 4 / 3)
LEAST_BEATS = 32
ATTACKS_S = np.arange(0, 0.04, 0.004)
"""From a MIDI note to the rise of its sound, which is where the tracker's grid will lie."""


@dataclass(frozen=True)
class GridExample:
    rows: Audio
    kinds: NDArray[np.intp]
    divisions: int


def examples_of(path: Path, rng: np.random.Generator) -> list[GridExample]:
    """Beside the sound is a .beats file: each line has a time and that beat's number in its bar."""
    stream = open_sound(path)
    clean = spectra_of(stream.blocks(), stream.info.rate_hz)
    table = np.loadtxt(path.with_suffix(".beats"), ndmin=2)
    beats_s, numbers = table[table[:, 0] < len(clean.bands) / FRAMES_PER_S - 1].T
    if len(beats_s) < LEAST_BEATS:
        return []
    signs = Signs(clean)
    accents = signs.rises.mean(axis=1)
    beats_s = beats_s + max(ATTACKS_S, key=lambda lag: by_beat(accents, beats_s + lag)[:, 0].sum())
    bpm, examples = 60 / np.median(np.diff(beats_s)), []
    for mix in range(MIXES):
        signs = Signs(_remixed(clean, rng)) if mix else signs
        profile = by_beat(signs.rises.mean(axis=1), beats_s).mean(axis=0)
        half, two_thirds, three_quarters = (
            profile[round(share * len(profile)) - 1 :][:3].max() for share in (1 / 2, 2 / 3, 3 / 4)
        )
        divisions = 3 if two_thirds > max(half, three_quarters) else 4
        examples.append(_example(signs, beats_s, numbers, 1, divisions, rng))
        if mix % 2:
            cross = rng.choice([each for each in CROSS_RHYTHMS if 55 < bpm / each < 210] or [3 / 2])
            divides = (3 if cross in (3 / 2, 3 / 4) else 4) if rng.random() < 0.5 else 4
            examples.append(_example(signs, beats_s, numbers, cross, divides, rng))
        elif not 100 < bpm < 115 and numbers.max() % 2 == 0:
            examples.append(_example(signs, beats_s, numbers, 2 if bpm > 100 else 0.5, 4, rng))
    return [each for each in examples if len(each.kinds) >= LEAST_BEATS * each.divisions]


def _example(
    signs: Signs,
    beats_s: Times,
    numbers: Times,
    spacing: float,
    divisions: int,
    rng: np.random.Generator,
) -> GridExample:
    """On a grid whose lines are `spacing` beats apart."""
    lines = np.arange(np.argmax(numbers == 1), len(beats_s) - 1 - spacing, spacing)
    shifts = np.arange(divisions) / divisions
    rows = network.inputs(signs, between(beats_s, lines) + rng.normal(0, 0.004), shifts)
    places = (lines[:, None] + spacing * shifts).ravel()
    number = numbers[np.rint(places).astype(int)] * np.isclose(places, np.rint(places))
    kinds = np.select([number == 1, number > 1], [network.DOWNBEAT, network.BEAT], network.OFF_BEAT)
    if spacing == 2:
        # A backbeat at twice the speed is punk and metal's beat, with the snare between the beats.
        kinds[number % 2 == 0] = network.OFF_BEAT
        rows[:, 0] -= rng.uniform(0, 1)
    elif spacing not in (1, 0.5):
        kinds[:] = network.WRONG_GRID
    return GridExample(rows.astype(np.float32), kinds, divisions)


def _remixed(spectra: Spectra, rng: np.random.Generator) -> Spectra:
    """With reverberation, a wash of noise, compression, and another balance of tone."""
    power, decay = spectra.bands**2, rng.uniform(0.9, 0.98)
    power = power + rng.random() ** 2 * lfilter([1 - decay], [1, -decay], power, axis=0)
    power += rng.random() ** 3 * power.mean(axis=0) * rng.gamma(3, 1 / 3, power.shape)
    total = power.sum(axis=1, keepdims=True)
    power /= (total + 0.05 * total.mean()) ** rng.uniform(0, 0.5)
    bands = np.arange(power.shape[1])
    tone = 10 ** np.interp(bands, np.linspace(0, bands[-1], 5), rng.normal(0, 0.6, 5))
    power = power[:, (bands + rng.integers(-2, 3)).clip(0, bands[-1])] * tone
    notes = spectra.notes**2
    notes = notes + rng.random() ** 3 * notes.mean(axis=0) * rng.exponential(1, notes.shape)
    return Spectra(np.sqrt(power).astype(np.float32), np.sqrt(notes).astype(np.float32))
