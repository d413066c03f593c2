"""A song whose beats can be found in its sound to a fraction of a millisecond."""

from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

RATE_HZ = 48_000
TEMPOS = (80, 100, 120, 140)
BEATS = 4


def click_song(folder: Path) -> Path:
    """Two sections of one bar, which take turns by way of a fill and its crash."""
    since_s = np.arange(RATE_HZ // 50) / RATE_HZ
    click = 0.5 * np.cos(2 * np.pi * 1000 * since_s) * np.exp(-since_s / 0.003)
    for bpm in TEMPOS:
        audio = np.zeros(round(BEATS * 60 / bpm * RATE_HZ))
        for beat in range(BEATS):
            start = round(beat * 60 / bpm * RATE_HZ)
            audio[start : start + len(click)] = click
        soundfile.write(folder / f"{bpm}.wav", audio, RATE_HZ)
    soundfile.write(folder / "crash.wav", click / 100, RATE_HZ)
    takes = ", ".join(f"{{bpm: {bpm}, audio: {bpm}.wav}}" for bpm in TEMPOS)
    (folder / "song.yaml").write_text(
        f"""iola: 1
title: Clicks
sections:
  verse: {{bars: 1, takes: [{takes}], next: [{{to: chorus, fill: roll}}]}}
  chorus: {{bars: 1, takes: [{takes}], next: [{{to: verse}}]}}
fills:
  roll: {{beats: 1, crash: crash.wav, takes: [{takes}]}}
"""
    )
    return folder / "song.yaml"


def click_frames(audio: NDArray[np.float32]) -> NDArray[np.intp]:
    loud = np.flatnonzero(np.abs(audio) > 0.1)
    return loud[np.diff(loud, prepend=-RATE_HZ) > RATE_HZ // 10]


def nearest_errors(
    times: NDArray[np.float64], references: NDArray[np.float64]
) -> NDArray[np.float64]:
    """How far each of `times` lies after the reference nearest to it."""
    errors = np.subtract.outer(times, references)
    return np.asarray(errors[np.arange(len(times)), np.abs(errors).argmin(axis=1)])
