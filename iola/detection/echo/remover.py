"""Subtracts the music's echo from each block of the microphone, and delays nothing.

The music is known before it is heard, so the echo of a block is worked out from the past alone.
It must run on the microphone's own frames, before any are added or dropped to keep time.
"""

import numpy as np

from iola.arrays import Audio
from iola.detection.echo.delay import DelayFinder
from iola.detection.echo.frames import BIN_HZ, HOP_S, OVERLAP, Bins, Cursor, Speaker, window
from iola.detection.echo.room import TAPS, Room
from iola.detection.spectrum import HIGH_HZ

EARLIEST_HOPS = 3
"""Devices misreport their latency, so the echo may seem to come this much before the music."""
SEARCH_HOPS, SETTLING_HOPS = 5, 50
"""How often the delay is looked for, and how long a new one is left to prove itself."""
LOST_GAIN = 0.3
"""Under this, the room that was learnt no longer explains what is heard."""
FOLLOW, DRIFT_FOLLOW = 0.15, 0.003
"""The shares of each timing error that go to the place in the music, and to its speed."""
MOST_DRIFT = 1e-3
"""Ten times that of a poor crystal."""
LEVEL_MEMORY = 1 - HOP_S / 0.5
_OVERLAP_GAIN = 3 / 8 * OVERLAP
"""The sum of the overlapping windows, each applied twice."""


class EchoRemover:
    def __init__(self, speaker: Speaker, rate_hz: int) -> None:
        self.block_frames = hop = round(HOP_S * rate_hz)
        self._speaker, self._hop_frames = speaker, hop * speaker.rate_hz / rate_hz
        self._bins = int(min(HIGH_HZ, 0.49 * rate_hz, 0.49 * speaker.rate_hz) / BIN_HZ)
        self._sent, self._echoed = (Cursor(speaker, hop / rate_hz, self._bins) for _ in range(2))
        """Where the music stands by the clock, and where by its echo."""
        self._window = window(OVERLAP * hop)
        self._heard, self._echo = np.zeros((2, OVERLAP * hop), np.float32)
        self._finder = DelayFinder(self._bins)
        self._room: Room | None = None
        self._levels = np.zeros((2, self._bins), np.float32)
        self._drift, self._hops = 0.0, 0

    def __call__(self, block: Audio, heard_s: float) -> Audio:
        """Takes `block_frames`, heard from about `heard_s`. Until an echo is found, none change."""
        hop = self.block_frames
        self._heard = np.concatenate([self._heard[hop:], block])
        spectrum = np.fft.rfft(self._heard * self._window, norm="forward")
        heard = spectrum[: self._bins].astype(np.complex64)
        self._advance(heard_s)
        self._search(heard)
        self._echo = np.concatenate([self._echo[hop:], np.zeros(hop, np.float32)])
        if room := self._room:
            echo = room.echo(self._echoed.spectra(self._hop_frames))
            sound = np.fft.irfft(echo, len(self._window), norm="forward")
            self._echo += sound * self._window / _OVERLAP_GAIN
            early = room.learn(heard) * self._speaker.rate_hz
            self._echoed.frame += FOLLOW * early
            drift = self._drift + DRIFT_FOLLOW * early / self._hop_frames
            self._drift = min(max(drift, -MOST_DRIFT), MOST_DRIFT)
        return block - self._echo[:hop]

    def _advance(self, heard_s: float) -> None:
        for cursor in (self._sent, self._echoed):
            cursor.frame += self._hop_frames * (1 + self._drift)
        due = self._speaker.frame_at(heard_s)
        if abs(due - self._sent.frame) > 1.5 * self._hop_frames:
            self._sent.frame = due

    def _search(self, heard: Bins) -> None:
        """Starts again wherever the echo is found to be: lost sound or a new speaker moves it."""
        hop_frames = self._hop_frames
        music = self._sent.spectra((EARLIEST_HOPS - OVERLAP + 1) * hop_frames)[0]
        self._finder.hear(music, heard)
        self._levels = LEVEL_MEMORY * self._levels + np.square(np.abs([heard, music])) + 1e-20
        self._hops += 1
        if self._hops % SEARCH_HOPS or (self._room and self._hops < SETTLING_HOPS):
            return
        known = None
        if self._room and self._room.gain > LOST_GAIN:
            known = (self._sent.frame - self._echoed.frame) / hop_frames + EARLIEST_HOPS
        if (hops := self._finder.clearer_than(known)) is not None:
            self._echoed.frame = self._sent.frame - (hops - EARLIEST_HOPS) * hop_frames
            past = [self._echoed.spectra(-back * hop_frames) for back in range(TAPS + OVERLAP - 1)]
            # From the bins that hold the least besides the music.
            power_gain = np.quantile(self._levels[0] / self._levels[1], 0.25)
            self._room, self._hops = Room(np.array(past), float(power_gain)), 0
