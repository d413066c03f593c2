"""A simulated radio link: what arrives, and when, of the samples that a sensor took."""

from collections import deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from iola.arrays import Times
from iola.readings import Samples


@dataclass(frozen=True, slots=True)
class RadioLink:
    """Packets wait in the sensor's queue, and leave in a burst once every `interval_s`."""

    interval_s: float = 0.03
    packet: int = 3
    """Samples in a packet. They share a stamp."""
    queue: int = 1000
    """Packets that the sensor can hold. When it is full, new ones are dropped."""
    burst: int = 1000
    """The most packets that leave at once."""
    choked: float = 0.0
    """The share of bursts that are cut short, to `choked_burst` packets."""
    choked_burst: int = 0
    lost: float = 0.0
    """The share of packets that vanish on the way."""
    jitter_s: float = 0.001
    range_g: float = 16.0


CROWDED = RadioLink(0.04875, packet=1, queue=22, burst=11, choked=0.47, choked_burst=2, range_g=4.0)
"""The link in the Iola Walker paper's recording. At 200 Hz it loses a third of the samples."""


def transmit(samples: Samples, link: RadioLink, seed: int = 0) -> Samples:
    """`samples` are stamped with the times at which they were taken."""
    kept, arrival_s = deliveries(samples.arrival_s, link, seed)
    accel_g = np.clip(samples.accel_g[kept], -link.range_g, link.range_g)
    return Samples(arrival_s, accel_g, samples.sensor)


def deliveries(taken_s: Times, link: RadioLink, seed: int = 0) -> tuple[NDArray[np.intp], Times]:
    """Which samples arrive, and when."""
    rng = np.random.default_rng(seed)
    ready_s = taken_s[link.packet - 1 :: link.packet]
    first_s = taken_s[0] + rng.uniform(0, link.interval_s)
    bursts_s = np.arange(first_s, taken_s[-1] + link.interval_s, link.interval_s)
    room = np.where(rng.random(len(bursts_s)) < link.choked, link.choked_burst, link.burst)
    waiting: deque[int] = deque()
    sent: list[int] = []
    sizes, offered = [], 0
    for ready, most in zip(np.searchsorted(ready_s, bursts_s).tolist(), room.tolist(), strict=True):
        waiting.extend(range(offered, min(ready, offered + link.queue - len(waiting))))
        offered = ready
        sizes.append(min(most, len(waiting)))
        sent.extend(waiting.popleft() for _ in range(sizes[-1]))
    stamps_s = np.repeat(bursts_s + rng.exponential(link.jitter_s, len(bursts_s)), sizes)
    heard = rng.random(len(sent)) >= link.lost
    kept = np.array(sent, np.intp)[heard, None] * link.packet + np.arange(link.packet)
    return kept.ravel(), np.repeat(np.maximum.accumulate(stamps_s[heard]), link.packet)
