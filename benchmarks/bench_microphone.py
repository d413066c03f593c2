"""The microphone detector and its baseline, on simulated mixes and on real, unlabelled walks."""

import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import soxr

from benchmarks.figure import Figure, data_folder
from iola.arrays import Audio
from iola.detection.microphone import MicrophoneDetector
from iola.detection.weights import Weights, load_weights
from iola.readings import Sound
from iola.shipped import MODELS
from iola.training.microphone import distractors
from iola.training.microphone.evaluate import Results, false_steps_a_minute
from iola.training.microphone.inference import listen
from iola.training.microphone.library import Library, LibrarySound, load_library
from iola.training.microphone.mixer import random_walk
from iola.training.microphone.signals import RATE_HZ, convolved, hiss, looped, rms, room
from iola.training.microphone.tracks import Track
from iola.training.microphone.trials import trial_walks
from iola.training.scoring import Score, total
from iola.walks.walk import SoundWalk

LIVE_RATE_HZ = 48_000


def measure() -> Iterator[Figure]:
    ours = load_weights(MODELS / "microphone.npz")
    yield _cost(ours)
    library = load_library(data_folder() / "sounds", "test")
    yield from _mixes(ours, load_weights(MODELS / "canrun.npz"), library)
    yield from _false_steps(ours, library)
    yield from _false_starts(ours, library)
    yield from _real_walks(ours)


def _cost(weights: Weights) -> Figure:
    duration_s, size = 30, LIVE_RATE_HZ // 100
    mix = random_walk(np.random.default_rng(0), Library(), duration_s, 5)
    sound, detector = soxr.resample(mix.sound, RATE_HZ, LIVE_RATE_HZ), MicrophoneDetector(weights)
    start_s = time.process_time()
    for first in range(0, len(sound), size):
        detector.feed(Sound(first / LIVE_RATE_HZ, LIVE_RATE_HZ, sound[first : first + size]))
    share = 100 * (time.process_time() - start_s) / duration_s
    return Figure("Share of a core, 48 kHz in 10 ms pieces", f"{share:.1f} %", "< 5 %", share < 5)


def _mixes(weights: Weights, paper: Weights, library: Library) -> Iterator[Figure]:
    ours, baseline = Results(weights), Results(paper)
    by_noise = defaultdict[str, list[Score]](list)
    for category, mix in trial_walks(library):
        track = Track.of(mix)
        for results in (ours, baseline):
            results.add(track, [Sound(0, RATE_HZ, mix.sound)])
        by_noise[category].append(ours.scores[-1])
    steps = total(ours.scores)
    what = f"F1 at 50 ms, {len(ours.scores)} mixes at 5 dB"
    yield Figure(what, f"{steps.f1:.3f}", ">= 0.90", steps.f1 >= 0.9)
    for how, accuracy in ours.cadences().items():
        yield Figure(f"Cadence accuracy, {how}", f"{accuracy:.1f} %", ">= 98 %", accuracy >= 98)
    timing = f"{1000 * steps.median_error_s:.0f} ms, {1000 * steps.median_delay_s:.0f} ms"
    yield Figure("Median timing error and delay", timing)
    each_noise = ", ".join(
        f"{name} {total(each).f1:.3f}" for name, each in sorted(by_noise.items())
    )
    yield Figure("F1 by noise", each_noise)
    yield Figure("Baseline: F1 at 50 ms", f"{total(baseline.scores).f1:.3f}")
    for how, accuracy in baseline.cadences().items():
        yield Figure(f"Baseline: cadence accuracy, {how}", f"{accuracy:.1f} %")


def _false_steps(weights: Weights, library: Library) -> Iterator[Figure]:
    """Rhythmic noise is told apart by the second word of its name: clock, knock, clap."""
    noises = [
        LibrarySound(clip.name.removeprefix("rhythmic_"), clip.group, clip.sound)
        for clip in library.noises
    ]
    for path in sorted((data_folder() / "loops").glob("loop_*.flac")):
        readings = list(SoundWalk(path, 0).readings())
        sound = soxr.resample(
            np.concatenate([each.frames for each in readings]), readings[0].rate_hz, RATE_HZ
        )
        noises.append(LibrarySound("drums", path.stem, looped(np.random.default_rng(0), sound, 20)))
    for name, rate in false_steps_a_minute(weights, Library(noises=tuple(noises))).items():
        duration_s = sum(len(clip.sound) for clip in noises if clip.category == name) / RATE_HZ
        yield Figure(f"False steps a minute: {name} ({duration_s:.0f} s)", f"{rate:.1f}")


def _false_starts(weights: Weights, library: Library) -> Iterator[Figure]:
    """How often 30 s of each noise alone would start the music, and for how long."""
    random, sounds = np.random.default_rng(0), defaultdict[str, list[Audio]](list)
    for clip in library.noises:
        if (name := clip.name.split("_")[1]) in ("knock", "clap", "clock"):
            sounds[f"real {name}"].append(np.resize(clip.sound, 30 * RATE_HZ))
    makers = distractors.knocking, distractors.clapping, distractors.ticking, distractors.belt
    for make in makers * 20:
        sound = convolved(make(random, 30), room(random))
        sound += hiss(random, len(sound)) * rms(sound) / 30
        sounds[f"synthetic {make.__name__}"].append(sound)
    for name, each in sounds.items():
        shares = [_walking_share(weights, [Sound(0, RATE_HZ, sound)]) for sound in each]
        yield Figure(f"Music started by {name}", _how_often(shares))


def _real_walks(weights: Weights) -> Iterator[Figure]:
    """With no labels, this can only say whether a rhythm is found, not whether it is right."""
    shares = defaultdict[str, list[float]](list)
    for path in sorted((data_folder() / "sounds" / "walks").glob("*.flac")):
        share = _walking_share(weights, SoundWalk(path, 0).readings())
        shares[path.name.split("_")[0]].append(share)
    for name, each in shares.items():
        yield Figure(f"Real walks ({name}) in which a pace is found", _how_often(each))


def _walking_share(weights: Weights, readings: Iterable[Sound]) -> float:
    return float(np.mean(listen(weights, readings).paces[:, 1] > 0))


def _how_often(shares: Sequence[float]) -> str:
    return f"{np.count_nonzero(shares)} of {len(shares)}, {100 * np.mean(shares):.0f} % of the time"
