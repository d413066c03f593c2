"""Plays a recorded walk through the engine as fast as it will go."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from iola.audio.block import Block
from iola.audio.clips import load_clips
from iola.core.events import Event
from iola.core.observations import Footfall
from iola.core.song import Song
from iola.core.timeline import TICKS_PER_S
from iola.detection.choose import apply_settings
from iola.engine import DEFAULT_RATE_HZ, Engine, PlaylistEngine
from iola.readings import Reading, Samples, Sound
from iola.walks.setup import Change, Setup
from iola.walks.walk import CHUNK_S, Walk

SongSupply = Callable[[PlaylistEngine, int], int]
"""Changes an engine's songs. It is given a tick, and returns the next that it must be given."""

BLOCK_TICKS = 50
MAX_IDLE_S = 3600.0
"""A player that was left on overnight should not fill the disk with its silence."""


def perform(
    song: Song | None,
    walk: Walk,
    setup: Setup | None = None,
    *,
    rate_hz: int = DEFAULT_RATE_HZ,
    stems: bool = False,
    supply: SongSupply | None = None,
) -> Iterator[Block]:
    """What the listener would have heard, from the walk's time 0 to the end of the last tail."""
    setup = setup or Setup()
    engine = PlaylistEngine(
        song,
        rate_hz=rate_hz,
        latency_ms=setup.latency_ms,
        profile=setup.profile,
        seed=setup.seed,
        ding=setup.ding,
        stems=stems,
        _clips=load_clips(song, rate_hz, decode="on demand"),
    )
    engine.finish(end_s := walk_end_s(walk, setup))
    changes = sorted(setup.changes, key=lambda change: change.time_s)
    tunings = [change for change in changes if change.name.startswith("detector.")]
    turns = deque(change for change in changes if change.name in ("latency_ms", "tightness"))
    readings: Iterator[Reading] = walk.readings()
    reading, tick = next(readings, None), 0
    while not engine.finished:
        while turns and round(turns[0].time_s * TICKS_PER_S) <= tick:
            turn = turns.popleft()
            setattr(engine, turn.name, turn.value)
        until, had_song = tick + BLOCK_TICKS, engine.song
        if supply and (engine.song or engine.time_s <= end_s):
            until = min(until, supply(engine, tick))
        until = min(until, round(turns[0].time_s * TICKS_PER_S)) if turns else until
        # Two sensors take turns, a chunk each, so the next reading may not be the earliest.
        while reading is not None and _start_s(reading) <= until / TICKS_PER_S + CHUNK_S:
            _feed(engine, reading, tunings)
            reading = next(readings, None)
        first = None if had_song else engine.song
        block = engine.render(until * rate_hz // TICKS_PER_S - tick * rate_hz // TICKS_PER_S)
        if first:
            named = Event(block.time_s, "song", {"title": first.title, "reason": "it is the first"})
            block = replace(block, events=(named, *block.events))
        yield block
        tick = until


def walk_end_s(walk: Walk, setup: Setup) -> float:
    if setup.end_s is None:
        return walk.duration_s
    return min(setup.end_s, walk.duration_s + MAX_IDLE_S)


def _start_s(reading: Reading) -> float:
    if isinstance(reading, Footfall):
        return reading.reported_s
    return float(reading.arrival_s[0]) if isinstance(reading, Samples) else reading.start_s


def _feed(engine: Engine, reading: Reading, tunings: list[Change]) -> None:
    """A detector that was tuned during the walk is tuned again between the same two readings."""
    if tunings and not isinstance(reading, Footfall):
        detector = engine.detectors.of(reading)
        for tuning in tunings:
            before, after = _split(reading, tuning.time_s - engine.latency_ms / 1000)
            if before:
                engine.feed(before)
            if after is None:
                return
            reading = after
            apply_settings(detector, {tuning.name.removeprefix("detector."): tuning.value})
    engine.feed(reading)


def _split(reading: Samples | Sound, time_s: float) -> list[Samples | Sound | None]:
    """The parts up to and after that time, or None for one that is empty."""
    if isinstance(reading, Sound):
        cut = max(round((time_s - reading.start_s) * reading.rate_hz), 0)
        return [
            Sound(reading.start_s + at / reading.rate_hz, reading.rate_hz, frames, reading.sensor)
            if len(frames)
            else None
            for at, frames in ((0, reading.frames[:cut]), (cut, reading.frames[cut:]))
        ]
    cut = int(np.searchsorted(reading.arrival_s, time_s, "right"))
    parts = reading.part(slice(cut)), reading.part(slice(cut, None))
    return [part if len(part.arrival_s) else None for part in parts]
