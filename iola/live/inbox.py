"""Where sensors' readings get their times and wait for the engine."""

import threading
from array import array
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from math import ceil
from typing import NamedTuple, cast

import numpy as np

from iola.arrays import Times
from iola.core.observations import Foot, Footfall
from iola.core.sensing.samples import Vector
from iola.host.clock import WalkClock
from iola.live.recorder import Mark
from iola.live.view import LinkStatus
from iola.readings import Reading, Samples
from iola.sensors.sensor import Sensor

QUALITY_S = 3.0
MAX_WAITING = 10_000


class _Packet(NamedTuple):
    """Samples as plain values. Arrays cost by the call, so they are made once for each burst."""

    arrival_s: float
    accel_g: Sequence[Vector]
    sensor: int
    age_s: Times | None


_Waiting = Reading | Mark | _Packet


class Inbox:
    """Stamps and takes under one lock, so that nothing is stamped before a moment already taken.

    Stamps are whole milliseconds and a motion sensor's first sample is time 0, just as a recording
    reads back. That is why a recording is rendered with the decisions that were made live.
    """

    def __init__(
        self, sensors: Sequence[Sensor], clock: WalkClock, warn: Callable[[str], None]
    ) -> None:
        self.clock, self.warn = clock, warn
        self.lock = threading.Lock()
        self.inlets: list[SensorInlet] = []
        channel = 0
        for sensor in sensors:
            self.inlets.append(SensorInlet(self, sensor, channel if sensor.kind == "motion" else 0))
            channel += sensor.channels * (sensor.kind == "motion")
        self._start_s: float | None = None
        self._waiting: list[_Waiting] = []

    def open(self, start_s: float) -> None:
        """Let the walk begin once every sensor is ready: at `start_s`, or with a first sample."""
        self._start_s = start_s

    def take(self) -> list[Reading | Mark]:
        with self.lock:
            waiting, self._waiting = self._waiting, []
        taken: list[Reading | Mark] = []
        for sensor, items in groupby(waiting, _packets_sensor):
            if sensor is None:
                taken += cast(Iterable[Reading | Mark], items)
            else:
                taken.append(_joined(cast(list[_Packet], list(items))))
        return taken

    @property
    def end_s(self) -> float | None:
        """When the walk ends, once every sensor that can end has."""
        ends_s = [inlet.end_s for inlet in self.inlets if inlet.sensor.ends]
        return None if not ends_s or None in ends_s else max(end_s or 0.0 for end_s in ends_s)

    def put(self, make: Callable[[float], _Waiting], *, first_sample: bool = False) -> None:
        """`make` is given the stamp. Before the walk has begun it is not called."""
        with self.lock:
            if self.clock.started:
                stamp_s = ceil(self.clock.now_s() * 1000) / 1000
            elif first_sample and self._all_ready():
                self.clock.start(stamp_s := 0.0)
            else:
                return
            if len(self._waiting) < MAX_WAITING:
                self._waiting.append(make(stamp_s))

    def begin_if_ready(self) -> None:
        with self.lock:
            streams = any(inlet.streams for inlet in self.inlets)
            if not self.clock.started and not streams and self._all_ready():
                self.clock.start(self._start_s or 0.0)

    def _all_ready(self) -> bool:
        return self._start_s is not None and all(inlet.ready for inlet in self.inlets)


class SensorInlet:
    """The `Inlet` of one sensor."""

    def __init__(self, inbox: Inbox, sensor: Sensor, channel: int) -> None:
        self.sensor, self.channel = sensor, channel
        self.ready = self.streams = False
        self.end_s: float | None = None
        self._inbox = inbox
        self._arrivals: deque[tuple[float, int]] = deque()
        self._received = 0
        """The samples in `_arrivals`."""

    def now_s(self) -> float | None:
        return self._inbox.clock.now_s() if self._inbox.clock.started else None

    def samples(self, accel_g: Sequence[Vector], age_s: Times | None = None) -> None:
        def stamped(stamp_s: float) -> _Packet:
            self._arrivals.append((stamp_s, len(accel_g)))
            self._received += len(accel_g)
            self._forget_before(stamp_s - QUALITY_S)
            return _Packet(stamp_s, accel_g, self.channel, age_s)

        self.streams = self.ready = True
        self._inbox.put(stamped, first_sample=True)

    def footfall(self, time_s: float, foot: Foot = "unknown", force: float = 0.5) -> None:
        if time_s >= 0:
            self._inbox.put(
                lambda now_s: Footfall(min(round(time_s, 4), now_s), now_s, foot, force)
            )

    def timed(self, reading: Reading) -> None:
        if isinstance(reading, Samples) and self.channel:
            reading = replace(reading, sensor=reading.sensor + self.channel)
        self._inbox.put(lambda _: reading)

    def begin(self) -> None:
        if not self._inbox.clock.started:
            self.ready = True
            self._inbox.begin_if_ready()

    def mark(self, time_s: float | None = None) -> None:
        self._inbox.put(lambda now_s: Mark(now_s if time_s is None else time_s, self.channel))

    def end(self, time_s: float) -> None:
        self.end_s = time_s

    def warn(self, text: str) -> None:
        self._inbox.warn(text)

    def link(self) -> LinkStatus:
        sensor, now_s, quality = self.sensor, self.now_s(), None
        if sensor.rate_hz and now_s:
            with self._inbox.lock:
                self._forget_before(now_s - QUALITY_S)
            quality = min(self._received / (sensor.rate_hz * min(now_s, QUALITY_S)), 1.0)
        return LinkStatus(sensor.name, sensor.connected, quality, sensor.battery_percent)

    def _forget_before(self, time_s: float) -> None:
        while self._arrivals and self._arrivals[0][0] <= time_s:
            self._received -= self._arrivals.popleft()[1]


def _packets_sensor(item: _Waiting) -> int | None:
    return item.sensor if isinstance(item, _Packet) else None


def _joined(burst: list[_Packet]) -> Samples:
    arrivals_s, values_g = array("d"), array("f")
    for packet in burst:
        for vector in packet.accel_g:
            arrivals_s.append(packet.arrival_s)
            values_g.extend(vector)
    arrival_s = np.frombuffer(arrivals_s)
    accel_g = np.frombuffer(values_g, np.float32).reshape(-1, 3)
    ages_s = [packet.age_s for packet in burst if packet.age_s is not None]
    taken_s = arrival_s - np.round(np.concatenate(ages_s) * 1000, 3) / 1000 if ages_s else None
    return Samples(arrival_s, accel_g, burst[0].sensor, taken_s)
