"""The text of a table, from a plain file, a pipe, a gzip file, a zip, JSON or a workbook."""

import gzip
import io
import re
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, TYPE_CHECKING, cast

from iola.core.errors import IolaError, did_you_mean
from iola.text import SNIFF_BYTES, decode, open_text, quoted
from iola.walks.other_formats import refuse_archive, refuse_binary, refuse_markup
from iola.walks.sheets import Worksheet, best_named

if TYPE_CHECKING:
    import zipfile

PIECE_CHARACTERS = 1 << 18
"""Text is parsed in pieces of this size, whose cells stay in the processor's cache."""
MAX_LINE_CHARACTERS = 100_000
MAX_CHARACTERS = 2_000_000_000
"""Eight hours of a 24-column export at 200 Hz come to 1.3 billion."""
MAX_LINES = 10_000_000
"""Nearly 14 hours at 200 Hz."""

_JSON = re.compile(r'\s*(\{\s*("|\}|$)|\[\s*([\[{"\]]|$|-?[\d.eE+-]+\s*(,|\]\s*$|$)))')
_XLS = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True, slots=True)
class Source:
    """`name` is for messages. Each piece is whole lines, but the last may lack its line feed."""

    name: str
    stem: str
    pieces: Iterator[str]
    delimiter: str = ""
    """Empty if it has to be found."""
    titles: Sequence[str] = ()
    notes: Sequence[str] = ()
    place: Callable[[int], str] = "line {}".format
    """Where a line is, in the file's own terms."""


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
            archive = stack.enter_context(_open_zip(file, name))
            if "xl/workbook.xml" in archive.NameToInfo:
                from iola.walks.workbook import read_xlsx

                yield _from_sheet(read_xlsx(archive, name), name, stem, "row {}".format)
                return
            member = _best_member([it.filename for it in archive.infolist() if it.file_size], name)
            stream = stack.enter_context(archive.open(member))
            name, stem = f"{name} ({member})", PurePosixPath(member).stem
        elif start.startswith(b"\x1f\x8b"):
            stream = cast(IO[bytes], stack.enter_context(gzip.GzipFile(fileobj=file)))
        if stream is not file:
            stream = file = io.BufferedReader(_Unpacked(stream, name))
        start = file.peek(SNIFF_BYTES)[:SNIFF_BYTES]
        if start.startswith(_XLS):
            from iola.walks.workbook import read_xls

            yield _from_sheet(read_xls(stream, name), name, stem, "row {}".format)
            return
        yield _from_text(stack.enter_context(open_text(stream, start)), start, name, stem)


def _from_text(text: IO[str], start: bytes, name: str, stem: str) -> Source:
    refuse_binary(start, name)
    opening = decode(start)
    refuse_markup(opening, name)
    if not _JSON.match(re.sub(r"(?m)^\s*(//|#|```).*", "", opening)):
        return Source(name, stem, _pieces(text, name))
    from iola.walks.json_export import read_json

    sheet = read_json(text, name)
    return _from_sheet(sheet, name, stem, lambda line: f"record {line - sheet.headed}")


def _from_sheet(sheet: Worksheet, name: str, stem: str, place: Callable[[int], str]) -> Source:
    others = ", ".join(map(quoted, sheet.passed_over[:4]))
    notes = [f"{name}: read {quoted(sheet.name)}, and not {others}. To change that, put it first."]
    name = f"{name} ({quoted(sheet.name)[1:-1]})" if sheet.name else name
    pieces = _joined(sheet, name)
    return Source(name, sheet.name or stem, pieces, "\t", sheet.titles, notes * bool(others), place)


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
def _open_zip(file: IO[bytes], name: str) -> Iterator["zipfile.ZipFile"]:
    import lzma
    import zipfile

    try:
        with zipfile.ZipFile(file) as archive:
            yield archive
    except (
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
        EOFError,
        RuntimeError,
        UnicodeError,
    ) as error:
        raise IolaError(
            f"Cannot unpack {name} ({error}). Unpack it, and give the table."
        ) from error


def _best_member(members: list[str], name: str) -> str:
    refuse_archive(members, name)
    aside = r"(^|/)(\.|__MACOSX/|meta/|metadata|readme)|\.s(teps|pans)\.|\.iola\.json"
    members = [member for member in members if not re.search(aside, member, re.I)]
    for suffixes in ((".csv", ".tsv", ".txt"), (".json", ".jsonl", ".xls")):
        tables = [member for member in members if member.lower().endswith(suffixes)]
        found = [tables[at] for at in best_named([PurePosixPath(each).stem for each in tables])]
        if len(found) == 1:
            return found[0]
        if found:
            raise IolaError(
                f"{name} holds several tables ({', '.join(found[:4])}). "
                "Unpack it, and give the accelerometer's."
            )
    held = f", only {', '.join(map(quoted, members[:4]))}" if members else ""
    raise IolaError(f"{name} holds no CSV table{held}. Unpack it, or export the recording as CSV.")


def _pieces(text: IO[str], name: str) -> Iterator[str]:
    characters = lines = 0
    while piece := text.read(PIECE_CHARACTERS):
        rest = text.readline(MAX_LINE_CHARACTERS)
        piece += rest
        lines += piece.count("\n")
        if len(rest) == MAX_LINE_CHARACTERS:
            raise IolaError(
                f"{name}, line {lines + 1}: the line is over {MAX_LINE_CHARACTERS:,} characters "
                "long. A walk is a CSV table with one sample or footfall to a line."
            )
        _refuse_if_over(characters := characters + len(piece), lines, name)
        yield piece


def _joined(sheet: Worksheet, name: str) -> Iterator[str]:
    piece, size, characters = [], 0, 0
    for lines, line in enumerate(sheet.lines, 1):
        piece.append(line + "\n")
        if (size := size + len(line) + 1) >= PIECE_CHARACTERS:
            _refuse_if_over(characters := characters + size, lines, name)
            yield "".join(piece)
            piece, size = [], 0
    yield "".join(piece)


def _refuse_if_over(characters: int, lines: int, name: str) -> None:
    if characters > MAX_CHARACTERS or lines > MAX_LINES:
        raise IolaError(
            f"{name} is over the limit of {MAX_LINES:,} lines or "
            f"{MAX_CHARACTERS // 10**9} GB of text. Split it into shorter walks."
        )
