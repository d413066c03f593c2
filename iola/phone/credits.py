"""The notices that must travel with a site."""

from collections.abc import Sequence
from contextlib import suppress

from iola.core.errors import IolaError
from iola.core.song import Song
from iola.phone.runtime import VERSION
from iola.text import read_text

SONG_CREDITS = "CREDITS.md"
MAX_BYTES = 100_000
SOFTWARE = f"""\
This site was written by Iola, which is under the MIT licence.

It holds Pyodide {VERSION}, unchanged but for the names and compression of its files. Pyodide is
under the Mozilla Public License 2.0 (https://mozilla.org/MPL/2.0/), and its source is at
https://github.com/pyodide/pyodide. It includes Python, under the PSF License
(https://docs.python.org/3/license.html).
"""


def credits_text(songs: Sequence[Song]) -> str:
    """A song's part is the CREDITS.md beside its YAML."""
    parts = [SOFTWARE]
    folders = (song.path.parent for song in songs if song.path.suffix.lower() in (".yaml", ".yml"))
    for path in dict.fromkeys(folder / SONG_CREDITS for folder in folders):
        if path.is_file() and not path.is_symlink():
            with suppress(IolaError):
                parts.append(read_text(path, MAX_BYTES))
    return "\n\n".join(parts)
