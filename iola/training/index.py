"""Finding recordings: in files, in folders, or in an index.csv that says who walked each."""

import csv
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import TypeVar

from iola.core.errors import IolaError
from iola.core.observations import Placement
from iola.sound_file import SUFFIXES as SOUND_SUFFIXES
from iola.text import quoted, read_text

INDEX_NAME = "index.csv"
MAX_INDEX_BYTES = 50_000_000
WALK_ENDINGS = (".csv.gz", ".csv", ".tsv", *sorted(SOUND_SUFFIXES))
LABEL_ENDINGS = (".steps.csv", ".spans.csv")
LIMBS = {
    "foot": ("shoe", "foot", "ankle"),
    "shin": ("shin", "shank"),
    "thigh": ("thigh", "pocket"),
    "arm": ("arm", "wrist", "hand"),
}
"""With the words by which an index may name each."""
_Row = TypeVar("_Row")


@dataclass(frozen=True, slots=True)
class Recording:
    """A recording, and what its index says of it. One with no index is a person of its own."""

    path: Path
    person: str
    set: str = ""
    placement: Placement = "auto"
    activity: str = ""
    label_kind: str = ""
    span_s: tuple[float, float] = (0.0, math.inf)
    steps: float | None = None
    """Of both feet."""
    use: str = ""
    site: str = ""
    """Where the sensor was worn, in the index's own words."""

    @property
    def limb(self) -> str:
        """One of `LIMBS`, or else `trunk`. Empty if the index does not say."""
        return _limb(self.site)

    @property
    def group(self) -> str:
        """The heading under which its results are given."""
        return f"{self.set} {self.activity}".strip() or "all"

    @property
    def is_sound(self) -> bool:
        return self.path.suffix.lower() in SOUND_SUFFIXES

    @property
    def stepless(self) -> bool:
        """Known to hold no steps, as opposed to having no labels."""
        return self.label_kind == "negative_no_steps"


def find_recordings(sources: Iterable[Path], use: str) -> list[Recording]:
    """Rows marked for a `use` other than this one (`train` or `test`) are left out.

    A file that is named by itself is always taken.
    """
    found: dict[Path, Recording] = {}
    for source in sources:
        recordings = _recordings_at(source)
        if source.is_dir() or source.name.lower() == INDEX_NAME:
            if not recordings:
                raise IolaError(f"{source} holds no recordings.")
            recordings = [recording for recording in recordings if recording.use in ("", use)]
            if not recordings:
                raise IolaError(f"The index marks no recording in {source} for `{use}`.")
        found |= {recording.path.resolve(): recording for recording in recordings}
    return list(found.values())


def read_index(path: Path) -> list[Recording]:
    if not has_column(path, "recording"):
        raise IolaError(f"{path} has no `recording` column.")
    return read_rows(path, "recording", lambda cells: _recording(cells, path.parent))


def has_column(path: Path, column: str) -> bool:
    return path.is_file() and bool(_from_header(path, column)[1])


def read_rows(path: Path, column: str, make: Callable[[Mapping[str, str]], _Row]) -> list[_Row]:
    """Of the table whose header has this column. A ValueError from `make` is given its line."""
    skipped, lines = _from_header(path, column)
    rows = csv.reader(lines, delimiter=max(",;\t|", key=lines[0].count), skipinitialspace=True)
    try:
        columns = [re.sub(r"[\s-]+", "_", name.strip().lower()) for name in next(rows)]
        cells = ([cell.strip() for cell in row[: len(columns)]] for row in rows)
        filled = (row for row in cells if any(row) and not row[0].startswith("#"))
        return [make(dict(zip_longest(columns, row, fillvalue=""))) for row in filled]
    except (ValueError, csv.Error) as error:
        raise IolaError(f"{path}, line {skipped + rows.line_num}: {error}.") from error


def _from_header(path: Path, column: str) -> tuple[int, list[str]]:
    """How many lines come before it, as a spreadsheet's title may, and the rest."""
    lines = read_text(path, MAX_INDEX_BYTES).splitlines()
    cell = re.compile(rf'(^|[,;\t|])[\s"]*{column}[\s"]*($|[,;\t|])', re.IGNORECASE)
    skipped = next((index for index, line in enumerate(lines) if cell.search(line)), len(lines))
    return skipped, lines[skipped:]


def _recordings_at(source: Path) -> list[Recording]:
    if not source.exists():
        raise IolaError(f"There is no file or folder at {source}.")
    if source.name.lower() == INDEX_NAME:
        return read_index(source)
    if (source / INDEX_NAME).is_file():
        return read_index(source / INDEX_NAME)
    place = source.resolve()
    # An index lies beside its recordings, or beside the folders of its sets.
    for folder in place.parents[: 1 if source.is_dir() else 2]:
        if has_column(folder / INDEX_NAME, "recording"):
            rows = read_index(folder / INDEX_NAME)
            if listed := [row for row in rows if row.path.resolve().is_relative_to(place)]:
                return listed
    return list(_unlisted(source))


def _unlisted(source: Path) -> Iterator[Recording]:
    if not source.is_dir():
        yield Recording(source, str(source))
        return
    for path in sorted(source.iterdir()):
        name = path.name.lower()
        if name.startswith("."):
            continue
        if (path / INDEX_NAME).is_file():
            yield from read_index(path / INDEX_NAME)
        elif path.is_dir() and not path.is_symlink():
            yield from _unlisted(path)
        elif name.endswith(WALK_ENDINGS) and not name.endswith(LABEL_ENDINGS):
            yield Recording(path, str(path))


def _recording(cells: Mapping[str, str], folder: Path) -> Recording:
    name = folder / cells.get("set", "") / cells.get("recording", "")
    paths = (Path(f"{name}{ending}") for ending in ("", *WALK_ENDINGS))
    path = next((path for path in paths if path.is_file()), None)
    if path is None:
        raise ValueError(f"there is no recording {name}")
    use, kind = cells.get("use", "").lower(), cells.get("label_kind", "").lower()
    if "use" in cells and use not in ("train", "test"):
        raise ValueError(f"use is {quoted(cells['use'])}, but must be train or test")
    site = cells.get("placement", "").lower()
    from_s, to_s = _number(cells, "label_from_s") or 0.0, _number(cells, "label_to_s")
    if to_s is not None and to_s < from_s:
        raise ValueError("label_to_s is before label_from_s")
    steps = None if kind == "unlabelled" else _number(cells, "steps")
    if not re.fullmatch(r"[+-]?\d*([.,]0{1,2})?", cells.get("steps", "")):
        raise ValueError(
            f"steps is {quoted(cells['steps'])}: write a whole number, in digits alone"
        )
    if steps is not None and steps < 0:
        raise ValueError("steps cannot be negative")
    return Recording(
        path,
        person=cells.get("subject") or cells.get("person") or str(path),
        set=cells.get("set", ""),
        placement=_placement(site),
        activity=cells.get("activity", ""),
        label_kind=kind,
        span_s=(from_s, math.inf if to_s is None else to_s),
        steps=steps and steps * (2 if kind.endswith("same_foot_only") else 1),
        use=use,
        site=site,
    )


def _limb(site: str) -> str:
    named = (limb for limb, words in LIMBS.items() if any(word in site for word in words))
    return next(named, "" if site in ("", "auto") else "trunk")


def _placement(site: str) -> Placement:
    """A shin feels its own foot land, as a shoe does."""
    if not (limb := _limb(site)):
        return "auto"
    return "shoe" if limb in ("foot", "shin") else "body"


def _number(cells: Mapping[str, str], column: str) -> float | None:
    if not (cell := cells.get(column)):
        return None
    try:
        number = float(cell.replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"{column} is {quoted(cell)}, which is not a number")
    return number
