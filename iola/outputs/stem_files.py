"""Writes each stem to a file of its own. All start at time 0, and together they are the mix."""

import re
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

import numpy as np

from iola.audio.block import Block
from iola.core.song import Song
from iola.outputs.audio_file import AudioFile

LONGEST_NAME = 60
WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)


def stem_paths(song: Song, folder: Path, suffix: str, *extra: str) -> dict[str, Path]:
    """A file for each stem name. Names are the composer's text, so they are made safe first."""
    paths: dict[str, Path] = {}
    taken: set[str] = set()
    for stem in dict.fromkeys([*(stem.name for stem in song.stems()), *extra]):
        name = re.sub(r"[^\w -]", "_", stem)[:LONGEST_NAME].strip() or "stem"
        while name.casefold() in taken or WINDOWS_DEVICES.fullmatch(name):
            name += "_"
        taken.add(name.casefold())
        paths[stem] = folder / f"{name}{suffix}"
    return paths


class StemFiles:
    def __init__(self, paths: Mapping[str, Path], rate_hz: int, walk_s: float) -> None:
        with ExitStack() as stack:
            self._files = {
                stem: stack.enter_context(AudioFile(path, rate_hz, walk_s=walk_s))
                for stem, path in paths.items()
            }
            self._stack = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: Any) -> None:
        self._stack.__exit__(*error)

    def write(self, block: Block) -> None:
        silence = np.zeros_like(block.audio)
        for stem, file in self._files.items():
            file.write_audio(block.stems.get(stem, silence))
