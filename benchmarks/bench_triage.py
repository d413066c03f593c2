"""Triage and the gait detector on simulated mixes, and what the filter does for a dirty set."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.figure import Figure, data_folder
from iola.analysis.gait import GaitDetector
from iola.analysis.quality import QualityJudge
from iola.analysis.windows import WINDOW_S
from iola.detection.spectrum import Spectra, spectrogram
from iola.detection.weights import load_weights
from iola.shipped import MODELS
from iola.training.microphone.library import Library, load_library
from iola.training.microphone.mixer import background, random_walk
from iola.training.microphone.signals import RATE_HZ, Random, pick
from iola.training.microphone.triage import Triage
from iola.training.microphone.trials import f1, gait_windows, graded_clips
from iola.training.run import Run

CLIPS = 1000
DIRTY_SNR_DB = (-30.0, 20.0)
"""Seven clips in ten are bad, as in the paper's set, and in many the steps cannot be heard."""
DIRTY_GAIT, DIRTY_OTHER = 1119, 1688
"""The sizes of the paper's training set."""
SEEDS = 3

Graded = list[tuple[Spectra, bool]]


def measure() -> Iterator[Figure]:
    folder = data_folder() / "sounds"
    test = load_library(folder, "test")
    judge, triage = QualityJudge(load_weights(MODELS / "triage.npz")), Triage()
    alone, whole, bad = np.array(
        [
            (judge(clip) < judge.threshold, triage.rate(clip).verdict == "bad", not good)
            for clip, good in graded_clips(np.random.default_rng(0), test, CLIPS)
        ]
    ).T
    for what, said in (("`iola triage`", whole), ("the classifier alone", alone)):
        result = f1(said, bad)
        yield Figure(f"F1 on bad clips, {what}", f"{result:.3f}", ">= 0.90", result >= 0.9)
    yield Figure("F1 on good clips, `iola triage`", f"{f1(~whole, ~bad):.3f}")
    yield Figure("F1 on bad clips, calling every clip bad", f"{f1(np.ones(CLIPS), bad):.3f}")
    windows = list(gait_windows(np.random.default_rng(0), test, CLIPS))
    yield Figure("F1 on 3 s of gait at 5 dB", f"{_gait_f1(MODELS / 'gait.npz', windows):.3f}")
    yield from _dirty_set(load_library(folder, "train"), test, windows, judge)


def _dirty_set(
    train: Library, test: Library, clear: Graded, judge: QualityJudge
) -> Iterator[Figure]:
    """The paper's trial, and a control that drops as many clips at random."""
    import torch

    from iola.training.loop import fit
    from iola.training.microphone.window_tasks import FixedGaitTask

    random = np.random.default_rng(1)
    fitting, held = train.split(0)
    walks, others = _dirty(random, fitting, DIRTY_GAIT), _stepless(random, fitting, DIRTY_OTHER)
    kept = [each for each in walks if judge(each[0]) >= judge.threshold]
    validation = list(gait_windows(random, held, 100))
    dirty = _dirty(random, test, 200) + _stepless(random, test, 300)
    for name, chosen in (("all", walks), ("filtered", kept), ("a random", walks[: len(kept)])):
        results = []
        for seed in range(SEEDS):
            torch.manual_seed(seed)
            with tempfile.TemporaryDirectory() as folder:
                run = Run("gait", (), Path(folder), seed)
                fit(FixedGaitTask(chosen + others, validation), run)
                results.append([_gait_f1(run.weights, each) for each in (clear[:500], dirty)])
        for tested, each in zip(("5 dB", "dirty"), np.transpose(results), strict=True):
            yield Figure(
                f"Gait detector from {name} {len(chosen)} clips: F1 on {tested} test clips",
                f"{each.mean():.3f} ({each.min():.3f} to {each.max():.3f})",
            )


def _dirty(random: Random, library: Library, count: int) -> Graded:
    mixes = (
        random_walk(random, library, WINDOW_S, random.uniform(*DIRTY_SNR_DB)) for _ in range(count)
    )
    return [(spectrogram(mix.sound, RATE_HZ), True) for mix in mixes]


def _stepless(random: Random, library: Library, count: int) -> Graded:
    noises = (
        background(random, pick(random, library.noises).sound, WINDOW_S) for _ in range(count)
    )
    return [(spectrogram(noise, RATE_HZ), False) for noise in noises]


def _gait_f1(path: Path, windows: Graded) -> float:
    detector = GaitDetector(load_weights(path))
    return f1([detector(x) >= detector.threshold for x, _ in windows], [y for _, y in windows])
