"""What to say to a Bluetooth sensor, and what its packets hold. The page does the radio's part."""

from typing import NamedTuple

from iola.core.sensing import metawear_protocol as metawear
from iola.core.sensing import witmotion_protocol as witmotion
from iola.core.sensing.repeats import RepeatFilter
from iola.core.sensing.samples import Vector

BATTERY_EVERY_S = 60
SHORT_INTERVAL = metawear.interval_request(15, 15, skips=0, timeout_ms=6000)


class GattLayout(NamedTuple):
    """How the page finds a make of sensor and writes to it."""

    name: str
    service: str
    commands: str
    notifications: str
    name_prefix: str = ""
    gap_s: float = 0.0


class Link:
    """One connection. The page sends what it finds in `commands`, and says when it has."""

    radio: GattLayout

    def __init__(self) -> None:
        self.commands: list[bytes] = []
        self.rate_hz = 0
        self.battery_percent: int | None = None
        self._repeats = RepeatFilter()

    def receive(self, packet: bytes) -> list[Vector]:
        return [] if self._repeats.is_copy(packet) else self._read(packet)

    def written(self) -> None:
        pass

    def finish(self) -> None:
        """Leave the sensor idle."""

    def _read(self, packet: bytes) -> list[Vector]:
        raise NotImplementedError


class MetaWearLink(Link):
    radio = GattLayout("MetaWear", metawear.SERVICE, metawear.COMMANDS, metawear.NOTIFICATIONS)

    def __init__(self) -> None:
        super().__init__()
        self.commands.append(metawear.ASK_CHIP)
        self._chip: metawear.Chip | None = None
        self._samples_to_battery: int | None = None

    def finish(self) -> None:
        if self._chip:
            self.commands += metawear.stop_commands(self._chip)

    def _read(self, packet: bytes) -> list[Vector]:
        chip = self._chip
        if chip is None:
            if packet.startswith(metawear.ASK_CHIP):
                self._chip = metawear.chip_from(packet)
                self.commands += [*metawear.stop_commands(self._chip), metawear.ASK_SETTINGS]
        elif not self.rate_hz:
            # The board answers in order, so no sample of an earlier run can follow this reply.
            if packet.startswith(metawear.ASK_SETTINGS):
                self._start(chip, metawear.revision_from(packet))
        elif samples := metawear.samples_from(packet, chip):
            self._count(len(samples))
            return samples
        elif (percent := metawear.battery_from(packet)) is not None:
            self.battery_percent = percent
        return []

    def _start(self, chip: metawear.Chip, revision: int) -> None:
        if revision >= metawear.INTERVAL_REVISION:
            self.commands.append(SHORT_INTERVAL)
        self.commands += metawear.start_commands(chip)
        self.rate_hz = chip.rate_hz
        self._samples_to_battery = 0 if revision >= metawear.BATTERY_REVISION else None

    def _count(self, samples: int) -> None:
        if self._samples_to_battery is not None:
            self._samples_to_battery -= samples
            if self._samples_to_battery < 0:
                self._samples_to_battery = BATTERY_EVERY_S * self.rate_hz
                self.commands.append(metawear.ASK_BATTERY)


class WitMotionLink(Link):
    radio = GattLayout(
        "WitMotion",
        witmotion.SERVICE,
        witmotion.COMMANDS,
        witmotion.NOTIFICATIONS,
        name_prefix="WT",
        gap_s=witmotion.COMMAND_GAP_S,
    )

    def __init__(self) -> None:
        super().__init__()
        self.commands += witmotion.START_COMMANDS
        self._parser = witmotion.FrameParser()

    def written(self) -> None:
        self.rate_hz = witmotion.RATE_HZ

    def _read(self, packet: bytes) -> list[Vector]:
        """Until it is configured, it streams at some other rate."""
        return self._parser.feed(packet) if self.rate_hz else []


LINKS: dict[str, type[Link]] = {"metawear": MetaWearLink, "witmotion": WitMotionLink}
