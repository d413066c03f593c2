"""Models that take minutes to train, kept between runs of the benchmarks."""

import os
import sys
from pathlib import Path

from benchmarks.figure import Skipped, data_folder
from iola.training.run import Run, train


def runs_folder() -> Path:
    return Path(os.environ.get("IOLA_RUNS") or Path(__file__).parent.parent / "runs")


def need_torch() -> None:
    try:
        import torch
    except ImportError as error:
        raise Skipped("needs torch") from error
    torch.set_num_threads(1)


def announce(folder: Path, minutes: int) -> None:
    news = "Reusing" if folder.exists() else f"Training for about {minutes} minutes into"
    print(f"{news} {folder}", file=sys.stderr)


def trained(
    model: str, minutes: int, *, epochs: int | None = None, bf16: bool = True, quick: bool = False
) -> Path:
    """Weights from the `train` rows of the real walks. An unfinished run is finished first."""
    folder = runs_folder() / model
    announce(folder, minutes)
    resume = Run(model, (), folder).checkpoint.exists()
    index = data_folder() / "walks" / "index.csv"
    run = Run(model, (index,), folder, epochs=epochs, resume=resume, bf16=bf16, quick=quick)
    train(run)
    return run.weights
