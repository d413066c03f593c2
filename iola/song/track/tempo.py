"""The tempo of a track as it goes, from the lags at which its accents repeat."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from iola.arrays import Times
from iola.song.track.accents import moving_mean
from iola.song.track.path import best_path
from iola.song.track.spectra import FRAMES_PER_S

WINDOW_S, HOP_S = 14, 1
LONGEST_LAG_S = 8
LOOSENESS_S = 0.014
"""Accents that repeat to within this count as repeating."""
FAINT_POWER = 0.2
"""Evened accents have a power of 1, unless they are a mere ripple."""
PERIODS_S = np.geomspace(0.26, 1.1, 290)
"""Half a per cent apart."""
CHANGE_COST = 30.0
"""For a change of tempo by a factor of e, in seconds of the track's usual repetition."""
BPM_RANGE = (58.0, 205.0)
USUAL_BPM = 140.0
"""High, because long lags repeat best and would make every track slow."""
RELATIVES = (1 / 4, 1 / 3, 3 / 8, 2 / 5, 1 / 2, 2 / 3, 3 / 4, 4 / 5)
"""The pulse that is followed may stand to the beat as one of these, either way up."""
RIVALS, RIVAL_MARGIN = 4, 3.0
LEAST_REPETITION, CHANCE_REPETITION = 0.06, 0.12
"""What a steady beat must reach. Chance adds the second over the root of the length in seconds."""


@dataclass(frozen=True, slots=True)
class Tempo:
    periods_s: Times
    """The length of a beat, every HOP_S."""
    off_beat: float
    """How far through a beat the off-beat comes: 1/2 if straight, about 2/3 if swung."""
    merit: float
    """Log odds, against its rivals."""


def likely_tempos(accents: Times, from_s: float, to_s: float) -> list[Tempo]:
    """From (frame, register), judged between two times. Empty if there is no steady beat."""
    echoes = _autocorrelations(accents)
    followed_s = _follow(echoes)
    heard = slice(int(from_s / HOP_S), int(to_s / HOP_S) + 1)
    echoes, heard_s = echoes[heard], followed_s[heard]
    repetition = _echo(echoes, heard_s, 1, 2, 3, 4)
    if repetition < LEAST_REPETITION + CHANCE_REPETITION / np.sqrt(to_s - from_s):
        return []
    ratios = [
        ratio
        for ratio in (1, *RELATIVES, *(1 / ratio for ratio in RELATIVES))
        if BPM_RANGE[0] <= 60 / np.median(heard_s * ratio) <= BPM_RANGE[1]
    ]
    merits = {ratio: _merit(echoes / repetition, heard_s * ratio) for ratio in ratios}
    return [
        Tempo(moving_mean(followed_s * ratio, 5), _off_beat(echoes, heard_s * ratio), merits[ratio])
        for ratio in sorted(merits, key=merits.__getitem__)[-RIVALS:]
        if merits[ratio] > max(merits.values()) - RIVAL_MARGIN
    ]


def _follow(echoes: Times) -> Times:
    """The period of whatever pulse repeats best, window by window."""
    periods_s = PERIODS_S[None]
    salience = np.mean([_at(echoes, periods_s * beats) for beats in (1, 2, 2, 3, 4, 4)], axis=0)
    salience /= max(float(salience.max(axis=1).mean()), 1e-9)
    costs = CHANGE_COST * np.abs(np.log(periods_s.T / periods_s))
    return PERIODS_S[best_path(salience, lambda _: costs)]


def _merit(echoes: Times, periods_s: Times) -> float:
    """A beat divides evenly, and groups into bars. The weights were fitted on rendered MIDI."""
    echo = partial(_echo, echoes, periods_s)
    in_four, in_three = echo(4, 8, 16), echo(3, 6, 12)
    divides = 1.5 * echo(1 / 2) - max(echo(1 / 2), echo(2 / 3)) + echo(1 / 4, 3 / 4)
    groups = 1.7 * echo(1) + 2.4 * echo(2, 3) + 1.9 * in_four + 0.6 * max(in_four, in_three)
    return float(divides + groups - 3 * np.log2(60 / np.median(periods_s) / USUAL_BPM) ** 2)


def _off_beat(echoes: Times, periods_s: Times) -> float:
    """At three quarters it is no swing, but a dotted rhythm."""
    places = np.linspace(1 / 2, 3 / 4, 26).tolist()
    place: float = max(places, key=lambda place: _echo(echoes, periods_s, place, 1 - place))
    return place if place < 0.73 else 1 / 2


def _autocorrelations(accents: Times) -> Times:
    """(window, lag in frames), as a share of the track's usual power."""
    size, lags = WINDOW_S * FRAMES_PER_S, LONGEST_LAG_S * FRAMES_PER_S
    window = np.hanning(size + 2)[1:-1] ** 0.5
    padded = np.pad(accents.T, ((0, 0), (size // 2, size // 2)))
    pieces = np.lib.stride_tricks.sliding_window_view(padded, size, axis=1)
    blur = np.exp(-2 * (np.pi * np.fft.rfftfreq(size + lags, 1 / FRAMES_PER_S) * LOOSENESS_S) ** 2)
    rows, powers = [], []
    for start in range(0, len(accents), HOP_S * FRAMES_PER_S):
        piece = pieces[:, start] * window
        spectrum = (np.abs(np.fft.rfft(piece, size + lags)) ** 2).sum(axis=0)
        rows.append(np.fft.irfft(spectrum * blur)[:lags])
        powers.append((piece**2).sum())
    overlap = np.correlate(window, window, "full")[size - 1 :][:lags] / (window @ window)
    least = max(np.median(powers), FAINT_POWER * len(padded) * (window @ window))
    return np.asarray(rows / overlap / np.maximum(powers, least)[:, None])


def _echo(echoes: Times, periods_s: Times, *beats: float) -> float:
    """How well the accents repeat after these numbers of beats."""
    return float(_at(echoes, periods_s[:, None] * beats).mean())


def _at(echoes: Times, lags_s: Times) -> Times:
    """A lag that is out of reach is halved until it is not."""
    lags = lags_s * FRAMES_PER_S
    lags = lags / 2 ** np.ceil(np.log2(np.maximum(lags / (echoes.shape[1] - 2), 1)))
    whole = lags.astype(np.intp)
    below, above = (np.take_along_axis(echoes, whole + step, axis=1) for step in (0, 1))
    return np.asarray(below + (lags - whole) * (above - below))
