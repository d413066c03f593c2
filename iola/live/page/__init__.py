"""The live page: `iola play --page`.

The web server and the loading of songs run in processes of their own. The playing process only
passes a small state out ten times a second, and checked commands in.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from iola.live.controls import Controls


@contextmanager
def serve(controls: "Controls", address: str) -> Iterator[str]:
    """Serves the page at `[HOST:]PORT`, shows its link on standard error, and yields the link."""
    # Imported here because the server's process imports this package, and needs none of them.
    from iola.live.page.address import invitation, open_door
    from iola.live.page.bridge import Bridge

    with open_door(address) as door, Bridge(controls, door):
        colour = sys.stderr.isatty() and sys.platform != "win32"
        sys.stderr.write(invitation(door, sys.stderr.encoding or "ascii", colour=colour))
        sys.stderr.flush()
        yield door.links[0]
