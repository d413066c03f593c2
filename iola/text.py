"""Text as people save it: any Unicode form or a Windows code page, with any line ending."""

import codecs
import io
from pathlib import Path
from typing import IO

from iola.core.errors import IolaError

SNIFF_BYTES = 512
"""Enough of a file's start to tell its format and encoding."""

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "iola-western"
_QUOTED_CHARACTERS = 40


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not UTF-8 are read as Windows-1252, so one pass serves both."""
    assert isinstance(error, UnicodeDecodeError)
    # The few bytes that the code page lacks are kept as they are, for other code pages use them.
    strays = error.object[error.start : error.end]
    return "".join(
        bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in strays
    ), error.end


codecs.register_error(_WESTERN, _as_western)


def _encoding(start: bytes) -> tuple[str, str]:
    """The encoding of a text that starts so, and its error handler."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding, "replace"
    # Unmarked UTF-16: every other byte of Latin text is zero.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le", "replace"
    return "utf-8-sig", _WESTERN


def open_text(stream: IO[bytes], start: bytes) -> IO[str]:
    """Decode a stream whose first bytes are `start`. Every line ends in a line feed alone."""
    return io.TextIOWrapper(stream, *_encoding(start))


def decode(data: bytes) -> str:
    return open_text(io.BytesIO(data), data[:SNIFF_BYTES]).read()


def read_bytes(path: Path, limit_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit_bytes + 1)
    except OSError as error:
        raise IolaError(f"Cannot read {path}: {error.strerror or error}.") from error
    if len(data) > limit_bytes:
        raise IolaError(f"{path} is larger than the limit of {limit_bytes // 1000:,} kB.")
    return data


def read_text(path: Path, limit_bytes: int) -> str:
    """The whole of a small text file."""
    return decode(read_bytes(path, limit_bytes))


def first_guessed_line(data: bytes) -> int | None:
    """The first line that is not Unicode, and so is read in a code page that may be wrong."""
    try:
        if _encoding(data[:SNIFF_BYTES])[1] == _WESTERN:
            data.decode()
    except UnicodeDecodeError as error:
        return len(data[: error.start + 1].splitlines())
    return None


def quoted(value: object) -> str:
    """A user's value, made short and safe to show in a message."""
    text = str(value)
    if len(text) > _QUOTED_CHARACTERS:
        text = text[:_QUOTED_CHARACTERS] + "..."
    return '"' + "".join(char if char.isprintable() else "?" for char in text) + '"'
