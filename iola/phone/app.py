"""The player: its scripts, its Python, its model and its page."""

import html
import io
import os
import re
import zipfile
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from iola.core.sensing.features import DIVISORS
from iola.detection.motion import MotionDetector
from iola.detection.weights import Weights

PACKAGE = Path(__file__).parents[1]
OWN, SHARED = "phone/static", "live/page/static"
"""The site keeps these places, so that one set of scripts imports the other as it does here."""
AT_THE_TOP = ("index.html", "sw.js")
PYTHON = (
    "__init__.py",
    "core/**/*.py",
    "phone/__init__.py",
    "phone/onboard/*.py",
    "simulation/__init__.py",
    "simulation/pace_plan.py",
    "simulation/walker.py",
)
_IMPORT = re.compile(r'^import .* from "(\.[^"]+)";', re.MULTILINE)


def scripts_and_styles() -> dict[str, bytes]:
    """The phone's own, and those of the live page that it uses."""
    own = (PACKAGE / OWN).rglob("*")
    wanted = [p for p in own if p.suffix in (".js", ".css", ".png") and p.name not in AT_THE_TOP]
    wanted += [PACKAGE / SHARED / name for name in ("base.css", "views.css", "icon.svg")]
    files = {}
    while wanted:
        path = wanted.pop()
        if (name := path.relative_to(PACKAGE).as_posix()) not in files:
            files[name] = path.read_bytes()
            imports = _IMPORT.findall(files[name].decode()) if path.suffix == ".js" else ()
            wanted += [_beside(path, relative) for relative in imports]
    return dict(sorted(files.items()))


def python_code() -> bytes:
    """The same sources give the same bytes."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for path in sorted(path for pattern in PYTHON for path in PACKAGE.glob(pattern)):
            member = zipfile.ZipInfo(path.relative_to(PACKAGE.parent).as_posix())
            archive.writestr(member, path.read_bytes(), zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def packed_model(weights: Weights) -> tuple[dict[str, Any], bytes]:
    """What onboard/remote.py needs to know, and the numbers that network.js reads."""
    MotionDetector(weights)  # It refuses a damaged model.
    arrays = {**weights.arrays, "divisors": np.array(DIVISORS)}
    shapes = {name: array.shape for name, array in arrays.items()}
    values = b"".join(array.astype("<f4").tobytes() for array in arrays.values())
    return {**weights.meta, "shapes": shapes}, values


def page(title: str, *, app: str, site: str, manifest: str) -> str:
    """The header and two of the views are the live page's own."""
    live = (PACKAGE / SHARED / "index.html").read_text(encoding="utf-8")

    def parts(tag: str, attributes: str = "") -> str:
        return "\n".join(re.findall(rf"<{tag}{attributes}.*?</{tag}>", live, re.DOTALL))

    return Template((PACKAGE / OWN / "index.html").read_text(encoding="utf-8")).substitute(
        title=html.escape(title),
        site=site,
        manifest=manifest,
        own=f"{app}/{OWN}",
        shared=f"{app}/{SHARED}",
        header=parts("header"),
        walk=parts("section", ' id="walk"'),
        tune=parts("section", ' id="tune"'),
        templates=parts("template"),
    )


def web_manifest(title: str, app: str) -> dict[str, Any]:
    """What lets a phone install the page."""
    icon = {"type": "image/png", "purpose": "any maskable"}
    return {
        "name": title,
        "short_name": "Iola",
        "start_url": "./",
        "display": "standalone",
        "orientation": "portrait",
        "background_color": "#14130f",
        "icons": [
            {"src": f"{app}/{OWN}/icon-{side}.png", "sizes": f"{side}x{side}", **icon}
            for side in (192, 512)
        ],
    }


def _beside(path: Path, relative: str) -> Path:
    return Path(os.path.normpath(path.parent / relative))
