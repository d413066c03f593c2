"""The process behind `Bluetooth`: as much of BlueZ as bleak uses. Annotations are D-Bus types."""
# ruff: noqa: F722, F821

import asyncio
import json
import sys
import time
from pathlib import Path

import numpy as np
from dbus_fast import BusType, DBusError, PropertyAccess
from dbus_fast.aio import MessageBus
from dbus_fast.service import ServiceInterface, dbus_property, method

from tests.rigs.firmware import FIRMWARE

ADAPTER = "/org/bluez/hci0"


def with_properties(**signatures):
    """A base class whose read-only properties are the entries of `values`."""

    def reader(name):
        def read(self):
            return self.values[name]

        read.__name__, read.__annotations__ = name, {"return": signatures[name]}
        return dbus_property(PropertyAccess.READ)(read)

    class Interface(ServiceInterface):
        def __init__(self, name, **values):
            super().__init__(f"org.bluez.{name}")
            self.values = values

        def change(self, **values):
            self.values |= values
            self.emit_properties_changed(values)

    return type("Base", (Interface,), {name: reader(name) for name in signatures})


class Adapter(with_properties(Powered="b", Roles="as")):
    discovering = False

    @method()
    def SetDiscoveryFilter(self, _: "a{sv}"):
        pass

    @method()
    def StartDiscovery(self):
        self.discovering = True

    @method()
    def StopDiscovery(self):
        self.discovering = False


class Characteristic(with_properties(UUID="s", Service="o", Flags="as", Value="ay")):
    notifying = False

    @method()
    def WriteValue(self, data: "ay", options: "a{sv}"):
        self.written(bytes(data), options["type"].value == "request")

    @method()
    def StartNotify(self):
        self.notifying = True

    @method()
    def StopNotify(self):
        self.notifying = False


Service = with_properties(UUID="s", Device="o", Primary="b")
DEVICE = {"Address": "s", "Name": "s", "Alias": "s", "Adapter": "o", "UUIDs": "as", "RSSI": "n"}


class Device(with_properties(**DEVICE, Connected="b", ServicesResolved="b", Paired="b")):
    def __init__(self, bus, number, plan, folder):
        self.firmware = firmware = FIRMWARE[plan["make"]](np.load(folder / f"{number}.npy"), plan)
        self.number, self.plan = number, plan
        self.away_until_s, self.copies = 0.0, 1
        self.sent = (folder / f"{number}.sent").open("w", buffering=1)
        address = f"C1:00:00:00:00:0{number}"
        super().__init__(
            "Device1", Address=address, Name=plan["name"], Alias=plan["name"], Adapter=ADAPTER,
            UUIDs=firmware.advertised, RSSI=-50, Paired=False,
            Connected=False, ServicesResolved=False,
        )  # fmt: skip
        path = f"{ADAPTER}/dev_{address.replace(':', '_')}"
        service = f"{path}/service0010"
        commands, self.data = (
            Characteristic(
                "GattCharacteristic1", UUID=uuid, Service=service, Flags=flags, Value=b""
            )
            for uuid, flags in (
                (firmware.commands, ["write", "write-without-response"]),
                (firmware.notifications, ["read", "notify"]),
            )
        )
        commands.written = self.written
        bus.export(path, self)
        bus.export(
            service, Service("GattService1", UUID=firmware.service, Device=path, Primary=True)
        )
        bus.export(f"{service}/char0011", commands)
        bus.export(f"{service}/char0013", self.data)

    @method()
    def Connect(self):
        if time.perf_counter() < self.away_until_s:
            raise DBusError("org.bluez.Error.Failed", "Host is down")
        self.copies = self.copies or 1
        self.change(Connected=True)
        self.change(ServicesResolved=True)

    @method()
    def Disconnect(self):
        self.lose_link()

    def lose_link(self):
        self.data.notifying = False
        self.change(ServicesResolved=False, Connected=False)

    def written(self, command, wants_response):
        print(self.number, "wrote", command.hex(" ").upper() + "?" * wants_response, flush=True)
        self.notify(self.firmware.obey(command))

    def notify(self, packet):
        for _ in range(self.copies if packet and self.data.notifying else 0):
            self.data.change(Value=packet)

    def order(self, word, seconds=0):
        if word == "button":
            self.notify(self.firmware.press())
        elif word == "vanish":
            self.away_until_s = time.perf_counter() + float(seconds)
            self.lose_link()
        else:
            self.copies = {"mute": 0, "double": 2}[word]

    async def run(self, adapter):
        random = np.random.default_rng(self.number)
        while True:
            await asyncio.sleep(self.plan["interval_s"])
            now_s = time.perf_counter()
            if adapter.discovering and not self.values["Connected"] and now_s > self.away_until_s:
                self.change(RSSI=int(random.integers(-70, -40)))
            for packet in self.firmware.packets(now_s):
                if self.data.notifying and random.random() >= self.plan["loss"]:
                    print(time.perf_counter(), file=self.sent)
                    self.notify(packet)


async def main(plan):
    bus = await MessageBus(bus_type=BusType.SYSTEM).connect()
    adapter = Adapter("Adapter1", Powered=plan["powered"], Roles=["central"])
    bus.export(ADAPTER, adapter)
    folder = Path(plan["folder"])
    devices = [Device(bus, number, board, folder) for number, board in enumerate(plan["boards"])]
    await bus.request_name("org.bluez")
    orders = asyncio.StreamReader()
    protocol = asyncio.StreamReaderProtocol(orders)
    await asyncio.get_running_loop().connect_read_pipe(lambda: protocol, sys.stdin)
    running = [asyncio.create_task(device.run(adapter)) for device in devices]
    print("serving", len(running), flush=True)
    async for line in orders:
        number, *words = line.decode().split()
        devices[int(number)].order(*words)


if __name__ == "__main__":
    asyncio.run(main(json.loads(sys.argv[1])))
