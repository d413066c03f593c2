"""Iola's own music leaking into its microphone, in a closed loop through the engine."""

import json
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soxr

from benchmarks.figure import Figure, data_folder
from benchmarks.leak import LATENCY_MS, Leak, closed_loop
from iola.arrays import Times
from iola.audio.clips import Clips, load_clips
from iola.core.song import Song
from iola.detection.echo.remover import EchoRemover
from iola.engine import Engine
from iola.host.clock import WalkClock
from iola.outputs.playhead import Playhead
from iola.shipped import composition_names
from iola.song.load import load_song
from iola.training.microphone.library import LibrarySound, load_library
from iola.training.microphone.mixer import step_times, treadmill_walk
from iola.training.microphone.signals import RATE_HZ, Random, hiss, rms

STOP_S, END_S = 22.0, 32.0
SETTLED_S = 8.0
BELT_SNR_DB = 15.0
LET_GO_S = 3.5
"""With no leak the tracker waits up to about three steps; a false step or two may add to that."""
SAME_PACE_PERCENT = 1.0
LIVE_RATE_HZ = 48_000


class Outcome(NamedTuple):
    outlasts_s: float
    change_percent: float
    """The mean difference in pace from the same walk with no leak."""
    removed_db: float


def measure() -> Iterator[Figure]:
    yield from _cost()
    surfaces = load_library(data_folder() / "sounds", "test").surfaces()
    songs = {name: load_song(name) for name in composition_names()}
    for name, song in {**songs, "a drum loop": loop_song("loop_compus.flac", 148)}.items():
        clips, random = load_clips(song, RATE_HZ, decode="on demand"), np.random.default_rng(0)
        walks = zip(surfaces, np.linspace(90, 190, len(surfaces)), strict=True)
        left, removed = np.stack([trial(random, song, clips, *each) for each in walks], axis=1)
        yield Figure(f"{name}: music removed", _spread(removed[:, 2], "dB"))
        for index, (what, limit, unit) in enumerate(
            [("stop noticed after", LET_GO_S, "s"), ("change of pace", SAME_PACE_PERCENT, "%")]
        ):
            for how, each in (("left in", left[:, index]), ("removed", removed[:, index])):
                over = [surfaces[index][0].surface for index in np.flatnonzero(each > limit)]
                measured = _spread(each, unit) + (f" (over: {', '.join(over)})" if over else "")
                verdict = (f"<= {limit:g} {unit}", not over) if how == "removed" else ("", None)
                yield Figure(f"{name}, {how}: {what}", measured, *verdict)


def loop_song(name: str, bpm: float) -> Song:
    """Exact repeats make a delay hardest to tell, and this one is no shipped song."""
    loop = {"bars": 4, "takes": [{"bpm": bpm, "audio": str(data_folder() / "loops" / name)}]}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "song.yaml")
        path.write_text(json.dumps({"iola": 1, "title": name, "sections": {"loop": loop}}))
        return load_song(path)


def trial(
    random: Random, song: Song, clips: Clips, surface: list[LibrarySound] | None, pace: float
) -> list[Outcome]:
    """With the music as loud as the steps: left in, and then removed."""
    steps_s = step_times(random, pace, 0.5, STOP_S)
    sound = treadmill_walk(random, surface, None, steps_s, END_S, BELT_SNR_DB).sound
    leak = Leak.drawn(random)

    def engine() -> Engine:
        return Engine(song, rate_hz=RATE_HZ, latency_ms=LATENCY_MS, _clips=clips)

    dry = closed_loop(engine(), sound, leak, 0, remove=False)
    walking = slice(round(SETTLED_S * RATE_HZ), round(STOP_S * RATE_HZ))
    level = rms(sound[walking]) / max(rms(dry.leaked[walking]), 0.01)
    loops = [closed_loop(engine(), sound, leak, level, remove=each) for each in (False, True)]
    steady = (dry.times_s > SETTLED_S) & (dry.times_s < steps_s[-1])
    return [
        Outcome(
            loop.last_walking_s() - steps_s[-1],
            100 * float(np.abs(loop.paces - dry.paces)[steady].mean() / pace),
            20 * np.log10(level * rms(loop.leaked[walking]) / rms((loop.heard - sound)[walking])),
        )
        for loop in loops
    ]


def _cost() -> Iterator[Figure]:
    playhead, costs_s = Playhead(WalkClock(), LIVE_RATE_HZ), []
    remover = EchoRemover(playhead, LIVE_RATE_HZ)
    music = soxr.resample(hiss(np.random.default_rng(0), 20 * RATE_HZ), RATE_HZ, LIVE_RATE_HZ)
    blocks = music.reshape(-1, remover.block_frames)
    for index, (heard, played) in enumerate(zip(blocks, blocks[10:], strict=False)):
        playhead.write(np.stack([played, played], axis=1))
        start_s = time.thread_time()
        remover(heard, (index - 5) * remover.block_frames / LIVE_RATE_HZ)
        costs_s.append(time.thread_time() - start_s)
    yield Figure("Share of a core, at 48 kHz", f"{100 * sum(costs_s) / 20:.1f} %")
    yield Figure("Longest block of 20 ms", f"{1000 * max(costs_s):.1f} ms")


def _spread(values: Times, unit: str) -> str:
    return f"median {np.median(values):.1f} {unit}, from {values.min():.1f} to {values.max():.1f}"
