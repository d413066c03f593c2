"""Iola's detector beside the paper's three models, on the same shoe walks.

The paper's models are trained first, for about 15 minutes, unless runs/ already holds them.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

from benchmarks.figure import Figure, data_folder
from benchmarks.runs import need_torch, trained
from iola.detection.weights import load_weights
from iola.profile import Profile
from iola.training.corpus import Example, load_examples
from iola.training.evaluation import window_tester
from iola.training.findings import Findings, Trial, stream
from iola.training.index import find_recordings
from iola.training.scoring import total

TOLERANCE_S = 0.075
"""The one at which the paper gives its result."""
CONV_LSTM_EPOCHS = 6
"""These walks are ten times the paper's, so this makes about as many updates as its 50 epochs."""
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
    conv_lstm = trained("conv-lstm", 10, epochs=CONV_LSTM_EPOCHS)
    for name, path in (
        ("logistic", trained("logistic", 2, bf16=False)),
        ("CNN", trained("cnn", 3)),
        ("Conv-LSTM", conv_lstm),
    ):
        yield from _figures(name, window_tester(load_weights(path)), groups)
    # The gate would take longer over the hour of healthy walks than all else here together.
    shorter = {name: examples for name, examples in groups.items() if name != "healthy"}
    yield from _figures(
        "gated Conv-LSTM", partial(stream, profile=Profile(model=conv_lstm)), shorter
    )
    yield from _figures("Iola", partial(stream, profile=Profile()), groups)


def _figures(
    model: str, find: Callable[[Example], Findings], groups: Mapping[str, Sequence[Example]]
) -> Iterator[Figure]:
    for name, examples in groups.items():
        trials = [Trial(example, find(example)) for example in examples]
        events = total(trial.events(TOLERANCE_S) for trial in trials)
        samples = total(trial.samples(TOLERANCE_S) for trial in trials)
        yield Figure(
            f"{model}, {name}",
            f"F1 {events.f1:.3f} (per sample {samples.f1:.3f}), "
            f"error {1000 * events.median_error_s:.0f} ms, "
            f"delay {1000 * events.median_delay_s:.0f} ms",
        )
