"""WitMotion's Bluetooth LE sensors, such as the BWT901BLE 5.0."""

import asyncio
from typing import TYPE_CHECKING

from iola.core.sensing import witmotion_protocol as protocol
from iola.sensors.bluetooth import BluetoothSensor, Nearby, Radio
from iola.sensors.sensor import Inlet

if TYPE_CHECKING:
    from bleak import BleakClient


class WitMotion(BluetoothSensor):
    make = "WitMotion"
    commands = protocol.COMMANDS
    notifications = protocol.NOTIFICATIONS
    wake_advice = "Charge it, switch it on"
    rate_hz = protocol.RATE_HZ

    def __init__(self, wanted: str, radio: Radio) -> None:
        super().__init__(wanted, radio)
        self._parser: protocol.FrameParser | None = None
        """Set only once the sensor is configured: until then it streams at some other rate."""

    @staticmethod
    def recognises(nearby: Nearby) -> bool:
        return protocol.SERVICE in nearby.services or "WT" in nearby.name

    async def start(self, client: "BleakClient") -> None:
        for command in protocol.START_COMMANDS:
            await self.send(client, command)
            await asyncio.sleep(protocol.COMMAND_GAP_S)
        self._parser = protocol.FrameParser()

    async def finish(self, client: "BleakClient") -> None:
        self._parser = None

    def receive(self, packet: bytes, inlet: Inlet) -> bool:
        if not self._parser or not len(accel_g := self._parser.feed(packet)):
            return False
        inlet.samples(accel_g)
        return True
