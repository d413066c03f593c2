"""Finding a Bluetooth LE sensor, and staying connected to it. bleak is loaded on first use."""

import asyncio
import threading
from abc import abstractmethod
from collections import deque
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from iola.core.errors import IolaError
from iola.core.sensing.repeats import RepeatFilter
from iola.host import com
from iola.host.clock import host_s
from iola.host.scheduling import raise_priority
from iola.sensors.sensor import Inlet, Sensor

if TYPE_CHECKING:
    from bleak import BleakClient
    from bleak.backends.device import BLEDevice
    from bleak.backends.scanner import AdvertisementData

SEARCH_S = 10.0
CONNECT_S = 15.0
SILENCE_S = 2.0
"""A streaming sensor that is quiet for this long has gone, whatever the system says."""
POLL_S = 0.5
RETRY_S = 0.3
GOODBYE_S = 1.0
FIRST_ATTEMPTS = 3
"""A first connection often fails for no lasting reason."""
UNREAD_PACKETS = 20
"""More than the replies to any start: a sensor that sends this many is streaming something."""
SHOWN_BYTES = 40


@dataclass(frozen=True, slots=True)
class Nearby:
    """An advertisement. On macOS the address is an identifier that the system makes up."""

    name: str
    address: str
    services: tuple[str, ...]
    strength_dbm: int


def _nearby(device: "BLEDevice", advert: "AdvertisementData") -> Nearby:
    name = advert.local_name or device.name or ""
    return Nearby(name, device.address, tuple(advert.service_uuids), advert.rssi)


@asynccontextmanager
async def _radio() -> AsyncIterator[None]:
    """Says what to do about each way in which a scan can fail."""
    from bleak.exc import BleakError

    try:
        yield
    except (BleakError, OSError, EOFError) as error:
        cause = f"{getattr(getattr(error, 'reason', None), 'name', '')} {error}".casefold()
        if "power" in cause or "turned off" in cause:
            advice = "Bluetooth is switched off. Switch it on (on Linux, `bluetoothctl power on`)."
        elif "denied" in cause or "authorized" in cause:
            advice = "Iola is not allowed to use Bluetooth. Allow it in the system's settings."
        else:
            advice = (
                "Bluetooth is not available. Check that this computer has an adapter and, on "
                "Linux, that BlueZ is running (`sudo systemctl start bluetooth`)."
            )
        raise IolaError(advice) from error


def scan(duration_s: float) -> list[Nearby]:
    """Everything that advertises, strongest first."""

    async def listen() -> list[Nearby]:
        from bleak import BleakScanner

        async with _radio():
            found = await BleakScanner.discover(duration_s, return_adv=True)
        return [_nearby(*pair) for pair in found.values()]

    heard = com.on_fresh_thread(lambda: asyncio.run(listen()))
    return sorted(heard, key=lambda nearby: -nearby.strength_dbm)


class Radio:
    """Runs the sensors of one walk on one event loop, as a system makes one connection at a time.

    It also sees that two sensors which were not told apart by name take different boards.
    """

    def __init__(self) -> None:
        self.claimed: set[str] = set()
        self.turn = asyncio.Lock()
        self._guard = threading.Lock()
        self._users = 0

    def run(self, sensor: "BluetoothSensor", inlet: Inlet, stop: threading.Event) -> None:
        with self._guard:
            if not self._users:
                self._loop = asyncio.new_event_loop()
                self._thread = threading.Thread(target=self._serve, name="bluetooth", daemon=True)
                self._thread.start()
            self._users += 1
        try:
            asyncio.run_coroutine_threadsafe(sensor.stream(inlet, stop), self._loop).result()
        finally:
            with self._guard:
                self._users -= 1
                if not self._users:
                    self._loop.call_soon_threadsafe(self._loop.stop)
                    self._thread.join()

    def _serve(self) -> None:
        raise_priority()  # A packet's arrival is all that tells its time.
        # A runner also ends the tasks that bleak leaves behind.
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.get_loop().run_forever()


class BluetoothSensor(Sensor):
    """A make of sensor supplies its UUIDs, its start and stop, and the reading of a packet."""

    make: ClassVar[str]
    commands: ClassVar[str]
    notifications: ClassVar[str]
    wake_advice: ClassVar[str]

    def __init__(self, wanted: str, radio: Radio) -> None:
        self.name = wanted or self.make
        self._wanted = wanted
        self._radio = radio
        self._address: str | None = None
        self._heard_s = 0.0
        self._streamed = False
        self._unread: deque[bytes] = deque(maxlen=UNREAD_PACKETS)

    @staticmethod
    @abstractmethod
    def recognises(nearby: Nearby) -> bool: ...

    @abstractmethod
    async def start(self, client: "BleakClient") -> None: ...

    @abstractmethod
    def receive(self, packet: bytes, inlet: Inlet) -> bool:
        """Deliver what the packet holds, and say whether that was samples."""

    async def maintain(self, client: "BleakClient") -> None:
        """Called often while the sensor streams."""

    async def finish(self, client: "BleakClient") -> None:
        """Leave the sensor idle."""

    def why_missing(self, seen: list[Nearby]) -> str:
        called = f" called {self._wanted}" if self._wanted else ""
        other = " other" if self._radio.claimed and not self._wanted else ""
        return (
            f"No{other} {self.make}{called} was found. {self.wake_advice}, close any app that is "
            "connected to it, and check with `iola devices`."
        )

    async def send(self, client: "BleakClient", *commands: bytes) -> None:
        for command in commands:
            await client.write_gatt_char(self.commands, command, response=False)

    def run(self, inlet: Inlet, stop: threading.Event) -> None:
        self._radio.run(self, inlet, stop)

    async def stream(self, inlet: Inlet, stop: threading.Event) -> None:
        work = asyncio.create_task(self._keep_connected(inlet))
        while not (stop.is_set() or work.done()):
            await asyncio.wait([work], timeout=POLL_S)
        work.cancel()
        with suppress(asyncio.CancelledError):
            await work

    async def _keep_connected(self, inlet: Inlet) -> None:
        attempts = 0
        while True:
            try:
                await self._connect_and_listen(inlet)
            except Exception as error:  # Each system's Bluetooth stack raises classes of its own.
                attempts += 1
                if not self._streamed and isinstance(error, IolaError):
                    raise
                if not self._streamed and attempts == FIRST_ATTEMPTS:
                    raise IolaError(self._why_silent(error)) from error
            await asyncio.sleep(RETRY_S)

    def _why_silent(self, error: Exception) -> str:
        if len(self._unread) == UNREAD_PACKETS:
            packet = max(self._unread, key=len)
            return (
                f"{self.name} streams in a layout that Iola does not know ({len(packet)} bytes: "
                f"{packet[:SHOWN_BYTES].hex(' ')}). Restore its factory settings in its maker's "
                "app, or use one of the models that the manual lists."
            )
        return (
            f"{self.name} was found but does not stream ({str(error) or 'no answer'}). "
            "Bring it closer, charge it, and try again."
        )

    async def _connect_and_listen(self, inlet: Inlet) -> None:
        from bleak import BleakClient

        async with self._radio.turn:
            client = BleakClient(await self._find(), timeout=CONNECT_S)
            await client.connect()
        try:
            await client.start_notify(self.notifications, self._listener(inlet))
            await self.start(client)
            self._unread.clear()
            self._heard_s = host_s()
            while client.is_connected and host_s() - self._heard_s < SILENCE_S:
                await self.maintain(client)
                await asyncio.sleep(POLL_S)
            if self.connected:
                inlet.warn(f"The link to {self.name} is lost. Reconnecting.")
            raise TimeoutError
        finally:
            self.connected = False
            for farewell in (self.finish, BleakClient.disconnect):
                with suppress(Exception):
                    await asyncio.wait_for(farewell(client), GOODBYE_S)

    def _listener(self, inlet: Inlet) -> Callable[[object, bytearray], None]:
        repeats = RepeatFilter()

        def listen(_: object, data: bytearray) -> None:
            packet = bytes(data)
            if not repeats.is_copy(packet) and self.receive(packet, inlet):
                if self._streamed and not self.connected:
                    inlet.warn(f"{self.name} is back.")
                self._heard_s = host_s()
                self.connected = self._streamed = True
            elif not self._streamed:
                self._unread.append(packet)

        return listen

    async def _find(self) -> "BLEDevice":
        from bleak import BleakScanner

        seen: dict[str, Nearby] = {}

        def is_ours(device: "BLEDevice", advert: "AdvertisementData") -> bool:
            nearby = seen[device.address] = _nearby(device, advert)
            if self._address:
                return nearby.address == self._address
            named = self._wanted.casefold() in (
                "",
                nearby.name.casefold(),
                nearby.address.casefold(),
            )
            return named and self.recognises(nearby) and nearby.address not in self._radio.claimed

        async with _radio():
            # A search for a lost sensor is short, to give the other shoe its turn.
            search_s = SILENCE_S if self._streamed else SEARCH_S
            device = await BleakScanner.find_device_by_filter(is_ours, timeout=search_s)
        if device is None:
            raise IolaError(self.why_missing(list(seen.values())))
        self._address, self.name = device.address, seen[device.address].name or self.make
        self._radio.claimed.add(device.address)
        return device
