"""The site's folder. Iola changes only files that it wrote there, and the page itself last."""

import json
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

from iola.atomic import making_folder, writing
from iola.core.errors import IolaError
from iola.stored import check_version

LEDGER = "iola-site.json"
"""Lists the files that Iola wrote."""
FORMAT_VERSION = 1
PAGE = "index.html"
_SCRATCH = ".iola-partial-"


def written_files(site: Path) -> set[str]:
    """Raises IolaError for a folder that holds anything but was not made by `iola publish`."""
    if site.exists() and not site.is_dir():
        raise IolaError(f"{site} is a file, but a folder is needed. Choose another name.")
    ledger = site / LEDGER
    if not ledger.is_file():
        # A fresh clone of the repository that hosts the site has only hidden files.
        if site.exists() and any(path.name[0] != "." for path in site.iterdir()):
            raise IolaError(
                f"{site} holds files that `iola publish` did not write. Give a new or empty folder."
            )
        return set()
    try:
        stored = json.loads(ledger.read_bytes())
        check_version(stored, "iola_site", FORMAT_VERSION)
        names = stored.get("files")
        if not isinstance(names, list) or not all(_is_inside(name, site) for name in names):
            raise ValueError("its list of files is damaged")
    except (ValueError, RecursionError) as error:
        raise IolaError(f"{ledger} cannot be read: {error}. Give a new or empty folder.") from error
    return set(names)


@contextmanager
def replacing_site(site: Path) -> Iterator[Path]:
    """Yield a scratch folder, whose files become the site only if the block succeeds."""
    old = written_files(site)
    with making_folder(site):
        scratch = site / f"{_SCRATCH}{secrets.token_hex(4)}"
        scratch.mkdir()
        try:
            yield scratch
            _move_in(scratch, site, old)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


def _move_in(scratch: Path, site: Path, old: set[str]) -> None:
    new = {path.relative_to(scratch).as_posix() for path in scratch.rglob("*") if path.is_file()}
    for name in sorted(new - old):
        if (site / name).exists() or not _is_inside(name, site):
            raise IolaError(f"{site / name} was not written by `iola publish`. Move it away.")
    _keep_ledger(site, old | new)
    for name in sorted(new, key=PAGE.__eq__):
        (site / name).parent.mkdir(parents=True, exist_ok=True)
        (scratch / name).replace(site / name)
    for name in old - new:
        (site / name).unlink(missing_ok=True)
        with suppress(OSError):
            for folder in PurePosixPath(name).parents[:-1]:
                (site / folder).rmdir()
    _keep_ledger(site, new)


def _keep_ledger(site: Path, names: set[str]) -> None:
    with writing(site / LEDGER) as scratch:
        stored = {"iola_site": FORMAT_VERSION, "files": sorted(names)}
        scratch.write_text(json.dumps(stored, indent=1) + "\n", encoding="utf-8")


def _is_inside(name: object, site: Path) -> bool:
    return isinstance(name, str) and site.resolve() in (site / name).resolve().parents
