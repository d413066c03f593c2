"""An MP3 that does not state its length.

libsndfile guesses it from the first frame and the size of the file, and reads no further. With a
variable bit rate, that can cut off most of a track.
"""

import io
import os
from pathlib import Path
from typing import Any

ID3_HEADER_BYTES = 10
FIRST_FRAME_BYTES = 200
BIT_RATE_RANGE = 20
"""The highest bit rate over the lowest."""


def states_length(path: Path) -> bool:
    with path.open("rb") as file:
        header = file.read(ID3_HEADER_BYTES)
        if header.startswith(b"ID3"):
            file.seek(sum(byte << 7 * at for at, byte in enumerate(header[:5:-1])), os.SEEK_CUR)
        frame = file.read(FIRST_FRAME_BYTES)
    return b"Xing" in frame or b"Info" in frame


class Overstated(io.FileIO):
    """Seems so large that no guess falls short, yet reading stops at its true end."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._size = os.fstat(self.fileno()).st_size

    @property
    def is_near_end(self) -> bool:
        """Where bytes that are not sound are a tag, and no damage."""
        return self.tell() > 0.9 * self._size

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        if whence == os.SEEK_END:
            return super().seek(BIT_RATE_RANGE * self._size + offset)
        return super().seek(offset, whence)

    def readinto(self, buffer: Any, /) -> int:
        if self.tell() <= self._size:
            return super().readinto(buffer) or 0
        # The decoder looks for a tag at what it takes for the end.
        buffer[:] = bytes(len(buffer))
        self.seek(len(buffer), os.SEEK_CUR)
        return len(buffer)
