"""Fixed sets of mixes on which models are chosen and judged. They are mixed as sound."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from iola.analysis.windows import WINDOW_S
from iola.detection.spectrum import Spectra, spectrogram
from iola.training.microphone import distractors
from iola.training.microphone.grooves import groove
from iola.training.microphone.library import Library, LibrarySound
from iola.training.microphone.mixer import Mix, background, random_walk, treadmill_walk
from iola.training.microphone.signals import RATE_HZ, Random, band, between, colour, filtered, pick
from iola.training.microphone.steps import bent_steps
from iola.training.microphone.tracks import SYNTHETIC_NOISES, Track

SNR_DB = 5.0
"""The noise in which the detector is judged. A clip with more noise than this is bad."""
TRIAL_S = 30.0
TRIALS_A_NOISE = 4
GRADED_SNR_DB = (-15.0, 25.0)
"""Even on both sides, with no gap at the border: half the graded clips are bad."""


def validation_tracks(library: Library, count: int = 64, duration_s: float = 12.0) -> list[Track]:
    mixes = _validation_mixes(np.random.default_rng(0), library, count // 4, duration_s)
    return [Track.of(mix) for mix in mixes]


def _validation_mixes(
    random: Random, library: Library, rounds: int, duration_s: float
) -> Iterator[Mix]:
    """Real steps, synthetic steps, steps that stop while music goes on, and no steps."""
    for _ in range(rounds):
        yield random_walk(random, library, duration_s, SNR_DB)
        yield random_walk(random, Library(noises=library.noises), duration_s, SNR_DB)
        beats_s = np.arange(0, duration_s + 1, 60 / random.uniform(90, 190))
        steps_s = beats_s[(beats_s > 0) & (beats_s < duration_s * 0.55)]
        surface = pick(random, [None, *library.surfaces()])
        music = groove(random, beats_s, duration_s)
        yield treadmill_walk(random, surface, music, steps_s, duration_s, SNR_DB)
        noises = [clip.sound for clip in library.noises] or [distractors.talking(random, 5)]
        yield treadmill_walk(random, None, pick(random, noises), np.empty(0), duration_s, 0)


def trial_walks(library: Library, snr_db: float = SNR_DB) -> Iterator[tuple[str, Mix]]:
    """Each noise as often as any other, under random surfaces and paces. Each with its category."""
    random = np.random.default_rng(0)
    for noise in (library.noises or (None,)) * TRIALS_A_NOISE:
        one = Library(library.steps, (noise,) if noise else ())
        yield noise.category if noise else "belt", random_walk(random, one, TRIAL_S, snr_db)


def graded_clips(
    random: Random, library: Library, count: int, duration_s: float = 5.0
) -> Iterator[tuple[Spectra, bool]]:
    """Clips of walking in more or less noise, each with whether its SNR makes it good."""
    for _ in range(count):
        snr_db = random.uniform(*GRADED_SNR_DB)
        mix = random_walk(random, library, duration_s, snr_db)
        yield spectrogram(mix.sound, RATE_HZ), snr_db >= SNR_DB


def varied_clips(random: Random, library: Library, count: int) -> Iterator[tuple[Spectra, bool]]:
    """Graded clips to learn from, in which bent and synthetic sounds eke out the real ones."""
    for _ in range(count):
        steps: tuple[LibrarySound, ...] = ()
        if library.steps and random.random() < 0.6:
            bent = bent_steps(random, pick(random, library.surfaces()), 3)
            tone = band(40, between(random, 200, 30_000)), colour(random, 4)
            steps = tuple(
                LibrarySound("bent_0", "", filtered(np.pad(each, 200), *tone)) for each in bent
            )
        noises = library.noises
        if not noises or random.random() < 0.3:
            noises = (LibrarySound("synthetic", "", pick(random, SYNTHETIC_NOISES)(random, 6.0)),)
        category = pick(random, sorted({clip.category for clip in noises}))
        alike = tuple(clip for clip in noises if clip.category == category)
        yield from graded_clips(random, Library(steps, alike), 1)


def gait_windows(random: Random, library: Library, count: int) -> Iterator[tuple[Spectra, bool]]:
    """Windows with walking at SNR_DB and windows with the same noises alone, in turn."""
    for _ in range(count // 2):
        yield spectrogram(random_walk(random, library, WINDOW_S, SNR_DB).sound, RATE_HZ), True
        noise = pick(random, library.noises).sound if library.noises else None
        yield spectrogram(background(random, noise, WINDOW_S), RATE_HZ), False


def f1(said: ArrayLike, true: ArrayLike) -> float:
    """Of yes-or-no answers."""
    said, true = np.asarray(said, bool), np.asarray(true, bool)
    return float(2 * (said & true).sum() / max(said.sum() + true.sum(), 1))
