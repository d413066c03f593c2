"""The mixing desk: parts go in, and stems of a set loudness come out."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np
import soundfile

from compositions.studio import effects
from compositions.studio.effects import RATE_HZ, Wave, frames, gain
from compositions.studio.notation import BEATS_PER_BAR, Note, swung

Instrument: TypeAlias = Callable[[int, float, float], Wave]
"""Gives the sound of a pitch, at a velocity, held for so many seconds."""

CEILING_DB = -4.0
"""Leaves room for a crash, the last section's tail, and what Vorbis and the warp add."""
_SILENCE_DB = -60
_TOUCH = 0.045
"""How much a player's velocity varies from note to note."""


@dataclass(frozen=True, slots=True)
class Channel:
    """An instrument and its strip on the desk. `level_db` is its loudness beside the others."""

    instrument: Instrument
    level_db: float
    pan: float = 0.0
    width: float = 0.6
    band_hz: tuple[float, float] = (140, 14_000)
    bells: tuple[tuple[float, float], ...] = ()
    """Boosts and cuts, as (Hz, dB)."""
    drive: float = 0.0
    room_db: float | None = -12.0
    room_s: float = 1.6
    echo_db: float | None = None
    duck: float = 0.0
    """How far it dips on each step, from 0 to 1."""
    loose_ms: float = 5.0
    """The spread of the player's timing. Bar lines are always exact."""
    keeps_time: bool = False
    """Exact on every beat and step too, since those are what the feet are compared with."""
    mono: bool = False
    """Room and echo too, so that a stem of it takes half the memory."""


Part: TypeAlias = tuple[Channel, list[Note]]


@dataclass(frozen=True, slots=True)
class Tempo:
    bpm: int
    pulse: float = 1.0
    """Steps to a beat."""
    swing: float = 0.5
    """The share of an eighth note that its first sixteenth takes."""

    @property
    def beat_s(self) -> float:
        return 60 / self.bpm


def mix(
    stems: Mapping[str, Sequence[Part]],
    tempo: Tempo,
    beats: float,
    lufs: float,
    tail_s: float = 1.6,
) -> dict[str, Wave]:
    """Stems whose sum has the given loudness, and stays under the ceiling."""
    length_s = beats * tempo.beat_s + tail_s
    waves = {
        name: np.sum([_through_strip(*part, tempo, length_s) for part in parts], axis=0)
        for name, parts in stems.items()
    }
    whole = np.sum(list(waves.values()), axis=0)
    fader = gain(lufs - effects.loudness_lufs(whole))
    riding = fader * effects.limiting(whole * fader, CEILING_DB)[:, None]
    return {
        name: effects.faded(wave * riding, length_s - tail_s / 2, tail_s / 2)
        for name, wave in waves.items()
    }


def write(path: Path, wave: Wave, quality: float, at_least_s: float = 0.0) -> None:
    """Save as Ogg Vorbis, without the silence at the end, and in mono if the sides are alike."""
    audible = np.flatnonzero(np.abs(wave).max(axis=1) > gain(_SILENCE_DB))
    wave = wave[: max(audible[-1], frames(at_least_s)) + 1]
    channels = 1 if np.allclose(wave[:, 0], wave[:, 1]) else 2
    path.parent.mkdir(exist_ok=True)
    compression = 1 - quality / 10
    with soundfile.SoundFile(path, "w", RATE_HZ, channels, compression_level=compression) as file:
        # libsndfile's Vorbis encoder can overflow the stack when it is given much at once.
        for start in range(0, len(wave), RATE_HZ):
            file.write(wave[start : start + RATE_HZ, :channels])
    print(f"{path.name}  {len(wave) / RATE_HZ:.1f} s  {path.stat().st_size // 1000} kB")


def _through_strip(channel: Channel, notes: list[Note], tempo: Tempo, length_s: float) -> Wave:
    wave = effects.band(_performed(channel, notes, tempo, length_s), *channel.band_hz)
    for centre_hz, decibels in channel.bells:
        wave = effects.bell(wave, centre_hz, decibels)
    if channel.drive:
        wave = effects.saturated(wave, channel.drive)
    wave = effects.placed(wave, channel.pan, channel.width)
    if channel.echo_db is not None:
        # A dotted eighth, or in a hemiola one step.
        delay_s = tempo.beat_s * (0.75 if tempo.pulse == 1 else 1 / tempo.pulse)
        wave = wave + gain(channel.echo_db) * effects.echoes(wave, delay_s)
    if channel.room_db is not None:
        wave = wave + gain(channel.room_db) * effects.reverberation(wave, channel.room_s)
    if channel.duck:
        phase = (effects.seconds(length_s) * tempo.pulse / tempo.beat_s) % 1
        dip = np.interp(phase, (0, 0.1, 0.55, 0.96, 1), (1, 1, 0, 0, 1))
        wave = wave * (1 - channel.duck * dip[:, None])
    if channel.mono:
        wave = effects.placed(wave, 0, 0)
    return wave * gain(channel.level_db - effects.loudness_lufs(wave))


def _performed(channel: Channel, notes: list[Note], tempo: Tempo, length_s: float) -> Wave:
    # Seeded by the notes, so that editing one part leaves the playing of the others as it was.
    chance = np.random.default_rng(zlib.crc32(repr((tempo.bpm, notes)).encode()))
    wave = np.zeros((frames(length_s), 2))
    for note in swung(notes, tempo.swing, pair_beats=0.5):
        on_pulse = _is_whole(note.beat) or _is_whole(note.beat * tempo.pulse)
        exact = note.beat % BEATS_PER_BAR < 0.1 or (channel.keeps_time and on_pulse)
        late_s = 0 if exact else np.clip(chance.normal(), -2, 2) * channel.loose_ms / 1000
        velocity = note.velocity * (1 + _TOUCH * chance.normal())
        start = frames(note.beat * tempo.beat_s + late_s)
        sound = channel.instrument(note.pitch, velocity, note.beats * tempo.beat_s)
        wave[start : start + len(sound)] += sound[: len(wave) - start] * velocity**1.7
    return wave


def _is_whole(number: float) -> bool:
    return abs(number - round(number)) < 1e-6
