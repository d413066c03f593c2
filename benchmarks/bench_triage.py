"""Triage and the gait detector on simulated mixes, and what the filter does for a dirty set."""

import tempfile
from collections.abc import Iterator
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from benchmarks.figure import Figure, data_folder
from iola.analysis.gait import GaitDetector
from iola.analysis.quality import QualityJudge
from iola.analysis.windows import WINDOW_S, window_rows
from iola.detection.spectrum import Spectra, spectrogram
from iola.detection.weights import load_weights
from iola.shipped import MODELS
from iola.training.microphone.library import Library, load_library
from iola.training.microphone.mixer import background, random_walk
from iola.training.microphone.signals import RATE_HZ, Random, pick
from iola.training.microphone.triage import Triage
from iola.training.microphone.trials import f1, gait_windows, graded_clips
from iola.training.run import Run

if TYPE_CHECKING:
    from torch.nn import Module

CLIPS = 1000
DIRTY_SNR_DB = (-30.0, 20.0)
"""Seven clips in ten are bad, as in the paper's set, and in many the steps cannot be heard."""
GAIT, OTHER, KEPT = 1399, 2110, 275
"""The paper's clips with steps and without, and those with steps that its filter keeps."""
TIMES_THE_PAPERS = 3
TEST_SHARE = 0.2
SEEDS, EPOCHS = 3, 5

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
    yield from _dirty_set(load_library(folder, "train"), windows, judge)


def _dirty_set(library: Library, new: Graded, judge: QualityJudge) -> Iterator[Figure]:
    """The paper's trial: one pool of clips, split at random, with the filter run over all of it.

    Two controls are added: as many clips kept at random, and `new` sounds that the pool never held.
    """
    import torch

    from iola.training.loop import fit
    from iola.training.microphone.networks import GaitNetwork
    from iola.training.microphone.window_tasks import FixedTask

    random = np.random.default_rng(1)
    walks = _dirty(random, library, TIMES_THE_PAPERS * GAIT)
    others = _stepless(random, library, TIMES_THE_PAPERS * OTHER)
    kept = np.argsort([-judge(clip) for clip, _ in walks]).argsort() < TIMES_THE_PAPERS * KEPT
    tested, others_tested = (random.random(len(each)) < TEST_SHARE for each in (walks, others))

    def clips(chosen: NDArray[np.bool_], stepless: NDArray[np.bool_]) -> Graded:
        return [*compress(walks, chosen), *compress(others, stepless)]

    tests = {
        "unfiltered": clips(tested, others_tested),
        "filtered": clips(tested & kept, others_tested),
        "new, 5 dB": new,
    }
    choices = {"all": np.ones_like(kept), "filtered": kept, "random": random.permutation(kept)}
    for name, chosen in choices.items():
        training, results = clips(chosen & ~tested, ~others_tested), []
        for seed in range(SEEDS):
            torch.manual_seed(seed)
            # The paper has no third set to choose an epoch by, so the last one is scored.
            task = FixedTask(training, training[::20], window_rows)
            task.kind, task.epochs, task.network = "gait", EPOCHS, GaitNetwork()
            with tempfile.TemporaryDirectory() as folder:
                fit(task, Run("gait", (), Path(folder), seed))
            with torch.inference_mode():
                results.append([_trial_figures(task.network, each) for each in tests.values()])
        for test, figures in zip(tests, np.transpose(results, (1, 2, 0)), strict=True):
            measured = (
                f"{what} {each.mean():.3f} ({each.min():.3f} to {each.max():.3f})"
                for what, each in zip(("F1", "F1 without steps", "AUC"), figures, strict=True)
            )
            learnt = f"{name} ({(chosen & ~tested).sum()} walks)"
            yield Figure(f"Gait detector from {learnt}, on {test} clips", ", ".join(measured))


def _trial_figures(network: "Module", clips: Graded) -> tuple[float, float, float]:
    """F1 for each class, and AUC, which no threshold affects."""
    import torch

    rows = torch.from_numpy(np.array([window_rows(clip) for clip, _ in clips], np.float32))
    logits = torch.cat([network(part) for part in rows.split(64)]).numpy()
    walking = np.array([answer for _, answer in clips])
    auc = float(np.mean(logits[walking, None] > logits[~walking]))
    return f1(logits > 0, walking), f1(logits <= 0, ~walking), auc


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
