"""Writing files whole or not at all."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from iola.core.errors import IolaError


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """Yield a scratch file that takes the place of `path` only if the block succeeds."""
    if path.is_dir():
        raise IolaError(f"{path} is a folder. Give a file name to write to.")
    if path.exists() and not path.is_file():
        raise IolaError(f"{path} is not an ordinary file. Give a file name to write to.")
    if not path.parent.is_dir():
        raise IolaError(f"Cannot write {path}: there is no folder {path.parent}.")
    target = path.resolve()
    scratch = target.with_name(f".iola-{os.getpid()}-{secrets.token_hex(4)}.partial{path.suffix}")
    try:
        scratch.touch(exist_ok=False)
        yield scratch
        scratch.replace(target)
    except OSError as error:
        raise IolaError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        if scratch.exists():
            scratch.unlink()


def clear_scratch(folder: Path, process_id: int) -> None:
    """Remove what a process that was killed had half written there."""
    for scratch in folder.glob(f".iola-{process_id}-*.partial*"):
        scratch.unlink(missing_ok=True)


@contextmanager
def making_folder(path: Path) -> Iterator[None]:
    """A folder that had to be made is taken away again if nothing was left in it."""
    missing = [folder for folder in (path, *path.parents) if not folder.exists()]
    if not missing and not path.is_dir():
        raise IolaError(f"{path} is a file, but a folder is needed. Choose another name.")
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise IolaError(f"Cannot make the folder {path}: {error.strerror}.") from error
    try:
        yield
    finally:
        for folder in missing:
            with suppress(OSError):
                folder.rmdir()


def refuse_clashes(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Stop before an output would replace an input or another output, by any name or link."""
    read = {_identity(path) for path in inputs if path}
    written = set()
    for path in filter(None, outputs):
        identity = _identity(path)
        if identity in read:
            raise IolaError(f"{path} is an input, so it cannot be an output. Choose another name.")
        if identity in written:
            raise IolaError(f"{path} is given for two outputs. Give each its own name.")
        written.add(identity)


def _identity(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        return os.path.normcase(path.resolve())
    return status.st_dev, status.st_ino
