"""Steps with no hardware: taps of a key or a pad, and a simulated walker."""

import threading

from iola.sensors.sensor import Inlet, Sensor
from iola.simulation.walker import Walker

USUAL_PACE = 110.0
POLL_S = 0.1


class Tap(Sensor):
    """Taps reach the inlet from whoever makes them. The walker stands while `pace` is 0."""

    kind = "footfall"
    connected = True

    def __init__(self, pace: float = 0.0, seed: int = 0) -> None:
        self.name = "simulated walker" if pace else "tap"
        self.pace = pace
        """Any thread may set it."""
        self._walker = Walker(pace or USUAL_PACE, seed=seed)

    def run(self, inlet: Inlet, stop: threading.Event) -> None:
        walker, standing, wait_s = self._walker, True, 0.0
        while not stop.wait(wait_s):
            inlet.begin()
            now_s, pace = inlet.now_s(), self.pace
            if now_s is None or not pace:
                standing, wait_s = True, POLL_S / 10 if now_s is None else POLL_S
                continue
            walker.pace = pace
            if standing:
                walker.set_off(now_s)
                standing = False
            while walker.next_s <= now_s:
                step = walker.step()
                inlet.footfall(step.time_s, step.foot, step.force)
            wait_s = min(walker.next_s - now_s, POLL_S)
