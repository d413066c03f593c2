"""The tempo of a track as it goes, from the lags at which its accents repeat."""

from dataclasses import dataclass

import numpy as np

from iola.arrays import Times
from iola.song.track.accents import moving_mean
from iola.song.track.path import best_path
from iola.song.track.spectra import FRAMES_PER_S

WINDOW_S, HOP_S = 10, 1
LONGEST_LAG_S = 5
PERIODS_S = np.geomspace(0.26, 1.1, 290)
"""Half a per cent apart."""
CHANGE_COST = 12.0
"""For a change of tempo by a factor of e, in seconds of the track's usual repetition."""
USUAL_BPM, USUAL_OCTAVES = 120.0, 1.1
BPM_RANGE = (58.0, 205.0)
RELATIVES = (
    1 / 4,
    1 / 3,
    3 / 8,
    1 / 2,
    2 / 3,
    3 / 4,
    1,
    4 / 3,
    3 / 2,
    2,
    8 / 3,
    3,
    4,
    4 / 5,
    5 / 4,
    2 / 5,
    5 / 2,
    3 / 5,
    5 / 3,
)
"""What is first followed may be any level of the metre, or a cross-rhythm."""


@dataclass(frozen=True, slots=True)
class Tempo:
    periods_s: Times
    """The length of a beat, every HOP_S."""
    repetition: Times
    """How well the accents repeat at that tempo, every HOP_S: 0 by chance, 1 exactly."""
    off_beat: float
    """How far through a beat the off-beat comes: 1/2 if straight, up to 2/3 if swung."""


def follow_tempo(accents: Times) -> Tempo:
    """`accents` is (frame, register)."""
    echoes = _autocorrelations(accents)
    fixed = np.broadcast_to(PERIODS_S, (len(echoes), len(PERIODS_S)))
    salience = np.mean([_at(echoes, fixed * beats) for beats in (1, 2, 3, 4, 4, 2)], axis=0)
    salience /= max(float(salience.max(axis=1).mean()), 1e-9)
    costs = CHANGE_COST * np.abs(np.log(PERIODS_S[:, None] / PERIODS_S))
    periods_s = PERIODS_S[best_path(salience, lambda _: costs)]
    periods_s = periods_s * max(RELATIVES, key=lambda ratio: _as_beat(echoes, periods_s * ratio))

    places = np.linspace(1 / 2, 0.7, 25)
    lags_s = periods_s[:, None] * places
    swings = (_at(echoes, lags_s) + _at(echoes, periods_s[:, None] - lags_s)).mean(axis=0)
    repetition = _at(echoes, periods_s[:, None] * (1, 2, 3, 4)).mean(axis=1)
    return Tempo(moving_mean(periods_s, 5), repetition, float(places[swings.argmax()]))


def _as_beat(echoes: Times, periods_s: Times) -> float:
    """A beat divides into two or three, and groups into bars."""
    bpm = 60 / float(np.median(periods_s))
    if not BPM_RANGE[0] <= bpm <= BPM_RANGE[1]:
        return -np.inf

    def echo(*beats: float) -> float:
        return float(_at(echoes, periods_s[:, None] * beats).mean())

    division = max(echo(1 / 2), echo(1 / 3, 2 / 3), 0)
    bar = max(echo(2, 4, 8), echo(3, 6))
    usual = np.exp(-0.5 * (np.log2(bpm / USUAL_BPM) / USUAL_OCTAVES) ** 2)
    return float((0.5 * division + echo(1) + 2 * bar) * usual)


def _autocorrelations(accents: Times) -> Times:
    """(window, lag in frames), as a share of the track's usual power."""
    size, lags = WINDOW_S * FRAMES_PER_S, LONGEST_LAG_S * FRAMES_PER_S
    window = np.hanning(size + 2)[1:-1] ** 0.5
    padded = np.pad(accents.T, ((0, 0), (size // 2, size // 2)))
    pieces = np.lib.stride_tricks.sliding_window_view(padded, size, axis=1)
    # Players are loose by a frame or two.
    blur = np.exp(-((2 * np.pi * np.fft.rfftfreq(size + lags) * 1.0) ** 2))
    rows = []
    for start in range(0, len(accents), HOP_S * FRAMES_PER_S):
        power = (np.abs(np.fft.rfft(pieces[:, start] * window, size + lags)) ** 2).sum(axis=0)
        rows.append(np.fft.irfft(power * blur)[:lags])
    echoes = np.array(rows) / np.correlate(window, window, "full")[size - 1 :][:lags]
    return np.asarray(echoes / (np.maximum(echoes[:, :1], np.median(echoes[:, 0])) + 1e-12))


def _at(echoes: Times, lags_s: Times) -> Times:
    """A lag that is out of reach is halved until it is not."""
    lags = lags_s * FRAMES_PER_S
    lags = lags / 2 ** np.ceil(np.log2(np.maximum(lags / (echoes.shape[1] - 2), 1)))
    whole = lags.astype(np.intp)
    below, above = (np.take_along_axis(echoes, whole + step, axis=1) for step in (0, 1))
    return np.asarray(below + (lags - whole) * (above - below))
