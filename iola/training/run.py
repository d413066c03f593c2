"""What `iola train` was asked to do, and which function does it for each model."""

import pkgutil
from dataclasses import dataclass
from pathlib import Path

from iola.core.errors import IolaError

PAPER_KINDS = ("logistic", "cnn", "conv-lstm")
COUNTERS = ("counter", "plain-counter")
LISTENERS = ("microphone", "canrun", "gait")
TRAINERS = {
    "iola": "iola.training.footfall.train:train",
    **dict.fromkeys(PAPER_KINDS, "iola.training.papers.tasks:train"),
    **dict.fromkeys(COUNTERS, "iola.training.papers.counting.task:train"),
    "microphone": "iola.training.microphone.train:microphone",
    "canrun": "iola.training.microphone.train:canrun",
    "triage": "iola.training.microphone.train:triage",
    "gait": "iola.training.microphone.train:gait",
}
"""Each takes a `Run`. They are named, not imported, because they need torch."""


@dataclass(frozen=True, slots=True)
class Run:
    model: str
    sources: tuple[Path, ...]
    folder: Path
    seed: int = 0
    epochs: int | None = None
    """None leaves it to the model."""
    resume: bool = False
    bf16: bool = False
    triage: bool = False
    """Leave out the sound clips that triage ranks as bad."""
    quick: bool = False
    """Train a counter by Iola's recipe, not the paper's."""
    start_from: Path | None = None
    """A footfall model to go on from, which also times the steps that have no exact labels."""
    as_published: bool = False
    """Train one of `PAPER_KINDS` by the paper's recipe, not Iola's."""

    @property
    def weights(self) -> Path:
        return self.folder / "model.npz"

    @property
    def checkpoint(self) -> Path:
        return self.folder / "checkpoint.npz"

    @property
    def log(self) -> Path:
        return self.folder / "log.csv"


def train(run: Run) -> None:
    """Train the model, leaving its best weights at `run.weights`."""
    if run.triage and run.model not in LISTENERS:
        raise IolaError(
            f"--triage ranks sound clips, so it needs --model {' or '.join(LISTENERS)}."
        )
    if run.quick and run.model not in COUNTERS:
        raise IolaError(f"--quick is a recipe for --model {' or '.join(COUNTERS)}.")
    if run.as_published and run.model not in PAPER_KINDS:
        raise IolaError(f"--as-published is a recipe for --model {' or '.join(PAPER_KINDS)}.")
    if run.start_from and run.model != "iola":
        raise IolaError("--start-from goes on from a footfall model, so it needs --model iola.")
    if run.folder.exists() and not run.folder.is_dir():
        raise IolaError(f"{run.folder} is a file. Give -o a folder for the run.")
    if not run.resume and any(path.exists() for path in (run.weights, run.checkpoint, run.log)):
        raise IolaError(
            f"{run.folder} already holds a run. Add --resume to carry on, or give -o a new folder."
        )
    try:
        import torch
    except ImportError as error:
        raise IolaError("Training needs torch: pip install 'iola[train]'.") from error
    torch.manual_seed(run.seed)
    pkgutil.resolve_name(TRAINERS[run.model])(run)
