"""Sampled instruments, from Debian's fluid-soundfont-gm and sonic-pi-samples.

Each note is recorded alone, cut to its attack and brought to one loudness. So it lands on the
frame that the score asks for, and no key is louder than its neighbours.
"""

import ctypes
import ctypes.util
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import cache, lru_cache
from pathlib import Path

import numpy as np
import soundfile
import soxr

from compositions.studio import effects
from compositions.studio.effects import RATE_HZ, Wave, frames, gain

SOUNDFONT = Path("/usr/share/sounds/sf2/FluidR3_GM.sf2")
SAMPLES = Path("/usr/share/sonic-pi/samples")
_PERCUSSION_BANK = 128
_LONGEST_NOTE_S = 10
_ATTACK_LEVEL = 0.2
"""A note is heard to start when it first reaches this share of its early peak."""


class Drum(IntEnum):
    """The numbers are General MIDI's."""

    KICK = 36
    STICK = 37
    SNARE = 38
    CLAP = 39
    HAT = 42
    LOW_TOM = 43
    OPEN_HAT = 46
    MID_TOM = 47
    CRASH = 49
    HIGH_TOM = 50
    RIDE = 51
    BELL = 53
    TAMBOURINE = 54
    SLAP = 62
    CONGA = 63
    TUMBA = 64
    SHAKER = 70


@dataclass(frozen=True, slots=True)
class Program:
    """A General MIDI instrument, numbered from 0."""

    number: int
    release_s: float = 0.12

    def __call__(self, pitch: int, velocity: float, held_s: float) -> Wave:
        # A few strengths of touch are enough for tone, since the desk sets the level.
        touch = min(20 * round(velocity * 6), 120)
        return effects.faded(_recorded(0, self.number, pitch, touch), held_s, self.release_s)


@dataclass(frozen=True, slots=True)
class Piece:
    """One drum: a named sample, or else the SoundFont's own. It is damped after `ring_s`."""

    sample: str | None = None
    level_db: float = 0.0
    pan: float = 0.0
    ring_s: float = 0.3
    low_hz: float = 120.0


@dataclass(frozen=True, slots=True)
class Kit:
    pieces: Mapping[int, Piece]

    def __call__(self, pitch: int, velocity: float, held_s: float) -> Wave:
        piece = self.pieces[pitch]
        wave = sample(piece.sample) if piece.sample else _recorded(_PERCUSSION_BANK, 0, pitch, 100)
        # The foot closes an open hi-hat when its note ends.
        ring = (held_s, 0.04) if pitch == Drum.OPEN_HAT else (piece.ring_s / 2, piece.ring_s)
        wave = effects.faded(wave, *ring)
        # A softer stroke is duller and a shade flatter, so no two strokes are quite alike.
        wave = soxr.resample(wave, RATE_HZ * (0.976 + 0.03 * velocity), RATE_HZ)
        wave = effects.band(wave, piece.low_hz, 5000 + 11_000 * min(velocity, 1))
        return effects.placed(wave, piece.pan, 0.5) * gain(piece.level_db)


@cache
def sample(name: str) -> Wave:
    wave, rate_hz = soundfile.read(SAMPLES / f"{name}.flac", always_2d=True)
    return _prepared(soxr.resample(wave[:, [0, -1]], rate_hz, RATE_HZ))


def _prepared(wave: Wave) -> Wave:
    level = np.abs(wave[: frames(0.3)]).max(axis=1)
    lead_in = frames(0.0005)
    attack = int(np.argmax(level > _ATTACK_LEVEL * level.max()))
    wave = np.pad(wave, ((lead_in, 0), (0, 0)))[attack:]
    wave[:lead_in] *= np.linspace(0, 1, lead_in)[:, None]
    return wave * gain(-effects.stroke_lufs(wave))


@lru_cache(maxsize=64)
def _recorded(bank: int, program: int, pitch: int, velocity: int) -> Wave:
    library, synth, font = _fluidsynth()
    sides = np.zeros((2, frames(_LONGEST_NOTE_S)), np.float32)
    left, right = (ctypes.c_void_p(side.ctypes.data) for side in sides)
    library.fluid_synth_program_select(synth, 0, font, bank, program)
    library.fluid_synth_noteon(synth, 0, pitch, velocity)
    library.fluid_synth_write_float(synth, sides.shape[1], left, 0, 1, right, 0, 1)
    library.fluid_synth_all_sounds_off(synth, 0)
    return _prepared(sides.T.astype(np.float64))


@cache
def _fluidsynth() -> tuple[ctypes.CDLL, ctypes.c_void_p, int]:
    """The library itself, since its command would load the SoundFont anew for each note."""
    name = ctypes.util.find_library("fluidsynth")
    if not (name and SOUNDFONT.exists()):
        raise SystemExit("Install Debian's fluidsynth, fluid-soundfont-gm and sonic-pi-samples.")
    library = ctypes.CDLL(name)
    library.new_fluid_settings.restype = library.new_fluid_synth.restype = ctypes.c_void_p
    settings = ctypes.c_void_p(library.new_fluid_settings())
    library.fluid_settings_setnum(settings, b"synth.sample-rate", ctypes.c_double(RATE_HZ))
    for effect in (b"synth.reverb.active", b"synth.chorus.active"):
        library.fluid_settings_setint(settings, effect, 0)
    synth = ctypes.c_void_p(library.new_fluid_synth(settings))
    return library, synth, library.fluid_synth_sfload(synth, bytes(SOUNDFONT), 1)
