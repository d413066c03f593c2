"""The picture that `iola evaluate --plot` draws."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from iola.atomic import writing
from iola.core.errors import IolaError
from iola.training.findings import Trial
from iola.training.scoring import total, within
from iola.training.tables import SWEEP_MS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

EXCERPT_S = 12.0
REACH_S = SWEEP_MS[-1] / 1000


def plot_trials(trials: Sequence[Trial], path: Path) -> None:
    if not trials:
        raise IolaError("There is nothing to plot: that needs a detector and labelled footfalls.")
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        raise IolaError("--plot needs matplotlib: pip install 'iola[plot]'.") from error
    figure = Figure(figsize=(12, 7), layout="constrained")
    axes = figure.subplot_mosaic([["sweep", "error", "delay"], ["walk"] * 3])
    for name, scoring in (("events", Trial.events), ("per sample", Trial.samples)):
        f1s = [total(scoring(trial, ms / 1000) for trial in trials).f1 for ms in SWEEP_MS]
        axes["sweep"].plot(SWEEP_MS, f1s, marker=".", label=name)
    axes["sweep"].set(xlabel="tolerance (ms)", ylabel="F1", ylim=(0, 1.02))
    axes["sweep"].legend()
    hits = total(trial.events(REACH_S) for trial in trials)
    axes["error"].hist(1000 * hits.errors_s, bins=50)
    axes["error"].set(xlabel="detected minus true (ms)", ylabel="footfalls")
    axes["delay"].hist(1000 * hits.delays_s, bins=50)
    axes["delay"].set(xlabel="known after (ms)")
    _excerpt(axes["walk"], min(trials, key=lambda trial: trial.events(REACH_S).f1))
    with writing(path) as scratch:
        figure.savefig(scratch)


def _excerpt(axes: "Axes", trial: Trial) -> None:
    span_s = trial.true_s[0] - 1, trial.true_s[0] - 1 + EXCERPT_S
    found = trial.findings
    times_s, signal, confidence = found.trace[within(found.trace[:, 0], span_s)].T
    axes.plot(times_s, signal / (abs(signal).max(initial=0) or 1), color="0.75", label="signal")
    axes.plot(times_s, confidence, label="confidence")
    axes.axhline(found.threshold, linestyle=":", label="threshold")
    for name, marks_s, height, style in (
        ("true", trial.true_s, 1.14, "kv"),
        ("detected", found.times_s, 1.06, "r^"),
    ):
        axes.plot(marks_s, [height] * len(marks_s), style, label=name)
    axes.set(xlim=span_s, xlabel="time (s)")
    axes.set_title(f"The worst walk: {trial.example.recording.path.name}", parse_math=False)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
