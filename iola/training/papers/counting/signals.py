"""Signals that come with nothing but a count of their steps."""

import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from tqdm import tqdm

from iola.analysis.counter import walk_signal
from iola.core.errors import IolaError
from iola.detection.recurrent import Frames
from iola.detection.weights import MAX_BYTES
from iola.training.corpus import Example, load_example
from iola.training.index import Recording, find_recordings


@dataclass(frozen=True, slots=True, eq=False)
class CountedSignal:
    recording: Recording
    signal: Frames
    steps: float


def load_signals(sources: Iterable[Path], use: str) -> list[CountedSignal]:
    """From tables of signals (.npz), and from walks whose index or labels give a count."""
    counted_signals = []
    for recording in tqdm(find_recordings(sources, use), "reading", leave=False, disable=None):
        if recording.path.suffix.lower() == ".npz":
            counted_signals += read_table(recording.path)
        elif recording.label_kind != "unlabelled":
            example = load_example(recording)
            if (steps := true_count(example)) is not None:
                counted_signals.append(CountedSignal(recording, walk_signal(example.walk), steps))
    if not counted_signals:
        raise IolaError(
            "No walk has a count of all its steps. Give an index.csv with the columns "
            "`recording` and `steps`."
        )
    return counted_signals


def true_count(example: Example) -> float | None:
    """Of both feet. None if there is no count, or if steps may lie outside the labelled spans."""
    recording = example.recording
    if recording.label_kind.endswith("bouts_only"):
        return None
    if recording.steps is not None:
        return recording.steps
    if not example.labelled:
        return None
    one_foot = len(example.feet) and (example.feet == "same").all()
    return len(example.times_s) * (2 if one_foot else 1)


def read_table(path: Path) -> list[CountedSignal]:
    """Zero-padded `signals` (n, frames) at the counter's rate, with their `lengths` and `steps`.

    The table names no people. Rows of equal length and count are taken for two sensors on one
    walk, and given one person, so that no split parts them.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise ValueError(f"it holds over {MAX_BYTES:,} bytes")
        with np.load(path, allow_pickle=False) as table:
            signals = table["signals"].astype(np.float32)
            lengths, counts = table["lengths"].astype(int), table["steps"].astype(float)
        if signals.ndim != 2 or not lengths.shape == counts.shape == signals.shape[:1]:
            raise ValueError("its arrays do not have one row for each walk")
        if not ((lengths > 0) & (lengths <= signals.shape[1]) & (counts >= 0)).all():
            raise ValueError("a length or a count is out of range")
        if not np.isfinite(signals).all() or not np.isfinite(counts).all():
            raise ValueError("it holds values that are not finite")
    except (
        EOFError, KeyError, MemoryError, OSError, RuntimeError, TypeError, ValueError,
        zipfile.BadZipFile, zlib.error,
    ) as error:  # fmt: skip
        raise IolaError(
            f"{path} cannot be read as a table of `signals`, `lengths` and `steps`: {error}."
        ) from error
    return [
        CountedSignal(
            Recording(path, f"{length} frames, {steps:g} steps"), signal[:length], float(steps)
        )
        for signal, length, steps in zip(signals, lengths, counts, strict=True)
    ]
