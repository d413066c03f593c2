"""The requests and replies of phyphox's remote interface. A bad reply raises ValueError."""

import json
import math
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

from iola.core.sensing.samples import GRAVITY_M_S2, Vector

CONFIG, START, CLEAR = "/config", "/control?cmd=start", "/control?cmd=clear"
"""Clearing also stops the measurement, and puts the phone's clock back to 0."""
MAX_REPLY_BYTES = 4_000_000
"""A few minutes of samples, where a poll brings a twentieth of a second."""
MAX_ACCEL_G = 1000.0
MAX_TIME_S = 1e9
MAX_NAME_LENGTH = 200


@dataclass(frozen=True, slots=True)
class Experiment:
    buffers: tuple[str, ...]
    """The names that hold t, x, y and z."""
    has_gravity: bool

    def query(self, after_s: float | None) -> str:
        """For the samples after a time on the phone's clock, or else for the newest alone."""
        time, *axes = (quote(name, safe="") for name in self.buffers)
        if after_s is None:
            return "/get?" + "&".join((time, *axes))
        after = f"{after_s:.9f}"
        return f"/get?{time}={after}" + "".join(f"&{axis}={after}%7C{time}" for axis in axes)


@dataclass(frozen=True, slots=True, eq=False)
class Batch:
    session: str
    measuring: bool
    phone_s: list[float]
    accel_g: list[Vector]


def experiment_from(reply: bytes) -> Experiment | None:
    """From `/config`. None if the open experiment has no accelerometer."""
    found = []
    try:
        for source in _decode(reply)["inputs"]:
            if source.get("source") in ("accelerometer", "linear_acceleration"):
                names = {key: name for output in source["outputs"] for key, name in output.items()}
                buffers = tuple(names.get(key) for key in "txyz")
                if all(isinstance(name, str) and len(name) <= MAX_NAME_LENGTH for name in buffers):
                    has_gravity = source["source"] == "accelerometer"
                    found.append(Experiment(tuple(map(str, buffers)), has_gravity))
    except (AttributeError, KeyError, TypeError) as error:
        raise ValueError("it does not describe an experiment") from error
    return max(found, key=lambda experiment: experiment.has_gravity, default=None)


def batch_from(reply: bytes, experiment: Experiment, after_s: float | None) -> Batch:
    """From `/get`: whole, finite samples, later than `after_s` and than each other."""
    try:
        answer = _decode(reply)
        session, measuring = str(answer["status"]["session"]), bool(answer["status"]["measuring"])
        columns = [answer["buffer"][name]["buffer"] for name in experiment.buffers]
        # The phone goes on measuring as it answers, so the columns can differ in length.
        rows = [
            [math.nan if value is None else float(value) for value in row]
            for row in zip(*columns, strict=False)
        ]
    except (KeyError, OverflowError, TypeError) as error:
        raise ValueError("it does not hold the experiment's samples") from error
    batch, latest_s = Batch(session, measuring, [], []), -1.0 if after_s is None else after_s
    for time_s, x, y, z in rows:
        accel_g = x / GRAVITY_M_S2, y / GRAVITY_M_S2, z / GRAVITY_M_S2
        is_sound = 0 <= time_s < MAX_TIME_S and all(abs(each) < MAX_ACCEL_G for each in accel_g)
        if is_sound and time_s > latest_s:
            batch.phone_s.append(latest_s := time_s)
            batch.accel_g.append(accel_g)
    return batch


def _decode(reply: bytes) -> Any:
    if len(reply) > MAX_REPLY_BYTES:
        raise ValueError(f"it is longer than {MAX_REPLY_BYTES:,} bytes")
    try:
        return json.loads(reply)
    except (ValueError, RecursionError) as error:
        raise ValueError("it is not JSON") from error
