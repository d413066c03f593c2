"""Where the songs and models that come with Iola are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries them inside the package; a checkout keeps them beside it.
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent

COMPOSITIONS = _ROOT / "compositions"
MODELS = _ROOT / "models"


def composition_names() -> list[str]:
    return sorted(song.parent.name for song in COMPOSITIONS.glob("*/song.yaml"))
