"""Printing to a console or pipe that cannot show every character."""

import io
import sys


def escape_unprintable() -> None:
    """Print what the encoding lacks as an escape, and do not fail: Windows pipes are cp1252."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # This pair can print anything, and gives a file name back byte for byte.
            prints_all = (stream.encoding, stream.errors) == ("utf-8", "surrogateescape")
            if not prints_all:
                stream.reconfigure(errors="backslashreplace")
