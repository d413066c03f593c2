"""Writes a performance's sound as WAV, FLAC, Ogg or MP3, a little at a time."""

import struct
import zlib
from collections.abc import Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

import numpy as np
import soundfile
from numpy.typing import NDArray

from iola.arrays import Audio
from iola.audio.block import Block
from iola.core.errors import IolaError

# At 24 bits rounding lies under any converter's noise, so there is no dither: silence stays silent
# and an unwarped stem comes out as it went in. The lossy formats run at 150 to 190 kbit/s.
FORMATS: dict[str, dict[str, Any]] = {
    ".wav": {"format": "WAV", "subtype": "PCM_24"},
    ".flac": {"format": "FLAC", "subtype": "PCM_24"},
    ".ogg": {"format": "OGG", "subtype": "VORBIS", "compression_level": 0.4},
    ".mp3": {"format": "MP3", "compression_level": 0.2, "bitrate_mode": "VARIABLE"},
}
CHUNK_FRAMES = 1 << 15
"""Encoders always get this much at once, so the file does not depend on the size of the blocks."""
WAV_MAX_FRAMES = (2**32 - 1024) // 6
"""A WAV file counts its bytes in 32 bits, which lasts four hours at 48 kHz."""
ENDING_S = 600
"""Room for the music that follows the end of a walk."""
NOT_SAVED = "the sound could not be saved; the disk may be full"
OGG_SERIAL = b"Iola"
_BITS_REVERSED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def check_audio_name(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise IolaError(
            f"Cannot write sound as {path.suffix or 'a file with no extension'}. "
            f"End the output's name with one of {', '.join(FORMATS)}."
        )


class AudioFile:
    """Stereo sound in the format that the name asks for. The same sound gives the same bytes.

    Give `walk_s` if it is known: a WAV file that may pass 4 GB is then written as RF64.
    """

    def __init__(
        self,
        path: Path,
        rate_hz: int,
        *,
        walk_s: float = 0.0,
        encoding: Mapping[str, Any] | None = None,
    ) -> None:
        check_audio_name(path)
        self._path = path
        encoding = {**FORMATS[path.suffix.lower()], **(encoding or {})}
        if encoding["format"] == "WAV" and (walk_s + ENDING_S) * rate_hz > WAV_MAX_FRAMES:
            encoding["format"] = "RF64"
        with _as_os_error():
            self._file = soundfile.SoundFile(path, "w", rate_hz, 2, **encoding)
        self._chunk, self._spare = np.empty((2, CHUNK_FRAMES, 2), np.float32)
        self._filled = self._frames = 0
        # Encoding goes on beside the making of the next chunk.
        self._encoder = ThreadPoolExecutor(1)
        self._encoding: Future[None] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: type[BaseException] | None, *_: object) -> None:
        with _as_os_error(), self._file, self._encoder:
            if error_type is None:
                self._flush().result()
        if error_type is None and self._file.frames:
            _check_whole(self._path, self._file.frames)
        if error_type is None and self._file.format == "OGG":
            _fix_ogg_serial(self._path)

    def write(self, block: Block) -> None:
        self.write_audio(block.audio)

    def write_audio(self, audio: Audio) -> None:
        while len(audio):
            count = min(len(audio), CHUNK_FRAMES - self._filled)
            self._chunk[self._filled : self._filled + count] = audio[:count]
            self._filled += count
            audio = audio[count:]
            if self._filled == CHUNK_FRAMES:
                self._flush()

    def _flush(self) -> Future[None]:
        self._frames += self._filled
        if self._file.format == "WAV" and self._frames > WAV_MAX_FRAMES:
            raise IolaError("This walk is too long for a WAV file. Write it as .flac instead.")
        if self._encoding:
            self._encoding.result()
        self._encoding = self._encoder.submit(self._encode, self._chunk[: self._filled])
        self._chunk, self._spare, self._filled = self._spare, self._chunk, 0
        return self._encoding

    def _encode(self, chunk: Audio) -> None:
        with _as_os_error():
            self._file.write(_as_integers(chunk) if self._file.subtype == "PCM_24" else chunk)


def _as_integers(audio: Audio) -> NDArray[np.int32]:
    """24 bits, at the top of 32. libsndfile takes several times as long. `audio` is spent."""
    audio *= 2**23
    np.rint(audio.clip(-(2**23), 2**23 - 1, out=audio), out=audio)
    audio *= 2**8
    return audio.astype(np.int32)


@contextmanager
def _as_os_error() -> Iterator[None]:
    """soundfile reports a short write by a failed assertion, and other faults in its own way."""
    try:
        yield
    except (soundfile.LibsndfileError, AssertionError) as error:
        raise OSError(NOT_SAVED) from error


def _check_whole(path: Path, frames: int) -> None:
    """An encoder writes its last bytes as it closes, and does not say if that failed."""
    with _as_os_error():
        if not len(soundfile.read(path, start=frames - 1)[0]):
            raise OSError(NOT_SAVED)


def _fix_ogg_serial(path: Path) -> None:
    """The encoder stamps each page with a random number. Put a fixed one in its place."""
    with path.open("r+b") as file:
        while header := file.read(27):
            sizes = file.read(header[26])
            page = bytearray(header + sizes + file.read(sum(sizes)))
            page[14:18], page[22:26] = OGG_SERIAL, bytes(4)
            # Ogg's checksum is zlib's, with the bits in the other order and no inversions.
            mirrored = zlib.crc32(page.translate(_BITS_REVERSED), 0xFFFFFFFF) ^ 0xFFFFFFFF
            page[22:26] = struct.pack(">I", mirrored).translate(_BITS_REVERSED)
            file.seek(-len(page), 1)
            file.write(page)
