"""Where a clip's transients are.

Energy is followed in four bands, made by sums and differences of neighbouring samples, which is
many times cheaper than a spectrogram. An onset is where some band is well above anything that it
held in the last 25 ms. To compare with the highest past value, not the mean, keeps the pulses of a
low note from counting.
"""

from typing import NamedTuple

import numpy as np

from iola.events import Audio

HOP_S = 0.00133
ATTACK_HOPS = 4
"""About 5 ms: the span over which energy is summed."""
PAST_HOPS = 16
"""With the attack, a whole period of the lowest bass note."""
RISE = 2.0
"""3 dB. A false onset costs one splice; a missed one may be doubled."""
SPACING_HOPS = 15
"""Closer than 20 ms, two onsets are one: there is no room to splice between them."""
FLOOR = 1e-5
"""A rise to less than 50 dB under the band's peak is not heard as one."""
MASKING = 100.0
"""What is 20 dB under an onset is not heard in the few milliseconds before it."""


class Onset(NamedTuple):
    frame: int
    masks: bool
    """So much louder than what leads up to it that any splice just before it will do."""


def find_onsets(sound: Audio, rate_hz: int) -> tuple[Onset, ...]:
    """The onsets of `sound` (channels, frames), in order."""
    hop = 32 * max(1, round(HOP_S * rate_hz / 32))
    lead = PAST_HOPS + ATTACK_HOPS
    hops = lead + sound.shape[1] // hop + 2 * ATTACK_HOPS
    mono = np.zeros(hops * hop, np.float32)
    for channel in sound:
        mono[lead * hop :][: len(channel)] += channel
    energy = _band_energies(mono, hops)

    attack = _running(np.add, energy, ATTACK_HOPS)
    past = _running(np.maximum, attack, PAST_HOPS)[:, 1:]
    # From here on, column 0 is the first hop of the sound.
    attack = attack[:, lead:]
    past = past[:, : attack.shape[1]] + FLOOR * attack.max(axis=1, keepdims=True) + 1e-9
    rise = attack / past
    rising = rise.max(axis=0) > RISE

    onsets = []
    free_from = 0
    for first in np.flatnonzero(rising).tolist():
        if first < free_from:
            continue
        band = rise[:, first].argmax()
        window = energy[band, lead + first :][: 2 * ATTACK_HOPS]
        start = first + int(np.argmax(window >= window[:ATTACK_HOPS].max() / 4))
        masks = attack[-1, first : start + 2].max() > MASKING * past[-1, first]
        onsets.append(Onset(start * hop, bool(masks)))
        free_from = start + SPACING_HOPS
    return tuple(onset for onset in onsets if onset.frame < sound.shape[1])


def _band_energies(mono: Audio, hops: int) -> Audio:
    """Energy (band, hop) of the treble, the upper middle, the lower middle, and the whole."""

    def energy(signal: Audio) -> Audio:
        rows = signal.reshape(hops, -1)
        summed: Audio = np.einsum("ij,ij->i", rows, rows)
        return summed

    def quartered(signal: Audio) -> Audio:
        half = signal[0::2] + signal[1::2]
        return half[0::2] + half[1::2]

    def slope(signal: Audio) -> Audio:
        return signal[0::2] - signal[1::2]

    # A third difference, so that a quiet hi-hat shows over a loud chord.
    treble = mono[0::4] - mono[3::4] + 3 * (mono[2::4] - mono[1::4])
    middle = quartered(mono)
    low = quartered(middle)
    return np.stack([energy(band) for band in (treble, slope(middle), slope(low), mono)])


def _running(combine: np.ufunc, values: Audio, span: int) -> Audio:
    """Each column combined with those that follow it, `span` in all, which is a power of two."""
    width = 1
    while width < span:
        values = combine(values[:, :-width], values[:, width:])
        width *= 2
    return values
