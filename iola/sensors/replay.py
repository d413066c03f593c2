"""A recorded walk, played back in real time."""

import threading
from collections.abc import Iterator
from dataclasses import replace
from heapq import merge

import numpy as np

from iola.core.observations import Footfall
from iola.readings import Reading, Samples, Sound
from iola.sensors.sensor import Inlet, Sensor
from iola.walks.walk import FootfallWalk, MotionWalk, SoundWalk, Walk

PIECE_S = 0.05
"""Small enough for the engine to take in within one tick."""
EARLY_S = 0.2
"""Readings keep their recorded times and wait in the engine, so delivering early costs nothing."""


class Replay(Sensor):
    connected = ends = True

    def __init__(self, walk: Walk) -> None:
        self.name = walk.path.name if walk.path else "a simulated walk"
        self._walk = walk
        if isinstance(walk, MotionWalk):
            self.channels = len(walk.sensors)
            self.aged = any(samples.taken_s is not None for samples in walk.sensors)
        else:
            self.kind = "sound" if isinstance(walk, SoundWalk) else "footfall"

    def run(self, inlet: Inlet, stop: threading.Event) -> None:
        while inlet.now_s() is None:
            if stop.wait(0.005):
                return
            inlet.begin()
        for piece in _pieces(self._walk):
            if stop.wait(max(_start_s(piece) - EARLY_S - (inlet.now_s() or 0.0), 0)):
                return
            inlet.timed(piece)
        inlet.end(self._walk.duration_s)


def _start_s(reading: Reading) -> float:
    if isinstance(reading, Footfall):
        return reading.reported_s
    return reading.start_s if isinstance(reading, Sound) else float(reading.arrival_s[0])


def _pieces(walk: Walk) -> Iterator[Reading]:
    if isinstance(walk, FootfallWalk):
        return walk.readings()
    if isinstance(walk, MotionWalk):
        return merge(*map(_sample_pieces, walk.sensors), key=_start_s)
    return (piece for sound in walk.readings() for piece in _sound_pieces(sound))


def _sample_pieces(whole: Samples) -> Iterator[Samples]:
    start = 0
    while start < len(whole.arrival_s):
        end = int(np.searchsorted(whole.arrival_s, whole.arrival_s[start] + PIECE_S))
        taken_s = None if whole.taken_s is None else whole.taken_s[start:end]
        yield Samples(whole.arrival_s[start:end], whole.accel_g[start:end], whole.sensor, taken_s)
        start = end


def _sound_pieces(sound: Sound) -> Iterator[Sound]:
    size = round(PIECE_S * sound.rate_hz)
    for start in range(0, len(sound.frames), size):
        start_s = sound.start_s + start / sound.rate_hz
        yield replace(sound, start_s=start_s, frames=sound.frames[start : start + size])
