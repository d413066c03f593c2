"""Where a clip's notes and hits begin. A false onset costs one splice; a missed one may be doubled.

Hits are found to the millisecond, from the energy in four broad bands. Notes that start softly
among others are found from the new partials that they bring. Both compare the present with the
highest level of the last 25 ms, not the mean, so the pulses of a low note do not count.
"""

from typing import NamedTuple

import numpy as np

from iola.arrays import Audio

HOP_S = 0.00133
ATTACK_HOPS = 4
"""About 5 ms: the span over which energy is summed."""
PAST_HOPS = 16
"""With the attack, a whole period of the lowest bass note."""
SPACING_HOPS = 15
"""Closer than 20 ms, two onsets are one: there is no room to splice between them."""
HIT_RISE = 2.0
LONG_PAST_HOPS = 128
LONG_RISE = 1.4
"""The notes of a chord beat against each other, so a slight rise must also top the last 170 ms."""
SURE_RISE = np.array([2.5, 3, 8, 8], np.float32)
"""For each band, a rise that is not slight. The wide, high bands hardly beat."""
FLOOR = 1e-5
"""A rise to 50 dB under the band's peak is not heard as one."""
MASKING = 100.0
"""What is 20 dB under an onset is not heard in the few milliseconds before it."""

WINDOW_HOPS = 16
PAST_SPECTRA = 8
PARTIAL_RISE = 2.5
PARTIAL_FLOOR = 1e-7
NEW_PARTIALS = 0.06
"""The share of the spectrum that must rise. Chance lifts about 2 % of noise."""
SPECTRA_AT_ONCE = 512
"""Few enough to stay in the processor's cache."""


class Onset(NamedTuple):
    frame: int
    """Where it begins."""
    accent: int
    """The frame that must be on time: in a flam, the main stroke."""
    masks: bool = False
    """So much louder than what leads up to it that any splice just before it will do."""


def find_onsets(sound: Audio, rate_hz: int) -> tuple[Onset, ...]:
    """The onsets of `sound` (channels, frames), in order."""
    hop = 32 * max(1, round(HOP_S * rate_hz / 32))
    length = sound.shape[1]
    lead = PAST_HOPS + ATTACK_HOPS
    hops = lead + length // hop + 2 * WINDOW_HOPS
    mono = np.zeros(hops * hop, np.float32)
    for channel in sound:
        mono[lead * hop :][:length] += channel
    middle = _quartered(mono)

    onsets = _hits(_band_energies(mono, middle, hops), hop)
    taken = np.zeros(hops + SPACING_HOPS, np.bool_)
    for onset in onsets:
        taken[max(0, onset.frame // hop - SPACING_HOPS) : onset.accent // hop + SPACING_HOPS] = True
    for at in _note_hops(middle, hop // 4):
        at -= lead
        if at > 0 and not taken[at]:
            # A spectrum places it only roughly.
            onsets.append(Onset((at - ATTACK_HOPS) * hop, at * hop))
            taken[at : at + SPACING_HOPS + ATTACK_HOPS] = True
    # A file that stops in mid-sound ends with a step, which is no onset.
    return tuple(sorted(onset for onset in onsets if onset.accent < length - 3 * ATTACK_HOPS * hop))


def _hits(energy: Audio, hop: int) -> list[Onset]:
    lead = PAST_HOPS + ATTACK_HOPS
    attack = _running(np.add, energy, ATTACK_HOPS)
    past = _running(np.maximum, attack, PAST_HOPS)[1:]
    # From here on, row 0 is the first hop of the sound.
    attack, energy = attack[lead:], energy[lead:]
    past = past[: len(attack)] + FLOOR * attack.max(axis=0) + 1e-9
    rise = attack / past
    steepest = rise.max(axis=1)

    before = np.pad(past, ((LONG_PAST_HOPS - 1, 0), (0, 0)))
    long_past = _running(np.maximum, before, LONG_PAST_HOPS)
    needed = np.minimum(SURE_RISE * past, np.maximum(HIT_RISE * past, LONG_RISE * long_past))

    hits = []
    free_from = 0
    for first in np.flatnonzero((attack > needed).any(axis=1)).tolist():
        if first < free_from:
            continue
        strongest = first + int(steepest[first : first + SPACING_HOPS].argmax())
        start, accent = (
            at + _first_loud(energy[at : at + ATTACK_HOPS, rise[at].argmax()])
            for at in (first, strongest)
        )
        masks = attack[first : start + 2, -1].max() > MASKING * past[first, -1]
        hits.append(Onset(min(start, accent) * hop, accent * hop, bool(masks)))
        free_from = max(start + SPACING_HOPS, accent + 2 * ATTACK_HOPS)
    return hits


def _first_loud(energy: Audio) -> int:
    return int((energy >= energy.max() / 4).argmax())


def _band_energies(mono: Audio, middle: Audio, hops: int) -> Audio:
    """Energy (hop, band) of the treble, the upper middle, the lower middle, and the whole.

    Sums and differences of neighbouring samples make rough filters, at almost no cost.
    """
    # The treble is a third difference, so that a quiet hi-hat shows over a loud chord.
    bands = (_slope(_slope(_slope(mono))), _slope(middle), _slope(_quartered(middle)), mono)
    rows = (band.reshape(hops, -1) for band in bands)
    return np.stack([np.einsum("ij,ij->i", row, row) for row in rows]).T


def _note_hops(signal: Audio, hop: int) -> list[int]:
    """The hops at which many partials rise together."""
    size = WINDOW_HOPS * hop
    window = np.hanning(size).astype(np.float32)
    pieces = np.lib.stride_tricks.sliding_window_view(signal, size)[:: ATTACK_HOPS * hop]
    floor = PARTIAL_FLOOR * float(np.abs(signal).max()) ** 2
    # Neighbouring spectra overlap too much to differ, so the past ends two before.
    history = PAST_SPECTRA + 1
    shares = [np.zeros(history)]
    for first in range(0, len(pieces) - history, SPECTRA_AT_ONCE):
        spectra = np.fft.rfft(pieces[first:][: SPECTRA_AT_ONCE + history] * window, norm="ortho")
        power = (spectra.real**2 + spectra.imag**2).astype(np.float32, copy=False)
        past = _running(np.maximum, power[:-2], PAST_SPECTRA)
        # A partial that only glides to the next bin is not new.
        past = np.maximum(np.maximum(past[:, :-2], past[:, 2:]), past[:, 1:-1])
        shares.append((power[history:, 1:-1] > PARTIAL_RISE * past + floor).mean(axis=1))
    starts = np.flatnonzero(np.concatenate(shares) > NEW_PARTIALS)
    hops: list[int] = (starts * ATTACK_HOPS + WINDOW_HOPS // 2).tolist()
    return hops


def _quartered(signal: Audio) -> Audio:
    half = signal[0::2] + signal[1::2]
    return half[0::2] + half[1::2]


def _slope(signal: Audio) -> Audio:
    slope = np.empty_like(signal)
    slope[0] = 0
    np.subtract(signal[1:], signal[:-1], out=slope[1:])
    return slope


def _running(combine: np.ufunc, values: Audio, span: int) -> Audio:
    """Each row combined with those that follow it, `span` in all, which is a power of two."""
    width = 1
    while width < span:
        values = combine(values[:-width], values[width:])
        width *= 2
    return values
