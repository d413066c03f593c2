"""Pyodide, which is Python for a browser: the pinned release, from npm or from a folder."""

import gzip
import hashlib
import os
import shutil
import subprocess
import tarfile
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from iola.atomic import writing
from iola.core.errors import IolaError

VERSION = "314.0.8"
"""Some releases crash on iPhones, and the site relies on how this one starts."""
SHA256 = {
    "pyodide.mjs": "1bb8cc14f9405aaa7cd4e00c12edd0a8539de9cc026618d6ee5a9663f367dc70",
    "pyodide.asm.mjs": "22514b8be6980e28a02c8b1d6387ce8dfe666fc4edf8d547cff5dce29ff4d972",
    "pyodide.asm.wasm": "e14d49ceca9b4a0e274ea918f3a898de2d3880b6e5573a6cfe1a2267ecc70329",
    "pyodide-lock.json": "5dc2fc119108bc148c7457dc86e7675b5c87e1cafd420b9c34c1eaef7b36c010",
    "python_stdlib.zip": "2bd3394a145bfbbe5bbc9d9d6ab9136abbb986c6fef6c142b3a2962227aa5c28",
}
PACKAGE = f"pyodide@{VERSION}"
MAX_BYTES = 20_000_000
NPM_S = 300
_BY_HAND = f"or unpack the npm package {PACKAGE} and give its folder with --pyodide."


def cache_folder() -> Path:
    from platformdirs import user_cache_path

    home = os.environ.get("IOLA_HOME")
    return Path(home, "cache") if home else user_cache_path("iola")


def find_runtime(folder: Path | None) -> dict[str, bytes]:
    """Its files by name, each checked against its hash."""
    if folder:
        inside = (folder, folder / "package", folder / "pyodide")
        return _read(next((each for each in inside if (each / "pyodide.mjs").is_file()), folder))
    cached = cache_folder() / f"pyodide-{VERSION}"
    with suppress(IolaError):
        return _read(cached)
    files = _from_npm()
    with suppress(OSError, IolaError):  # It is only fetched again.
        cached.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            with writing(cached / name) as scratch:
                scratch.write_bytes(content)
    return files


def for_any_host(files: Mapping[str, bytes]) -> dict[str, bytes]:
    """Not every host knows the types of .mjs and .wasm, or compresses what it sends."""
    served = {name.replace(".mjs", ".js"): content for name, content in files.items()}
    served["pyodide.asm.wasm.gzip"] = gzip.compress(served.pop("pyodide.asm.wasm"), 6, mtime=0)
    return served


def _read(folder: Path) -> dict[str, bytes]:
    files = {}
    for name in SHA256:
        if not (folder / name).is_file():
            raise IolaError(
                f"{folder} has no {name}. Give the folder of the npm package {PACKAGE}."
            )
        with (folder / name).open("rb") as file:
            files[name] = _checked(name, file.read(MAX_BYTES), str(folder))
    return files


def _checked(name: str, content: bytes, source: str) -> bytes:
    if hashlib.sha256(content).hexdigest() != SHA256[name]:
        raise IolaError(
            f"{name} from {source} has the wrong hash: it is damaged, or is not of {PACKAGE}."
        )
    return content


def _from_npm() -> dict[str, bytes]:
    if not (npm := shutil.which("npm")):
        raise IolaError(
            "A site needs Pyodide, which Iola gets through npm, and there is no npm here. "
            f"Install Node.js, {_BY_HAND}"
        )
    with tempfile.TemporaryDirectory() as scratch:
        try:
            subprocess.run(
                [npm, "pack", PACKAGE, "--ignore-scripts", "--prefer-offline", "--loglevel=error"],
                cwd=scratch, capture_output=True, check=True, timeout=NPM_S,
            )  # fmt: skip
            with tarfile.open(Path(scratch, f"pyodide-{VERSION}.tgz")) as archive:
                members = {name: archive.extractfile(f"package/{name}") for name in SHA256}
                return {
                    name: _checked(name, member.read(MAX_BYTES) if member else b"", "npm")
                    for name, member in members.items()
                }
        except (subprocess.SubprocessError, OSError, tarfile.TarError, KeyError, EOFError) as error:
            said = (getattr(error, "stderr", None) or b"").decode(errors="replace").strip()
            cause = said.splitlines()[0] if said else "it gave no whole package"
            raise IolaError(
                f"npm could not fetch Pyodide ({cause}). Check the network, {_BY_HAND}"
            ) from error
