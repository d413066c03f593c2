"""The requests and replies of phyphox's remote interface. A bad reply raises ValueError."""

import json
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

import numpy as np
from numpy.typing import NDArray

from iola.events import Times

MAX_REPLY_BYTES = 4_000_000
"""A few minutes of samples, where a poll brings a twentieth of a second."""
GRAVITY_M_S2 = 9.80665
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
    phone_s: Times
    accel_g: NDArray[np.float32]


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
        rows = np.array(list(zip(*columns, strict=False)), np.float64).reshape(-1, 4)
    except (KeyError, OverflowError, TypeError) as error:
        raise ValueError("it does not hold the experiment's samples") from error
    rows[:, 1:] /= GRAVITY_M_S2
    sound = (np.abs(rows[:, 1:]) < MAX_ACCEL_G).all(axis=1) & (np.abs(rows[:, 0]) < MAX_TIME_S)
    rows = rows[sound & (rows[:, 0] >= 0)]
    latest_s = np.maximum.accumulate(np.append(-1.0 if after_s is None else after_s, rows[:, 0]))
    rows = rows[rows[:, 0] > latest_s[:-1]]
    return Batch(session, measuring, rows[:, 0], rows[:, 1:].astype(np.float32))


def _decode(reply: bytes) -> Any:
    if len(reply) > MAX_REPLY_BYTES:
        raise ValueError(f"it is longer than {MAX_REPLY_BYTES:,} bytes")
    try:
        return json.loads(reply)
    except (ValueError, RecursionError) as error:
        raise ValueError("it is not JSON") from error
