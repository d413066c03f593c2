"""What a benchmark reports, and where it finds the real recordings."""

import os
from dataclasses import dataclass
from pathlib import Path


class Skipped(Exception):
    """A benchmark cannot run here. The message says what it needs."""


@dataclass(frozen=True)
class Figure:
    what: str
    measured: str
    target: str = ""
    met: bool | None = None


def data_folder() -> Path:
    folder = os.environ.get("IOLA_DATA")
    if not folder:
        raise Skipped("set IOLA_DATA to the folder of real recordings")
    return Path(folder).resolve()
