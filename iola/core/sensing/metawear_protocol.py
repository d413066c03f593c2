"""The bytes of MbientLab's MetaWear boards. A packet is a module, a register and a payload."""

import struct
from dataclasses import dataclass

from iola.core.errors import IolaError
from iola.core.sensing.samples import Vector

SERVICE = "326a9000-85cb-9195-d9dd-464cfbbae75a"
COMMANDS = "326a9001-85cb-9195-d9dd-464cfbbae75a"
NOTIFICATIONS = "326a9006-85cb-9195-d9dd-464cfbbae75a"
BOOTLOADER = "00001530-1212-efde-1523-785feabcd123"

ACCELEROMETER = 0x03
PLAIN_REGISTER = 0x04
COUNTS_PER_G = 2048
"""At 16 g, a range that a running foot stays within."""

ASK_CHIP = bytes.fromhex("03 80")
ASK_SETTINGS = bytes.fromhex("11 80")
ASK_BATTERY = bytes.fromhex("11 8C")
BUTTON_PRESSED = bytes.fromhex("01 01 01")
_BUTTON_ON, _BUTTON_OFF = bytes.fromhex("01 01 01"), bytes.fromhex("01 01 00")
_SAMPLING_ON = (bytes.fromhex("03 02 01 00"), bytes.fromhex("03 01 01"))
_SAMPLING_OFF = (bytes.fromhex("03 01 00"), bytes.fromhex("03 02 00 01"))

INTERVAL_REVISION, BATTERY_REVISION = 1, 3
"""The revisions of the settings module that brought each."""


@dataclass(frozen=True, slots=True)
class Chip:
    """The same range byte means 2 g on one chip and 16 g on the other, so ask before setting."""

    name: str
    register: int
    rate_hz: int
    rate_and_range: bytes


_BMI160 = Chip("BMI160", 0x1C, 200, bytes.fromhex("29 0C"))
_EARLY_BMI160 = Chip("BMI160", PLAIN_REGISTER, 100, bytes.fromhex("28 0C"))
"""Revision 0 cannot pack samples, and a link carries about 100 packets a second."""
_BMI270 = Chip("BMI270", 0x05, 200, bytes.fromhex("A9 03"))
_OLDER_CHIPS = {0: "an MMA8452Q", 3: "a BMA255"}


def chip_from(reply: bytes) -> Chip:
    """From the reply to ASK_CHIP."""
    match tuple(reply[2:4]):
        case (1, 0):
            return _EARLY_BMI160
        case (1, _):
            return _BMI160
        case (4, _):
            return _BMI270
        case (number, _):
            found = f"{_OLDER_CHIPS.get(number, 'an unknown')} accelerometer (id {number})"
        case _:
            found = "no accelerometer"
    raise IolaError(
        f"This MetaWear has {found}. Iola drives the BMI160 and BMI270 chips: "
        "use a MetaMotion R, RL or S."
    )


def revision_from(reply: bytes) -> int:
    """From the reply to ASK_SETTINGS. A board without the module counts as the oldest."""
    return reply[3] if len(reply) > 3 else 0


def battery_from(packet: bytes) -> int | None:
    return min(packet[2], 100) if packet.startswith(ASK_BATTERY) and len(packet) > 2 else None


def samples_from(
    packet: bytes, chip: Chip, counts_per_g: int = COUNTS_PER_G
) -> list[Vector] | None:
    """In g, oldest first; None for a packet that is anything else."""
    length = 8 if chip.register == PLAIN_REGISTER else 20
    if len(packet) != length or packet[0] != ACCELEROMETER or packet[1] != chip.register:
        return None
    triples = struct.iter_unpack("<3h", packet[2:])
    return [(x / counts_per_g, y / counts_per_g, z / counts_per_g) for x, y, z in triples]


def interval_request(shortest_ms: float, longest_ms: float, skips: int, timeout_ms: float) -> bytes:
    units = (int(shortest_ms / 1.25), int(longest_ms / 1.25), skips, int(timeout_ms / 10))
    return struct.pack("<2B4H", 0x11, 0x09, *units)


def start_commands(chip: Chip) -> list[bytes]:
    return [
        bytes([ACCELEROMETER, 0x03]) + chip.rate_and_range,
        bytes([ACCELEROMETER, chip.register, 1]),
        *_SAMPLING_ON,
        _BUTTON_ON,
    ]


def stop_commands(chip: Chip) -> list[bytes]:
    """These also quiet a board that an earlier program left streaming."""
    registers = dict.fromkeys((PLAIN_REGISTER, chip.register))
    return [
        *_SAMPLING_OFF,
        *(bytes([ACCELEROMETER, register, 0]) for register in registers),
        _BUTTON_OFF,
    ]
