"""Which system this is. Read these as `system.WINDOWS`, so that a test can stand in for another."""

import sys

WINDOWS = sys.platform == "win32"
MACOS = sys.platform == "darwin"
