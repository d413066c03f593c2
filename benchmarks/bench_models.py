"""The Iola Walker paper's three models: on a new shoe, and trained on the paper's own walker.

Nine networks are trained first, for about 20 minutes, unless runs/ already holds them.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import permutations, product
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.figure import Figure, data_folder
from benchmarks.runs import need_torch, runs_folder, trained
from iola.detection.weights import load_weights
from iola.profile import Profile
from iola.training.corpus import Example, load_examples
from iola.training.evaluation import window_tester
from iola.training.findings import Findings, Trial, stream
from iola.training.index import find_recordings
from iola.training.run import PAPER_KINDS
from iola.training.scoring import total
from iola.walks.walk import MotionWalk

TOLERANCE_S = 0.075
"""The one at which the paper gives its result."""
TARGET_F1 = 0.85
LEARNT_S = 235
"""Of the paper's file. The rest is scored."""
OPENING_S = 30
GROUPS = {
    "treadmill": "movingreality treadmill_walk_stroke",
    "motion capture": "gaitmap_example walk_turn",
    "healthy": "truong walk_turn_healthy",
    "paper's file": "iolawalker walk_outdoors",
}


def measure() -> Iterator[Figure]:
    recordings = find_recordings([data_folder() / "walks" / "index.csv"], "test")
    need_torch()
    groups = {
        name: load_examples([each for each in recordings if each.group == group])
        for name, group in GROUPS.items()
    }
    yield from _on_the_papers_walker(groups["paper's file"][0])
    yield from _on_new_shoes(groups)
    yield from _turned(groups)


def _on_the_papers_walker(walk: Example) -> Iterator[Figure]:
    index, rest = runs_folder() / "walker" / "index.csv", [walk.between(LEARNT_S, np.inf)]
    index.parent.mkdir(parents=True, exist_ok=True)
    index.write_text(f'recording,label_to_s\n"{walk.recording.path}",{LEARNT_S}\n')
    for model in PAPER_KINDS:
        name = f"walker/{model}-as-published"
        published = trained(model, 4, index, name, as_published=True, bf16=True)
        yield _figure(f"Own walker, {model} as published", _on_windows(published), rest)
    yield _figure("Own walker, conv-lstm as published, gated", _gated(published), rest)
    default = {model: trained(model, 3, index, f"walker/{model}") for model in PAPER_KINDS[1:]}
    for model, path in default.items():
        yield _figure(f"Own walker, {model}", _on_windows(path), rest)
    yield _figure("Own walker, conv-lstm, gated", _gated(default["conv-lstm"]), rest, aimed=True)
    yield _in_the_app("Own walker", default["conv-lstm"], rest)


def _on_new_shoes(groups: dict[str, list[Example]]) -> Iterator[Figure]:
    paths = {model: trained(model, 4, bf16=model != "logistic") for model in PAPER_KINDS}
    for group, examples in groups.items():
        aimed = group == "motion capture"
        for model, path in paths.items():
            is_aim = aimed and model == "conv-lstm"
            yield _figure(f"{group}, {model}", _on_windows(path), examples, is_aim)
        # The gate would take longer over the two large groups than all else here together.
        if len(examples) <= 2:
            yield _figure(f"{group}, conv-lstm, gated", _gated(paths["conv-lstm"]), examples, aimed)
        if group == "paper's file":
            yield _in_the_app(group, paths["conv-lstm"], examples)
        yield _figure(f"{group}, Iola", partial(stream, profile=Profile()), examples)


def _turned(groups: dict[str, list[Example]]) -> Iterator[Figure]:
    """Half a minute of a walk, with its sensor laid in each of the 24 square ways."""
    flips = [np.diag(signs) for signs in product((1, -1), repeat=3)]
    ways = [np.eye(3)[list(order)] @ flip for order in permutations(range(3)) for flip in flips]
    turns = [way.astype(np.float32) for way in ways if np.linalg.det(way) > 0]
    published = trained(
        "conv-lstm", 2, name="conv-lstm-as-published", as_published=True, epochs=1, bf16=True
    )
    for name, path in (("as published", published), ("default", trained("conv-lstm", 4))):
        find = _on_windows(path)
        for group in ("motion capture", "paper's file"):
            walks = (_opening(groups[group][0], turn) for turn in turns)
            scores = [Trial(walk, find(walk)).events(TOLERANCE_S).f1 for walk in walks]
            measured = f"F1 {scores[0]:.2f} as worn, {min(scores):.2f} to {max(scores):.2f} turned"
            yield Figure(f"{group}, conv-lstm {name}", measured)


def _opening(example: Example, turn: NDArray[np.float32]) -> Example:
    assert isinstance(example.walk, MotionWalk)
    whole = example.walk.sensors[0]
    part = whole.part(slice(np.searchsorted(whole.arrival_s, OPENING_S + 4)))
    walk = replace(example.walk, sensors=(replace(part, accel_g=part.accel_g @ turn),))
    return replace(example, walk=walk).between(0, OPENING_S)


def _on_windows(path: Path) -> Callable[[Example], Findings]:
    return window_tester(load_weights(path))


def _gated(path: Path) -> Callable[[Example], Findings]:
    return partial(stream, profile=Profile(model=path))


def _in_the_app(name: str, path: Path, examples: Sequence[Example]) -> Figure:
    """The app gives no time but that of its ding, so it is also scored loosely."""
    from benchmarks.paper_app import dings_s

    (example,) = examples
    assert isinstance(example.walk, MotionWalk)
    times_s = dings_s(path.parent, example.walk.sensors[0])
    trial = Trial(example, Findings(times_s, times_s, np.empty((0, 3)), 0, 0))
    return Figure(
        f"{name}, conv-lstm, in a stand-in for the app",
        f"F1 {trial.events(TOLERANCE_S).f1:.3f}, at 200 ms {trial.events(0.2).f1:.3f}, "
        f"{1000 * trial.offset_s:.0f} ms after the press",
    )


def _figure(
    name: str, find: Callable[[Example], Findings], examples: Sequence[Example], aimed: bool = False
) -> Figure:
    trials = [Trial(example, find(example)) for example in examples]
    events = total(trial.events(TOLERANCE_S) for trial in trials)
    samples = total(trial.samples(TOLERANCE_S) for trial in trials)
    measured = (
        f"F1 {events.f1:.3f}, error {1000 * events.median_error_s:.0f} ms, "
        f"delay {1000 * events.median_delay_s:.0f} ms; per sample TP {samples.hits}, "
        f"FN {samples.missed}, FP {samples.false}, F1 {samples.f1:.3f}"
    )
    if trials[0].findings.windows:
        measured += f"; per window F1 {total(trial.windows() for trial in trials).f1:.3f}"
    verdict = (f"F1 >= {TARGET_F1}", events.f1 >= TARGET_F1) if aimed else ()
    return Figure(name, measured, *verdict)
