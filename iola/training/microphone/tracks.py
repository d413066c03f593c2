"""Spectrograms of single sources, which training mixes again and again."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from iola.arrays import Audio, Times
from iola.detection.spectrum import FRAME_HZ, Spectra, spectrogram
from iola.training.microphone import distractors, mixer, signals
from iola.training.microphone.grooves import groove
from iola.training.microphone.library import Library
from iola.training.microphone.signals import RATE_HZ, Random, between, gain, pick
from iola.training.microphone.steps import bent_steps, synthetic_steps

TRACK_S = 12.0
SLOWEST, FASTEST = 52, 205
"""Paces, a little beyond those of a treadmill."""
SOFT_SHARE = 0.35
"""Of walkers, those on soft ground, whose steps are the hardest to time."""
ODD_FEET_SHARE = 0.2
"""Those whose feet sound unlike, as when the microphone lies nearer to one."""
SYNTHETIC_NOISES = (
    *[distractors.machine, distractors.knocking, distractors.clapping, distractors.talking] * 2,
    distractors.ticking,
    distractors.clatter,
)


@dataclass(frozen=True, slots=True, eq=False)
class Track:
    """A spectrogram and its steps, which are all known inside `spans_s` (n, 2) or throughout."""

    power: Spectra
    steps_s: Times = field(default_factory=lambda: np.empty(0))
    ends_s: Times | None = None
    spans_s: Times | None = None

    @classmethod
    def of(cls, mix: mixer.Mix) -> "Track":
        return cls(spectrogram(mix.sound, RATE_HZ), mix.steps_s)

    @property
    def duration_s(self) -> float:
        return len(self.power) / FRAME_HZ

    @property
    def known_s(self) -> Times:
        """The spans that are both labelled and recorded."""
        whole = np.array([[0, self.duration_s]])
        spans_s = whole if self.spans_s is None else self.spans_s.clip(0, self.duration_s)
        return spans_s[spans_s[:, 1] > spans_s[:, 0]]

    def cut(self, first: int, frames: int) -> "Track":
        """These frames, on a clock that starts with them. Silence makes up any shortfall."""
        power, start_s = self.power[first : first + frames], first / FRAME_HZ
        if len(power) < frames:
            power = np.pad(power, ((0, frames - len(power)), (0, 0)))
        ends_s, spans_s = (
            None if times_s is None else times_s - start_s
            for times_s in (self.ends_s, self.spans_s)
        )
        return Track(power, self.steps_s - start_s, ends_s, spans_s)


def walk_track(random: Random, library: Library, steps_s: Times | None = None) -> Track:
    """One walker alone, who may start late, stop early or pause."""
    # A stop while the beat goes on is the hardest thing to hear, so it is the most practised.
    habit = random.random() * (1 if steps_s is None else 0.6)
    if steps_s is None:
        steps_s = _free_steps(random)
    first_s, second_s = np.sort(random.uniform(0.5, TRACK_S - 1, 2))
    if habit < 0.28:
        steps_s = steps_s[steps_s < max(second_s, 3)]
    elif habit < 0.36:
        steps_s = steps_s[steps_s > first_s]
    elif habit < 0.44:
        steps_s = steps_s[(steps_s < first_s) | (steps_s > second_s)]
    sort, count = random.random(), pick(random, (1, 2, 3, 4, mixer.VARIANTS, mixer.VARIANTS))
    if not library.steps or sort < 0.7:
        sounds = synthetic_steps(random, count, soft=sort < SOFT_SHARE)
    elif sort < 0.94:
        sounds = bent_steps(random, pick(random, library.surfaces()), count)
    else:
        sounds = mixer.walker_sounds(random, pick(random, library.surfaces()))
    room = signals.room(random) if random.random() < 0.75 else None
    spread_db, odd = random.uniform(0, 4), random.random() < ODD_FEET_SHARE
    sound = mixer.step_track(random, sounds, steps_s[::2], TRACK_S, room, spread_db)
    sounds = [signals.sped(each, between(random, 0.85, 1.2)) for each in sounds] if odd else sounds
    other = mixer.step_track(random, sounds, steps_s[1::2], TRACK_S, room, spread_db)
    sound += other * gain(odd * random.uniform(-9, 9))
    if random.random() < 0.3 and len(steps_s) > 1:
        after_s = random.uniform(0.25, 0.8) * np.median(np.diff(steps_s))
        ends_s = steps_s + random.normal(after_s, 0.02, len(steps_s))
        sound += mixer.lift_offs(random, ends_s, TRACK_S) * gain(random.uniform(-26, -9))
    power = spectrogram(sound, RATE_HZ)
    if random.random() < 0.25:  # Off the treadmill, a walker comes and goes.
        swell_db = np.interp(np.linspace(0, 3, len(power)), range(4), random.normal(0, 3.5, 4))
        power *= (10 ** (swell_db / 10)).astype(np.float32)[:, None]
    return Track(power, steps_s)


def groove_track(random: Random) -> Track:
    """Synthetic music. Its `steps_s` are where a walker who is locked to it would land."""
    pace = random.uniform(SLOWEST + 10, FASTEST - 10)
    beats_per_step = pick(random, (1, 1, 1, 1, 2 / 3, 0.5 if pace > 140 else 1))
    start_s = -random.uniform(0, 2)
    beats_s = np.arange(start_s, TRACK_S + 1, 60 / pace / beats_per_step)
    steps_s = np.arange(start_s, TRACK_S, 60 / pace)
    return heard(random, groove(random, beats_s, TRACK_S), steps_s[steps_s > 0])


def locked_walk(random: Random, library: Library, music: Track) -> Track:
    """A walker on the music's beat, as nearly as people and the engine manage."""
    scatter_s = random.normal(0, random.uniform(0.002, 0.02), len(music.steps_s))
    return walk_track(random, library, music.steps_s + random.normal(0, 0.02) + scatter_s)


def noise_track(random: Random, library: Library) -> Track:
    """Anything but steps. Real noise is drawn by category, or the many clocks would crowd it."""
    if not library.noises or random.random() < 0.5:
        return heard(random, pick(random, SYNTHETIC_NOISES)(random, TRACK_S))
    category = pick(random, sorted({clip.category for clip in library.noises}))
    clip = pick(random, [clip for clip in library.noises if clip.category == category])
    speed = pick(random, (1.0, between(random, 0.65, 1.5), between(random, 0.45, 1.5)))
    sound = signals.looped(random, clip.sound, TRACK_S * speed + 0.01)
    return heard(random, signals.sped(sound, speed))


def _free_steps(random: Random) -> Times:
    pace = random.uniform(SLOWEST, FASTEST)
    manner = random.random()
    if manner < 0.15:
        return np.arange(random.random(), TRACK_S, 60 / pace)
    steps_s = mixer.step_times(random, pace, random.random(), TRACK_S)
    if manner < 0.35:
        steps_s = steps_s + random.normal(0, random.uniform(0.02, 0.07) * 60 / pace, len(steps_s))
    elif manner < 0.5:  # Speeding up or slowing down.
        steps_s = steps_s + random.uniform(-0.1, 0.15) * steps_s * (steps_s / TRACK_S - 1)
    return steps_s


def heard(random: Random, sound: Audio, steps_s: ArrayLike = ()) -> Track:
    if random.random() < 0.6:
        sound = signals.convolved(sound, signals.room(random))
    return Track(spectrogram(sound[: round(TRACK_S * RATE_HZ)], RATE_HZ), np.asarray(steps_s))
