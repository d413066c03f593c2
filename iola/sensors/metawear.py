"""MbientLab MetaMotion R, RL and S."""

import asyncio
from typing import TYPE_CHECKING

from iola.core.sensing import metawear_protocol as protocol
from iola.host import system
from iola.host.clock import host_s
from iola.sensors.bluetooth import BluetoothSensor, Nearby, Radio
from iola.sensors.sensor import Inlet

if TYPE_CHECKING:
    from bleak import BleakClient

REPLY_S = 2.0
BATTERY_EVERY_S = 60.0
LOW_BATTERY_PERCENT = 10
INTERVAL_MS = 15
"""One packet of three samples. Apple may refuse any range that starts lower."""
TIMEOUT_MS, APPLE_TIMEOUT_MS = 2000, 6000
"""A lost board advertises again after this. The longer is the maker's, and Apple takes it."""


class MetaWear(BluetoothSensor):
    make = "MetaWear"
    commands = protocol.COMMANDS
    notifications = protocol.NOTIFICATIONS
    wake_advice = "Charge it, press its button"

    def __init__(self, wanted: str, radio: Radio) -> None:
        super().__init__(wanted, radio)
        self._chip: protocol.Chip | None = None
        """Set only once the board is configured: earlier samples have an unknown range."""
        self._replies: dict[bytes, asyncio.Future[bytes]] = {}
        self._battery_due_s: float | None = None

    @staticmethod
    def recognises(nearby: Nearby) -> bool:
        return protocol.SERVICE in nearby.services

    def why_missing(self, seen: list[Nearby]) -> str:
        if any(protocol.BOOTLOADER in nearby.services for nearby in seen):
            return "The MetaWear is in its bootloader. Update its firmware with MbientLab's app."
        return super().why_missing(seen)

    async def start(self, client: "BleakClient") -> None:
        self._chip = None
        chip = protocol.chip_from(await self._ask(client, protocol.ASK_CHIP))
        await self.send(client, *protocol.stop_commands(chip))
        # The board answers in order, so no sample of an earlier run can follow this reply.
        revision = protocol.revision_from(await self._ask(client, protocol.ASK_SETTINGS))
        if revision >= protocol.INTERVAL_REVISION:
            timeout_ms = APPLE_TIMEOUT_MS if system.MACOS else TIMEOUT_MS
            request = protocol.interval_request(INTERVAL_MS, INTERVAL_MS, 0, timeout_ms)
            await self.send(client, request)
        self._battery_due_s = host_s() if revision >= protocol.BATTERY_REVISION else None
        self._chip, self.rate_hz = chip, chip.rate_hz
        await self.send(client, *protocol.start_commands(chip))

    async def maintain(self, client: "BleakClient") -> None:
        if self._battery_due_s is not None and host_s() >= self._battery_due_s:
            self._battery_due_s = host_s() + BATTERY_EVERY_S
            await self.send(client, protocol.ASK_BATTERY)

    async def finish(self, client: "BleakClient") -> None:
        chip, self._chip = self._chip, None
        if chip and client.is_connected:
            await self.send(client, *protocol.stop_commands(chip))
            # Commands are not acknowledged: a reply shows that they arrived before the link ends.
            await self._ask(client, protocol.ASK_CHIP)

    def receive(self, packet: bytes, inlet: Inlet) -> bool:
        if self._chip and (accel_g := protocol.samples_from(packet, self._chip)) is not None:
            inlet.samples(accel_g)
            return True
        if packet == protocol.BUTTON_PRESSED:
            inlet.mark()
        elif (percent := protocol.battery_from(packet)) is not None:
            was_fine = self.battery_percent is None or self.battery_percent > LOW_BATTERY_PERCENT
            if was_fine and percent <= LOW_BATTERY_PERCENT:
                inlet.warn(f"{self.name} has {percent} % of its battery left.")
            self.battery_percent = percent
        elif (reply := self._replies.pop(packet[:2], None)) and not reply.done():
            reply.set_result(packet)
        return False

    async def _ask(self, client: "BleakClient", question: bytes) -> bytes:
        reply = self._replies[question] = asyncio.Future[bytes]()
        await self.send(client, question)
        return await asyncio.wait_for(reply, REPLY_S)
