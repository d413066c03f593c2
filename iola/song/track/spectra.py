"""What the beat tracker hears of a track: levels in broad bands, and the notes that sound."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from iola.arrays import Audio, Times
from iola.audio.stream import mono_of, resampled

RATE_HZ = 16_000
FRAMES_PER_S = 100
BAND_WINDOW = 512
BAND_EDGES_HZ = 700 * (np.geomspace(1 + 20 / 700, 1 + 7600 / 700, 50) - 1)
"""Even in mels. Each band rises from one edge, peaks at the next and ends at the third."""
NOTE_FRAMES_PER_S = 25
NOTE_WINDOW = 2048
NOTES = np.arange(36, 96)
"""Five octaves of MIDI notes, from the C under a bass guitar's A string."""


@dataclass(frozen=True, slots=True)
class Spectra:
    """Amplitudes, a row for each frame. Row 0 is centred on time 0."""

    bands: Audio
    notes: Audio


def spectra_of(blocks: Iterable[Audio], rate_hz: int) -> Spectra:
    bands = _Analyser(BAND_WINDOW, FRAMES_PER_S, BAND_EDGES_HZ)
    note_edges_hz = 440 * 2 ** ((np.arange(NOTES[0] - 1, NOTES[-1] + 2) - 69) / 12)
    notes = _Analyser(NOTE_WINDOW, NOTE_FRAMES_PER_S, note_edges_hz)
    mono = (mono_of(block)[:, None] for block in blocks)
    for block in resampled(mono, rate_hz, RATE_HZ, 1, "MQ"):
        bands.feed(block[:, 0])
        notes.feed(block[:, 0])
    return Spectra(bands.finish(), notes.finish())


class _Analyser:
    def __init__(self, window: int, frames_per_s: int, edges_hz: Times) -> None:
        self._window = np.hanning(window).astype(np.float32)
        self._hop = RATE_HZ // frames_per_s
        bins_hz = np.fft.rfftfreq(window, 1 / RATE_HZ)
        bins_hz = bins_hz[bins_hz < edges_hz[-1]]
        shapes = [
            np.interp(bins_hz, edges_hz[at : at + 3], (0, 1, 0)) for at in range(len(edges_hz) - 2)
        ]
        self._filters = np.array(shapes, np.float32).T
        self._left = np.zeros(window // 2, np.float32)
        self._rows: list[Audio] = []

    def feed(self, sound: Audio) -> None:
        self._left = np.concatenate([self._left, sound])
        if len(self._left) >= len(self._window):
            frames = np.lib.stride_tricks.sliding_window_view(self._left, len(self._window))
            frames = frames[:: self._hop]
            spectra = np.fft.rfft(frames * self._window, norm="forward")[:, : len(self._filters)]
            self._rows.append(np.sqrt((spectra.real**2 + spectra.imag**2) @ self._filters))
            self._left = self._left[len(frames) * self._hop :]

    def finish(self) -> Audio:
        self.feed(np.zeros(len(self._window) // 2, np.float32))
        return np.concatenate(self._rows)
