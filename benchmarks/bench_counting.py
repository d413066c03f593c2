"""The attention LSTM, which learns from one count for each walk.

Fifteen networks are trained first, for about 17 minutes, unless runs/ already holds them.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from benchmarks.figure import Figure, data_folder
from benchmarks.runs import announce, need_torch, runs_folder, trained
from iola.analysis.counter import RATE_HZ, count_steps, walk_signal
from iola.analysis.step_count import count
from iola.detection.recurrent import Frames
from iola.detection.weights import load_weights
from iola.profile import Profile
from iola.training.corpus import load_examples
from iola.training.index import find_recordings
from iola.training.papers.counting.measures import CountScore, score_counts
from iola.training.papers.counting.signals import CountedSignal, read_table
from iola.training.run import Run
from iola.walks.read import load_walk

EPOCHS = 50
TARGET_MAE = {"cane": 4.09, "guide dog": 2.51, "sighted": 1.25}
"""The paper's, with attention."""

Counters = Mapping[str, Callable[[Frames], float]]
"""By the person whom each never met."""


def measure() -> Iterator[Figure]:
    blind, sighted = segments("train"), segments("test")
    need_torch()
    from benchmarks.folds import counters_without

    for model, name in (("counter", "with attention"), ("plain-counter", "without attention")):
        folder = runs_folder() / "weallwalk_raw" / model
        announce(folder, 4)
        run = Run(model, (), folder, epochs=EPOCHS, bf16=True, quick=True)
        yield from _figures(name, counters_without(blind, run), blind, sighted, model == "counter")
    yield from _figures("from the length alone", _lines(blind), blind, sighted, False)
    yield from _on_phones()


def segments(use: str) -> list[CountedSignal]:
    """The labelled spans, cut blindly into pieces whose lengths are drawn from the paper's own."""
    folder, random = data_folder() / "walks", np.random.default_rng(0)
    lengths = [len(each.signal) for each in read_table(folder / "weallwalk" / "sighted.npz")]
    pieces = []
    for example in load_examples(find_recordings([folder / "weallwalk_raw"], use)):
        signal, steps = walk_signal(example.walk), example.times_s * RATE_HZ
        for first, last in np.round(example.spans_s * RATE_HZ).astype(int).tolist():
            while min(last, len(signal)) - first >= min(lengths):
                end = min(first + random.choice(lengths), last, len(signal))
                held = int(((steps >= first) & (steps < end)).sum())
                pieces.append(CountedSignal(example.recording, signal[first:end], held))
                first = end
    return pieces


def _figures(
    name: str,
    counters: Counters,
    blind: Sequence[CountedSignal],
    sighted: Sequence[CountedSignal],
    aimed: bool,
) -> Iterator[Figure]:
    """The sighted people are `test` rows, so no counter learns from them, and each counts all."""
    for group, target in TARGET_MAE.items():
        if group == "sighted":
            true = [each.steps for each in sighted]
            rounds = [[counter(each.signal) for each in sighted] for counter in counters.values()]
        else:
            aided = [each for each in blind if group in each.recording.activity.replace("_", " ")]
            true = [each.steps for each in aided]
            rounds = [[counters[each.recording.person](each.signal) for each in aided]]
        result = score_counts(np.ravel(rounds), true * len(rounds))
        measured, maes = _worded(result), [score_counts(each, true).mae for each in rounds]
        if len(rounds) > 1:
            measured += f"; each counter's MAE {min(maes):.2f} to {max(maes):.2f}"
        verdict = (f"MAE <= {target}", result.mae <= target) if aimed else ()
        yield Figure(f"WeAllWalk, {group}, {name}", measured, *verdict)


def _lines(walks: Sequence[CountedSignal]) -> Counters:
    """Straight lines through length and count: what no counting at all gets."""
    lengths, steps = np.transpose([(len(each.signal), each.steps) for each in walks])
    people = np.array([each.recording.person for each in walks])
    return {
        person: partial(_on_line, np.polyfit(lengths[people != person], steps[people != person], 1))
        for person in sorted(set(people))
    }


def _on_line(line: NDArray[np.floating], signal: Frames) -> float:
    return float(np.polyval(line, len(signal)))


def _on_phones() -> Iterator[Figure]:
    recordings = find_recordings([data_folder() / "walks" / "oxford_phone"], "test")
    walks = [load_walk(recording.path) for recording in recordings]
    true = [recording.steps or 0 for recording in recordings]
    weights = load_weights(trained("counter", 8, bf16=True, quick=True))
    for name, counted in (
        ("attention LSTM", [count_steps(weights, walk) for walk in walks]),
        ("streaming detector", [float(count(walk, Profile()).steps) for walk in walks]),
    ):
        yield Figure(f"Phones, {name}", _worded(score_counts(counted, true)))


def _worded(result: CountScore) -> str:
    return ", ".join(f"{name} {cell}" for name, cell in result.cells().items())
