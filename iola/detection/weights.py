"""The file that holds a model: a zip of numpy arrays and a JSON header, which can run no code."""

import io
import json
import math
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from iola.atomic import writing
from iola.core.errors import IolaError

FORMAT_VERSION = 1
MAX_BYTES = 200_000_000
"""Unpacked. Hundreds of times the largest model that Iola trains."""
MAX_ARRAYS = 1000
_HEADER = "iola.json"


@dataclass(frozen=True, slots=True, eq=False)
class Weights:
    """A model of one `kind`: float32 `arrays` by name, and `meta`, which is plain JSON values."""

    kind: str
    arrays: Mapping[str, NDArray[np.float32]]
    meta: Mapping[str, Any] = field(default_factory=dict)
    source: str = "The model"
    """What to call it in a message."""

    def array(self, name: str, *shape: int | None) -> NDArray[np.float32]:
        """The array, which must have this shape if one is given. None stands for any length."""
        if name not in self.arrays:
            raise self.damaged(f"it has no array {name}")
        found = self.arrays[name]
        if shape and (
            found.ndim != len(shape)
            or any(
                wanted not in (None, size) for wanted, size in zip(shape, found.shape, strict=True)
            )
        ):
            raise self.damaged(f"{name} has the shape {found.shape}")
        return found

    def number(
        self,
        name: str,
        low: float = -math.inf,
        high: float = math.inf,
        default: float | None = None,
    ) -> float:
        """A number from `meta`, which must lie in this range."""
        value = self.meta.get(name, default)
        if not isinstance(value, int | float) or not low <= value <= high:
            raise self.damaged(f"{name} must be a number from {low:g} to {high:g}")
        return float(value)

    def damaged(self, cause: str) -> IolaError:
        return IolaError(f"{self.source} is not a whole {self.kind} model: {cause}.")


def save_weights(
    path: Path, kind: str, arrays: Mapping[str, ArrayLike], meta: Mapping[str, Any] | None = None
) -> None:
    """The same model gives the same bytes. float16 stays as it is; all else becomes float32."""
    header = {"iola_weights": FORMAT_VERSION, "kind": kind, "meta": dict(meta or {})}
    members = {_HEADER: json.dumps(header, indent=1, sort_keys=True).encode()}
    for name in sorted(arrays):
        values, packed = np.asarray(arrays[name]), io.BytesIO()
        if not np.isfinite(values).all():
            raise IolaError(f"Cannot write {path}: training left {name} without finite values.")
        np.save(packed, values if values.dtype == np.float16 else values.astype(np.float32))
        members[f"{name}.npy"] = packed.getvalue()
    with writing(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)


def load_weights(path: Path) -> Weights:
    if not path.is_file():
        raise IolaError(f"There is no model at {path}. `iola train` makes one.")
    try:
        with zipfile.ZipFile(path) as archive:
            return _unpack(archive, str(path))
    except (
        OSError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error,
    ) as error:  # fmt: skip
        raise IolaError(
            f"{path} cannot be read as a model ({error}). Give an .npz file from `iola train`."
        ) from error


def _unpack(archive: zipfile.ZipFile, source: str) -> Weights:
    members = archive.infolist()
    if len(members) > MAX_ARRAYS or sum(member.file_size for member in members) > MAX_BYTES:
        raise ValueError(f"it holds over {MAX_ARRAYS:,} arrays or {MAX_BYTES:,} bytes")
    if any(member.compress_type > zipfile.ZIP_DEFLATED for member in members):
        raise ValueError("it is packed in an unknown way")
    if _HEADER not in archive.namelist():
        raise ValueError("it has no Iola header")
    contents = {member.filename: _read(archive, member) for member in members}
    header = json.loads(contents.pop(_HEADER))
    match header:
        case {"iola_weights": int(version)} if version > FORMAT_VERSION:
            raise ValueError(f"it is in format {version}, which needs a newer Iola")
        case {"iola_weights": int(), "kind": str(kind), "meta": dict(meta)}:
            arrays = {
                name.removesuffix(".npy"): _array(name, raw) for name, raw in contents.items()
            }
            return Weights(kind, arrays, meta, source)
    raise ValueError("its header is damaged")


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # Asking for the declared size bounds the memory that a member which lies about it can take.
    with archive.open(member) as file:
        return file.read(member.file_size)


def _array(name: str, raw: bytes) -> NDArray[np.float32]:
    """Reads the bytes that are there, and never allocates what the header merely claims."""
    file = io.BytesIO(raw)
    np.lib.format.read_magic(file)
    shape, fortran_order, dtype = np.lib.format.read_array_header_1_0(file)
    if dtype.kind != "f":
        raise ValueError(f"{name} does not hold real numbers")
    values = np.frombuffer(raw, dtype, offset=file.tell())
    if not np.isfinite(values).all():
        raise ValueError(f"{name} holds values that are not finite")
    return values.reshape(shape, order="F" if fortran_order else "C").astype(np.float32, order="C")
