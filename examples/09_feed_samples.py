"""Bring your own accelerometer: feed its samples as they come, and follow the pace.

With no song the engine only listens. Give it one, and `render` returns the music as well.
"""

from pathlib import Path

import numpy as np

import iola

PACKET_SAMPLES = 5

# A file stands in for the sensor: time in seconds, then x, y and z in g, 50 times a second.
table = np.loadtxt(Path(__file__).with_name("shoe.csv"), delimiter=",", skiprows=1)
engine = iola.Engine(None)

for start in range(0, len(table), PACKET_SAMPLES):
    packet = table[start : start + PACKET_SAMPLES]
    engine.feed(iola.Samples(arrival_s=packet[:, 0], accel_g=packet[:, 1:].astype(np.float32)))
    block = engine.render(round((packet[-1, 0] - engine.time_s) * engine.rate_hz))
    for event in block.events:
        if event.type == "pace":
            print(f"{event.time_s:5.1f} s  {event.details['pace']:.0f} steps a minute")
