"""The last release, for figures that are set beside it."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.figure import Skipped

RELEASE = "123be66"


@contextmanager
def release_tree() -> Iterator[Path]:
    """The checkout that IOLA_RELEASE names, or else one unpacked from this repository."""
    if given := os.environ.get("IOLA_RELEASE"):
        yield Path(given).resolve()
        return
    with tempfile.TemporaryDirectory() as folder:
        try:
            root = Path(__file__).parent.parent
            archive = subprocess.run(
                ["git", "archive", RELEASE], cwd=root, capture_output=True, check=True
            )
            subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
        except (OSError, subprocess.CalledProcessError) as error:
            raise Skipped(f"set IOLA_RELEASE to a checkout of {RELEASE}") from error
        yield Path(folder)
