"""Finished tracks: their beats beside librosa's, their sound on the steps, their cost.

The recordings are Debian's `fretsonfire-songs-muldjord`. Their true beats are the tempo of each
`notes.mid`, counted from the start of the file.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import numpy as np
import soundfile
import soxr
from scipy import signal

from benchmarks import band
from benchmarks.clicks import RATE_HZ, steps, walk_of
from benchmarks.figure import Figure, Skipped
from iola.arrays import Audio, Times
from iola.offline.perform import perform
from iola.song.load import load_song
from iola.song.midi import read_midi
from iola.song.track.analysis import analyse
from iola.walks.setup import Setup

RECORDINGS = Path("/usr/share/games/fretsonfire/data/songs/muldjord")
OFF_BEAT = 0.2
"""Of a beat: further than this from a true beat is off it."""
WALK_S = 60
SNIPPET_S, SEARCH_S = 0.06, 0.15


@dataclass(frozen=True)
class Piece:
    name: str
    path: Path
    beats_s: Times


@dataclass(frozen=True)
class Score:
    tempo_error: float
    median_ms: float
    off_beat: float

    @property
    def met(self) -> bool:
        return self.tempo_error <= 0.005 and self.median_ms <= 20 and not self.off_beat

    def __str__(self) -> str:
        return f"{self.tempo_error:.2%}, {self.median_ms:.0f} ms, {self.off_beat:.1%}"


def score(found_s: Times, true_s: Times) -> Score:
    """At double tempo, the better of the two sets of every other beat is judged."""
    found_s = found_s[(found_s > true_s[0] - 0.1) & (found_s < true_s[-1] + 0.1)]
    if len(found_s) < 4:
        return Score(1.0, np.inf, 1.0)
    places = np.interp(found_s, true_s, np.arange(len(true_s)))
    ratio = (len(places) - 1) / (places[-1] - places[0])
    octave = 2.0 ** np.clip(np.rint(np.log2(ratio)), -1, 1)
    astray, misses_s = (
        np.abs(places - np.rint(places)),
        found_s - true_s[np.rint(places).astype(int)],
    )
    judged = slice(int(astray[1::2].mean() < astray[::2].mean()), None, 2) if octave == 2 else ...
    return Score(
        abs(ratio / octave - 1),
        1000 * float(np.median(np.abs(misses_s[judged]))),
        float(np.mean(astray[judged] > OFF_BEAT)),
    )


def iola_beats(path: Path) -> Times:
    return np.array(analyse(path).beats_s)


def librosa_beats(path: Path) -> Times:
    import librosa

    sound, rate_hz = librosa.load(path)
    return np.asarray(librosa.beat.beat_track(y=sound, sr=rate_hz, units="time")[1])


def mono(path: Path, rate_hz: int) -> Audio:
    sound, own_hz = soundfile.read(path, dtype="float32", always_2d=True)
    return np.asarray(soxr.resample(sound.mean(axis=1), own_hz, rate_hz))


def recordings(folder: Path) -> Iterator[Piece]:
    """The game keeps the guitar apart, so the two are mixed."""
    if not RECORDINGS.is_dir():
        raise Skipped("apt install fretsonfire-songs-muldjord")
    for source in sorted(path.parent for path in RECORDINGS.glob("*/notes.mid")):
        (backing, rate_hz), (guitar, _) = (
            soundfile.read(source / name, dtype="float32") for name in ("song.ogg", "guitar.ogg")
        )
        frames, path = min(len(backing), len(guitar)), folder / f"{source.name}.wav"
        soundfile.write(path, (backing[:frames] + guitar[:frames]) / 2, rate_hz)
        beats_s = np.array(read_midi(source / "notes.mid").seconds_at(list(range(2000))))
        yield Piece(source.name, path, beats_s[beats_s < frames / rate_hz])


def renders(folder: Path) -> Iterator[Piece]:
    made = {
        "tempo drifting by 5 %": band.record("rock", 112, 90, drift=0.05, looseness_s=0.008),
        "swing": band.record("jazz", 138, 90, swing=0.66, looseness_s=0.008),
        "a silent start": band.record("house", 124, 90, silence_s=7.3),
        "3/4": band.record("waltz", 147, 90, drift=0.02),
    }
    for number, (name, recording) in enumerate(made.items()):
        path = folder / f"render-{number}.wav"
        soundfile.write(path, recording.sound, band.RATE_HZ)
        yield Piece(f"synthetic, {name}", path, recording.beats_s)


def misses_from_steps_ms(piece: Piece, change: float) -> Times:
    """From each step to the nearest true beat in the rendered sound.

    A beat is found by matching the sound that follows it in the file. The engine's events only
    say within 150 ms where to look.
    """
    song, source = load_song(piece.path), mono(piece.path, RATE_HZ)
    pace = 60 / np.diff(piece.beats_s).mean() * change
    steps_s = steps((pace / 2 if pace > 200 else pace, WALK_S))
    blocks = list(perform(song, walk_of(steps_s), Setup()))
    heard = np.concatenate([block.audio.mean(axis=1) for block in blocks])
    told_s = [event.time_s for block in blocks for event in block.events if event.type == "beat"]
    played_s = song.sections[song.start].takes[0].beat_map.times_s[: len(told_s)]
    size, found_s = round(SNIPPET_S * RATE_HZ), []
    for beat_s in piece.beats_s[(piece.beats_s > played_s[0]) & (piece.beats_s < played_s[-1])]:
        start = round((np.interp(beat_s, played_s, told_s) - SEARCH_S) * RATE_HZ)
        around = heard[start : start + round(2 * SEARCH_S * RATE_HZ) + size]
        likeness = signal.correlate(around, source[round(beat_s * RATE_HZ) :][:size], "valid")
        energy = signal.correlate(around**2, np.ones(size), "valid")
        found_s.append((start + np.argmax(likeness / np.sqrt(np.abs(energy) + 1e-6))) / RATE_HZ)
    during_s = steps_s[steps_s > told_s[0]]
    return np.asarray(1000 * np.abs(during_s[:, None] - found_s).min(axis=1))


_COST = """
import resource, sys, time
from iola import Engine, load_song
start = time.process_time()
songs = [load_song(path) for path in sys.argv[1:]]
loaded = time.process_time()
engines = [Engine(song) for song in songs]
print(loaded - start, time.process_time() - start)
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def cost(*paths: Path) -> tuple[float, float, float]:
    """In a fresh process: CPU seconds to load, and to load and decode; and the peak in MB."""
    command = [sys.executable, "-c", _COST, *map(str, paths)]
    load_s, ready_s, peak_kb = map(float, subprocess.check_output(command).split())
    return load_s, ready_s, peak_kb / 1000


def costs(piece: Piece, folder: Path) -> Iterator[Figure]:
    sound, rate_hz = soundfile.read(piece.path, dtype="int16")
    short, long = folder / "4.mp3", folder / "20.wav"
    for path in (short, long):
        frames = int(path.stem) * 60 * rate_hz
        soundfile.write(path, np.resize(sound, (frames, 2)), rate_hz)
    for what, target_s in (("A new four-minute MP3", 5), ("A cached one", 1)):
        load_s, ready_s, _ = cost(short)
        measured = f"{ready_s:.2f} s of CPU, {load_s:.2f} s of it before decoding"
        yield Figure(f"{what}, ready to play", measured, f"{target_s} s", ready_s <= target_s)
    for what, path in (("20-minute", long), ("four-minute", short)):
        peak_mb = cost(path, path)[2]
        what = f"Peak memory with two {what} tracks"
        yield Figure(what, f"{peak_mb:.0f} MB", "400 MB", peak_mb < 400)


def beat_figures(
    name: str, track: Callable[[Path], Times], pieces: list[Piece]
) -> Iterator[Figure]:
    start_s, ours = time.process_time(), track is iola_beats
    for piece in pieces:
        found = score(track(piece.path), piece.beats_s)
        what = f"{name}, {piece.name}: tempo error, median miss, beats off the beat"
        yield Figure(what, str(found), "0.5 %, 20 ms, none" * ours, found.met if ours else None)
    minutes = sum(piece.beats_s[-1] for piece in pieces) / 60
    cpu_s = time.process_time() - start_s
    yield Figure(f"{name}, CPU for a minute of music", f"{cpu_s / minutes:.1f} s")


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name, patch.dict(os.environ, IOLA_HOME=name):
        folder = Path(name)
        pieces = [*recordings(folder), *renders(folder)]
        yield from beat_figures("Iola", iola_beats, pieces)
        for piece in pieces:
            medians_ms = [np.median(misses_from_steps_ms(piece, change)) for change in (0.95, 1.05)]
            what = f"{piece.name}: heard beats from steps 5 % slower, and faster"
            measured = ", ".join(f"{median_ms:.0f} ms" for median_ms in medians_ms)
            yield Figure(what, measured, "20 ms", bool(max(medians_ms) <= 20))
        yield from costs(pieces[0], folder)
        yield from beat_figures("librosa", librosa_beats, pieces)
