"""Models that take minutes to train, kept between runs of the benchmarks."""

import os
import sys
from pathlib import Path
from typing import Any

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
    model: str, minutes: int, index: Path | None = None, name: str = "", **options: Any
) -> Path:
    """Weights from `index`, or else the real walks' `train` rows. An unfinished run is finished."""
    folder = runs_folder() / (name or model)
    announce(folder, minutes)
    resume = Run(model, (), folder).checkpoint.exists()
    index = index or data_folder() / "walks" / "index.csv"
    run = Run(model, (index,), folder, resume=resume, **options)
    train(run)
    return run.weights
