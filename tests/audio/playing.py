"""Drives the mixer as the conductor does, and makes sounds to give it."""

import numpy as np
import soundfile

from iola.audio.clips import Clips
from iola.audio.mixer import Mixer
from iola.core.cue import Cue

RATE = 48000
TICK = RATE // 100


def tone(seconds, *frequencies_hz, rate=RATE, level=0.5):
    time_s = np.arange(round(seconds * rate)) / rate
    partials = [np.sin(2 * np.pi * hz * time_s + 1) for hz in frequencies_hz or (440,)]
    return (level * np.mean(partials, axis=0)).astype(np.float32)


def clicks(seconds, times_s):
    sound = np.zeros(round(seconds * RATE), np.float32)
    for time_s in times_s:
        sound[round(time_s * RATE) :][:48] = np.linspace(0.5, 0.1, 48)
    return sound


def click_times_s(sound):
    loud = np.flatnonzero(np.abs(sound[:, 0]) > 0.02)
    return loud[np.diff(loud, prepend=-RATE) > 8] / RATE


def roughest(sound):
    """The largest second difference, which is tiny for a low sine and large for a click."""
    return np.abs(np.diff(sound[:, 0], 2)).max()


def save(folder, name, sound, rate=RATE, subtype="FLOAT"):
    soundfile.write(folder / name, sound, rate, subtype)
    return folder / name


def positions_s(speeds, start_s=0.0):
    """Where the music is at the start of each tick, and at the end of the last."""
    return start_s + np.concatenate([[0], np.cumsum(speeds)]) / 100


def heard_s(times_s, speeds, start_s=0.0):
    return np.interp(times_s, positions_s(speeds, start_s), np.arange(len(speeds) + 1) / 100)


def wandering(speed, seconds):
    """A speed for each tick that strays by 2 %, as it does behind a real walker."""
    return speed * (1 + 0.02 * np.sin(np.arange(round(seconds * 100)) / 23))


def play(entries, speeds, start_s=0.0, **options):
    """Entries are paths, or (path, the time in the music of its first frame)."""
    entries = [entry if isinstance(entry, tuple) else (entry, 0.0) for entry in entries]
    clips = Clips([path for path, _ in entries], RATE)
    mixer = Mixer(clips, RATE)
    ticks = []
    for position_s, speed in zip(positions_s(speeds, start_s).tolist(), speeds, strict=False):
        cues = [
            Cue(voice, path, "main", position_s - at_s, float(speed), **options)
            for voice, (path, at_s) in enumerate(entries)
            if -0.1 < position_s - at_s < clips[path].samples.shape[1] / RATE
        ]
        ticks.append(mixer.mix(cues, TICK)[0])
    return np.concatenate(ticks)
