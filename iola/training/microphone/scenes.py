"""Training scenes: tracks mixed as spectrograms, which is many times cheaper than as sound."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from iola.arrays import Times
from iola.detection.spectrum import BANDS, CENTRES_HZ, FRAME_HZ, Spectra, spectrogram
from iola.training.microphone import tracks
from iola.training.microphone.distractors import belt, clapping, knocking, ticking
from iola.training.microphone.library import Library
from iola.training.microphone.signals import RATE_HZ, Random, band, between, colour, hiss, pick
from iola.training.microphone.tracks import TRACK_S, Track

SCENE_FRAMES = 10 * FRAME_HZ
STEPLESS_SHARE = 0.2
LOCKED_SHARE = 0.3
"""Of scenes, those in which music plays on the walker's beat, and goes on if the walker stops."""
RIVAL_SHARE = 0.2
"""Of unbroken walks, those beside fainter feet or hooves, which are not to be followed."""
RECORDED_SHARE = 0.5
"""Of scenes, those cut from labelled recordings, when there are any."""


@dataclass(frozen=True, slots=True)
class Sources:
    """What scenes are made from. With nothing at all they are wholly synthetic."""

    library: Library = field(default_factory=Library)
    recordings: Sequence[Track] = ()


class Stage:
    """A fresh stock of tracks, enough for about this many scenes."""

    def __init__(self, random: Random, sources: Sources, scenes: int) -> None:
        self._random = random
        self._recordings = [track for track in sources.recordings if len(track.known_s)]
        library = sources.library
        self._walks = [tracks.walk_track(random, library) for _ in range(scenes // 9 + 1)]
        self._noises = [tracks.noise_track(random, library) for _ in range(scenes // 12 + 1)]
        self._belts = [tracks.heard(random, belt(random, TRACK_S)) for _ in range(scenes // 80 + 1)]
        beats = [clapping, knocking, clapping, knocking, ticking] * (scenes // 100 + 1)
        self._beats = [tracks.heard(random, each(random, TRACK_S)) for each in beats]
        music = [tracks.groove_track(random) for _ in range(scenes // 28 + 1)]
        self._locked = [(each, tracks.locked_walk(random, library, each)) for each in music * 2]

    def scene(self, frames: int = SCENE_FRAMES) -> Track:
        random = self._random
        if self._recordings and random.random() < RECORDED_SHARE:
            return self._recorded(frames)
        first = self._start(frames)
        others, walk = [], pick(random, self._walks)
        locked = random.random() < LOCKED_SHARE
        if locked:
            music, walk = pick(random, self._locked)
            others.append(self._voiced(music.cut(first, frames).power, speaker=True))
            if random.random() < 0.12:  # The music joins in after the first steps.
                others[0][: random.integers(frames // 2)] = 0
        for chance in (0.2, 0.1) if locked else (0.8, 0.25):
            if random.random() < chance:
                others.append(self._other(frames))
        if random.random() < 0.75 or not others:
            belt = pick(random, self._belts).cut(self._start(frames), frames)
            others.append(self._voiced(belt.power))
        noise = others[0]
        for other in others[1:]:
            noise = self._sum(noise, other * _power(pick(random, (-15, -40)) * random.random() + 3))
        walk = walk.cut(first, frames)
        if random.random() < STEPLESS_SHARE:
            if random.random() < 0.4:  # These are the likeliest to start the music by mistake.
                beat = self._voiced(pick(random, self._beats).cut(first, frames).power)
                noise = self._sum(beat, noise * _power(random.uniform(-50, -10)))
            return Track(self._recorded_by_phone(noise))
        snr_db = random.uniform(-5, 10) if random.random() < 0.72 else random.uniform(8, 45)
        if not locked and random.random() < 0.2:
            snr_db = random.uniform(-12, -3)
        steps = self._voiced(walk.power, share=_walking_share(walk))
        if _walking_share(walk) > 0.8 and random.random() < RIVAL_SHARE:
            rival = pick(random, self._walks).cut(self._start(frames), frames).power
            steps = self._sum(steps, self._voiced(rival) * _power(random.uniform(-14, -5)))
        mixed = self._sum(steps, noise * (_power(-snr_db) / _level(noise)))
        return replace(walk, power=self._recorded_by_phone(mixed))

    def _start(self, frames: int) -> int:
        return int(self._random.integers(round(TRACK_S * FRAME_HZ) - frames + 1))

    def _other(self, frames: int) -> Spectra:
        """Noise, or someone else's music, which is sometimes switched on or off part way."""
        random = self._random
        track = (
            pick(random, self._noises) if random.random() < 0.9 else pick(random, self._locked)[0]
        )
        power = self._voiced(track.cut(self._start(frames), frames).power)
        if random.random() < 0.1:
            power[pick(random, (np.s_[: frames // 3], np.s_[2 * frames // 3 :]))] = 0
        return power

    def _recorded(self, frames: int) -> Track:
        random = self._random
        lengths = np.array([np.diff(track.known_s).sum() for track in self._recordings])
        track = self._recordings[random.choice(len(lengths), p=lengths / lengths.sum())]
        centre = random.uniform(*pick(random, list(track.known_s))) * FRAME_HZ
        first = np.clip(centre - frames / 2, 0, max(len(track.power) - frames, 0))
        track = replace(track, spans_s=track.known_s).cut(int(first), frames)
        power = track.power / _level(track.power)
        if random.random() < 0.5:
            power = self._sum(power, self._other(frames) * _power(random.uniform(-25, -3)))
        return replace(track, power=power * _gains(colour(random, 2)(CENTRES_HZ)))

    def _voiced(self, power: Spectra, *, speaker: bool = False, share: float = 1.0) -> Spectra:
        """Shifted in pitch and coloured, with a mean power of 1 over the `share` that sounds."""
        random = self._random
        level_db = colour(random, random.uniform(0, 5))(CENTRES_HZ)
        if speaker and random.random() < 0.5:
            level_db += band(between(random, 80, 600), 9000)(CENTRES_HZ)
        bands = np.arange(BANDS)
        taken = np.minimum(bands * np.exp(random.normal(0, 0.05)), BANDS - 1)
        shift = np.maximum(1 - np.abs(bands[:, None] - np.round(taken)), 0).astype(np.float32)
        voiced: Spectra = power @ (shift * _gains(level_db))
        return voiced * np.float32(share / _level(voiced))

    def _sum(self, one: Spectra, other: Spectra) -> Spectra:
        """Powers add, give or take the interference that real sounds would have."""
        first = self._start(len(one))
        beats = _interference()[first : first + len(one)]
        total: Spectra = np.maximum(one + other + beats * np.sqrt(one) * np.sqrt(other), 0)
        return total

    def _recorded_by_phone(self, power: Spectra) -> Spectra:
        """A microphone's colour, and now and then a low sample rate or a limiter."""
        random = self._random
        level_db = colour(random, random.uniform(0, 3))(CENTRES_HZ)
        if random.random() < 0.3:
            level_db += band(between(random, 60, 300), 20_000)(CENTRES_HZ)
        if random.random() < 0.08:
            level_db[pick(random, (3900, 5400)) < CENTRES_HZ] = -80
        if random.random() < 0.15:
            loudness = power.sum(axis=1, keepdims=True) / _level(power)
            power = power * (1 + loudness) ** -np.float32(random.uniform(0.1, 0.6))
        heard: Spectra = power * _gains(level_db)
        return heard


def _walking_share(walk: Track) -> float:
    steps_s = walk.steps_s[(walk.steps_s > 0) & (walk.steps_s < walk.duration_s)]
    if len(steps_s) < 3:
        return 0.05 * len(steps_s)
    return min(float(len(steps_s) * np.median(np.diff(steps_s)) / walk.duration_s), 1)


def _power(level_db: float) -> np.float32:
    return np.float32(10 ** (level_db / 10))


def _gains(level_db: Times) -> Spectra:
    return (10 ** (level_db / 10)).astype(np.float32)


def _level(power: Spectra) -> np.float32:
    return np.float32(power.sum() / len(power) + 1e-20)


@cache
def _interference() -> Spectra:
    """How far the power of two noises together departs from the sum of their powers."""
    sounds = hiss(np.random.default_rng(0), round(2 * TRACK_S * RATE_HZ)).reshape(2, -1)
    one, other, both = (spectrogram(sound, RATE_HZ) for sound in (*sounds, sounds.sum(axis=0)))
    departure: Spectra = (both - one - other) / np.sqrt(one * other)
    return departure
