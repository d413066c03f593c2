"""The attention LSTM, which learns from one count for each walk.

Eleven networks are trained first, for about 12 minutes, unless runs/ already holds them.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from benchmarks.figure import Figure, data_folder
from benchmarks.runs import announce, need_torch, runs_folder, trained
from iola.analysis.counter import count_steps
from iola.analysis.step_count import count
from iola.detection.recurrent import Frames
from iola.detection.weights import load_weights
from iola.profile import Profile
from iola.training.index import find_recordings
from iola.training.papers.counting.measures import CountScore, score_counts
from iola.training.papers.counting.signals import CountedSignal, read_table
from iola.training.run import Run
from iola.walks.read import load_walk

FOLDS = 5
TARGET_MAE = 1.25
STRETCHES = (0.87, 1.15)
"""The same steps at another pace, which a guess from the length gets wrong."""


def measure() -> Iterator[Figure]:
    tallies = read_table(data_folder() / "walks" / "weallwalk" / "sighted.npz")
    need_torch()
    yield from _cross_validated(tallies)
    yield from _by_length_alone(tallies)
    yield from _on_phones()


def _cross_validated(tallies: Sequence[CountedSignal]) -> Iterator[Figure]:
    from iola.training.papers.counting.folds import cross_validate

    for model, name in (("counter", "with attention"), ("plain-counter", "without attention")):
        run = Run(model, (), runs_folder() / "weallwalk" / model, bf16=True, quick=True)
        announce(run.folder, 5)
        held_out = list(cross_validate(tallies, run, FOLDS))
        true = [tally.steps for tally, _ in held_out]
        result = score_counts([counter(tally.signal) for tally, counter in held_out], true)
        target = (f"MAE <= {TARGET_MAE}", result.mae <= TARGET_MAE) if model == "counter" else ()
        yield Figure(f"WeAllWalk, {name}", _worded(result), *target)
        counted = [counter(_at(k, tally.signal)) for k in STRETCHES for tally, counter in held_out]
        yield _stretched_figure(name, counted, true)


def _by_length_alone(tallies: Sequence[CountedSignal]) -> Iterator[Figure]:
    """A straight line through length and count, on the same folds: what no counting at all gets."""
    from iola.training.papers.counting.folds import deal_folds

    lengths = np.array([len(tally.signal) for tally in tallies])
    true, folds = np.array([tally.steps for tally in tallies]), deal_folds(tallies, FOLDS, 0)
    lines = [np.polyfit(lengths[folds != fold], true[folds != fold], 1) for fold in range(FOLDS)]
    slopes, intercepts = np.array(lines)[folds].T
    result = score_counts(slopes * lengths + intercepts, true)
    yield Figure("WeAllWalk, from the length alone", _worded(result))
    counted = np.concatenate([slopes * lengths * k + intercepts for k in STRETCHES])
    yield _stretched_figure("from the length alone", counted.tolist(), true.tolist())


def _on_phones() -> Iterator[Figure]:
    recordings = find_recordings([data_folder() / "walks" / "oxford_phone"], "test")
    walks = [load_walk(recording.path) for recording in recordings]
    true = [recording.steps or 0 for recording in recordings]
    weights = load_weights(trained("counter", 2, quick=True))
    for name, counted in (
        ("attention LSTM", [count_steps(weights, walk) for walk in walks]),
        ("streaming detector", [float(count(walk, Profile()).steps) for walk in walks]),
    ):
        yield Figure(f"Phones, {name}", _worded(score_counts(counted, true)))


def _at(stretch: float, signal: Frames) -> Frames:
    return np.fft.irfft(np.fft.rfft(signal), round(len(signal) * stretch)).astype(np.float32)


def _stretched_figure(name: str, counted: Sequence[float], true: Sequence[float]) -> Figure:
    result = score_counts(counted, list(true) * len(STRETCHES))
    return Figure(f"WeAllWalk stretched, {name}", f"MAE {result.mae:.2f}")


def _worded(result: CountScore) -> str:
    return ", ".join(f"{name} {cell}" for name, cell in result.cells().items())
