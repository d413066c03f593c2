"""The text of a table, from a plain file, a pipe, a gzip file or an app's zip."""

import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, cast

from iola.core.errors import IolaError, did_you_mean
from iola.text import SNIFF_BYTES, open_text

PIECE_CHARACTERS = 1 << 18
"""Text is parsed in pieces of this size, whose cells stay in the processor's cache."""
MAX_LINE_CHARACTERS = 100_000
MAX_CHARACTERS = 2_000_000_000
"""Eight hours of a 24-column export at 200 Hz come to 1.3 billion."""
MAX_LINES = 10_000_000
"""Nearly 14 hours at 200 Hz."""

_SAVE_AS_CSV = "Save or export it as CSV."
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": f"an Excel workbook. {_SAVE_AS_CSV}",
    b"PAR1": f"a Parquet file. {_SAVE_AS_CSV}",
    b"SQLite format": f"an SQLite database. {_SAVE_AS_CSV}",
    b"MThd": "a MIDI file, not a walk.",
    b"BZh9": "packed with bzip2. Unpack it first.",
    b"\xfd7zXZ": "packed with xz. Unpack it first.",
    b"7z\xbc\xaf": "packed with 7-Zip. Unpack it first.",
}
# The tables of an app's zip, best first: gravity included, then whatever acceleration there is.
_MEMBERS = ("^totalacceleration", "^accelerometer$", "^raw data$", "^acceler", "acc", "")


@dataclass(frozen=True, slots=True)
class Source:
    """`name` is for messages. Each piece is whole lines, but the last may lack its line feed."""

    name: str
    stem: str
    pieces: Iterator[str]


@contextmanager
def open_file(path: Path) -> Iterator[io.BufferedReader]:
    if path.is_dir():
        raise IolaError(f"{path} is a folder. Give one of the files in it.")
    try:
        with path.open("rb") as file:
            yield file
    except FileNotFoundError as error:
        siblings = (other.name for other in path.parent.glob("*"))
        raise IolaError(f"There is no file {path}.{did_you_mean(path.name, siblings)}") from error
    except MemoryError as error:
        raise IolaError(f"{path} does not fit in memory. Split it into shorter walks.") from error
    except OSError as error:
        raise IolaError(f"Cannot read {path}: {error.strerror or error}.") from error


@contextmanager
def open_source(file: io.BufferedReader, path: Path) -> Iterator[Source]:
    name, stem = str(path), path.stem
    start = file.peek(SNIFF_BYTES)
    with ExitStack() as stack:
        stream: IO[bytes] = file
        if start.startswith(b"PK\x03\x04"):
            member, stream = stack.enter_context(_zip_member(file, name))
            name, stem = f"{name} ({member})", PurePosixPath(member).stem
        elif start.startswith(b"\x1f\x8b"):
            stream = cast(IO[bytes], stack.enter_context(gzip.GzipFile(fileobj=file)))
        if stream is not file:
            stream = file = io.BufferedReader(_Unpacked(stream, name))
        start = file.peek(SNIFF_BYTES)[:SNIFF_BYTES]
        for signature, what in _OTHER_FORMATS.items():
            if start.startswith(signature):
                raise IolaError(f"{name} is {what}")
        yield Source(name, stem, _pieces(stack.enter_context(open_text(stream, start)), name))


class _Unpacked(io.RawIOBase):
    """A compressed stream. One that was cut off, as by a flat battery, simply ends there."""

    def __init__(self, stream: IO[bytes], name: str) -> None:
        self._stream, self._name = stream, name

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        try:
            data = self._stream.read1(len(buffer))  # type: ignore[attr-defined]
        except EOFError:
            return 0
        except (zlib.error, gzip.BadGzipFile) as error:
            raise IolaError(f"{self._name} is damaged ({error}). Copy it again.") from error
        buffer[: len(data)] = data
        return len(data)


@contextmanager
def _zip_member(file: IO[bytes], name: str) -> Iterator[tuple[str, IO[bytes]]]:
    import zipfile

    try:
        with zipfile.ZipFile(file) as archive:
            member = _best_member(
                [item.filename for item in archive.infolist() if item.file_size], name
            )
            with archive.open(member) as stream:
                yield member, stream
    except (zipfile.BadZipFile, RuntimeError, UnicodeError) as error:
        raise IolaError(
            f"Cannot unpack {name} ({error}). Unpack it, and give the table."
        ) from error


def _best_member(members: list[str], name: str) -> str:
    if "[Content_Types].xml" in members or "content.xml" in members:
        raise IolaError(f"{name} is a spreadsheet. {_SAVE_AS_CSV}")
    tables = [
        member
        for member in members
        if re.search(r"\.(csv|tsv|txt)$", member, re.I)
        and not re.search(
            r"(^|/)(\.|__MACOSX/|meta/|metadata|readme)|\.s(teps|pans)\.", member, re.I
        )
    ]
    for pattern in _MEMBERS:
        found = [each for each in tables if re.search(pattern, PurePosixPath(each).stem, re.I)]
        if len(found) == 1:
            return found[0]
        if found:
            raise IolaError(
                f"{name} holds several tables ({', '.join(found[:4])}). "
                "Unpack it, and give the accelerometer's."
            )
    raise IolaError(f"{name} holds no CSV table. Export the recording as CSV.")


def _pieces(text: IO[str], name: str) -> Iterator[str]:
    characters = lines = 0
    while piece := text.read(PIECE_CHARACTERS):
        rest = text.readline(MAX_LINE_CHARACTERS)
        piece += rest
        characters, lines = characters + len(piece), lines + piece.count("\n")
        if len(rest) == MAX_LINE_CHARACTERS:
            raise IolaError(
                f"{name}, line {lines + 1}: the line is over {MAX_LINE_CHARACTERS:,} characters "
                "long. A walk is a CSV table with one sample or footfall to a line."
            )
        if characters > MAX_CHARACTERS or lines > MAX_LINES:
            raise IolaError(
                f"{name} is over the limit of {MAX_LINES:,} lines or "
                f"{MAX_CHARACTERS // 10**9} GB of text. Split it into shorter walks."
            )
        yield piece
