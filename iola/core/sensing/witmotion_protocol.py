"""The bytes of WitMotion's Bluetooth LE sensors."""

import struct

from iola.core.sensing.samples import Vector

# These end in 9a34fb, where standard UUIDs end in 9b34fb.
SERVICE = "0000ffe5-0000-1000-8000-00805f9a34fb"
NOTIFICATIONS = "0000ffe4-0000-1000-8000-00805f9a34fb"
COMMANDS = "0000ffe9-0000-1000-8000-00805f9a34fb"

RATE_HZ = 100
"""Each sample takes a whole packet, and a link carries about 100 a second."""
COUNTS_PER_G = 2048
COMMAND_GAP_S = 0.1
START_COMMANDS = (
    bytes.fromhex("FF AA 69 88 B5"),  # Unlock.
    bytes.fromhex("FF AA 03 09 00"),  # 100 Hz.
    bytes.fromhex("FF AA 1F 03 00"),  # A bandwidth wide enough to keep an impact sharp.
    bytes.fromhex("FF AA 00 00 00"),  # Save.
)

FRAME_BYTES = (20, 16, 28)
"""The maker documents 20. Some WT901BLE firmware sends 16, and the WT901SDCL-BT50 adds a date and
time to make 28. All start in the same way."""
_DATA, _REGISTERS = _HEADERS = b"\x55\x61", b"\x55\x71"


class FrameParser:
    """Notifications are one stream of bytes, in which a frame may be split, joined or cut."""

    def __init__(self) -> None:
        self._pending = b""

    def feed(self, data: bytes) -> list[Vector]:
        """The samples, in g, that these bytes complete."""
        stream, start, triples = self._pending + data, 0, []
        while len(stream) - start >= min(FRAME_BYTES):
            if not stream.startswith(_HEADERS, start):
                start += 1
            elif end := _frame_end(stream, start):
                if stream.startswith(_DATA, start):
                    triples.append(stream[start + 2 : start + 8])
                start = end
            elif len(stream) - start < max(FRAME_BYTES) + len(_DATA):
                break
            else:
                start += 1
        self._pending = stream[start:]
        counts = struct.iter_unpack("<3h", b"".join(triples))
        return [(x / COUNTS_PER_G, y / COUNTS_PER_G, z / COUNTS_PER_G) for x, y, z in counts]


def _frame_end(stream: bytes, start: int) -> int | None:
    """There is no checksum: a frame is whole if a header follows it, or else nothing does."""
    ends = [start + size for size in FRAME_BYTES]
    followed = [end for end in ends if stream.startswith(_HEADERS, end)]
    return next(iter(followed or [end for end in ends if end == len(stream)]), None)
