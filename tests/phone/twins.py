"""Runs the phone's JavaScript in Node, and its driver here, on the computer's own inputs."""

import json
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from iola.core.sensing.samples import GRAVITY_M_S2
from iola.detection.choose import motion_weights
from iola.detection.motion import NumpyNetwork
from iola.phone.onboard.cues import CuePacker
from iola.phone.onboard.remote import Remote
from iola.profile import Profile

PYODIDE = Path(__file__).parents[2] / "node_modules" / "pyodide"
WAKE_S = 0.02
PAGE_S, EPOCH_MS = 100.0, 1_700_000_000_000
"""When a walk begins, on the page's clock and the world's."""
CUE_FIELDS = 10


def missing() -> str | None:
    if not (shutil.which("node") and PYODIDE.is_dir()):
        return "needs Node.js, and `npm ci` in the checkout"
    return None


def in_node(job, given, dtype=np.float32, **files) -> tuple[np.ndarray, Any]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, content in {**files, "given.json": json.dumps(given).encode()}.items():
            (folder / file).write_bytes(bytes(content))
        subprocess.run(["node", Path(__file__).with_name("twin.js"), job, folder], check=True)
        return np.fromfile(folder / "numbers", dtype), json.loads(
            (folder / "told.json").read_text()
        )


def played_in_node(job, clips, packed, **given):
    """`clips` are compact, and in the order of the cues' numbers."""
    facts = [
        {"channels": len(clip.samples), "scale": clip.scale, "onsets": clip.onsets}
        for clip in clips
    ]
    samples = {f"clip{number}": clip.samples.tobytes() for number, clip in enumerate(clips)}
    return in_node(job, {"clips": facts, **given}, cues=packed, **samples)


def pack(paths, ticks):
    packer = CuePacker({path: number for number, path in enumerate(paths)})
    for cues in ticks:
        packer.play(cues)
    return packer.take()


def mixed_in_node(clips, ticks) -> np.ndarray:
    """(frames, 2), from clips by path and each tick's cues."""
    sound, _ = played_in_node("mix", clips.values(), pack(clips, ticks))
    return sound.reshape(len(ticks), 2, -1).transpose(0, 2, 1).reshape(-1, 2)


def unpack(numbers) -> list[np.ndarray]:
    """Each tick's cues, as rows."""
    ticks, at = [], 0
    while at < len(numbers):
        end = at + 2 + CUE_FIELDS * int(numbers[at + 1])
        ticks.append(numbers[at + 2 : end].reshape(-1, CUE_FIELDS))
        at = end
    return ticks


def motion_wakes(samples) -> list[Any]:
    """What the worker hands the driver at each wake, for a phone that records those samples."""
    wakes = [
        [PAGE_S + WAKE_S * count, []] for count in range(int(samples.arrival_s[-1] / WAKE_S) + 2)
    ]
    wakes[0][1] += [
        {"do": "start", "sensor": "phone"},
        {"do": "record", "value": True, "epoch_ms": EPOCH_MS},
    ]
    for time_s, accel_g in zip(samples.arrival_s.tolist(), samples.accel_g, strict=True):
        m_s2 = np.round(accel_g.astype(float) * GRAVITY_M_S2, 1).tolist()
        wakes[int(time_s / WAKE_S) + 1][1].append(
            {"do": "motion", "page_s": PAGE_S + time_s, "m_s2": m_s2}
        )
    wakes[-1][1].append({"do": "finish"})
    return wakes


def save_recording(messages, folder) -> Path:
    """As the page would store it and the listener download it."""
    pieces = [value for name, value in messages if name == "recorded"]
    (folder / "walk.iola.json").write_text(pieces[-1]["setup"])
    (folder / "walk.csv").write_text("".join(piece["rows"] for piece in pieces))
    return folder / "walk.csv"


def site_files(site) -> Iterator[bytes]:
    """The programme, the Python and the weights."""
    return (next(site.glob(f"{name}-*")).read_bytes() for name in ("songs", "code", "model"))


class Driven:
    """The driver in this Python, with a page that decodes what it is asked to and nothing more."""

    def __init__(self, site):
        programme = next(site_files(site))
        self.sounds = list(json.loads(programme)["sounds"])
        self.page_s, self.messages, self.cues = PAGE_S, [], bytearray()
        self.decodes, self.broken = True, []
        weights = motion_weights(Profile())
        self._remote = Remote(programme, lambda: NumpyNetwork(weights), self._hear)
        self._commands = []

    def do(self, name, /, **fields):
        self._commands.append({"do": name, **fields})

    def wait(self, seconds=0.12):
        for _ in range(round(seconds / WAKE_S)):
            self.wake(self.page_s + WAKE_S)

    def wake(self, page_s, commands=()):
        self.page_s, due, self._commands = page_s, [*self._commands, *commands], []
        self._remote.advance(page_s, json.dumps(due))

    def told(self, name):
        return [value for each, value in self.messages if each == name]

    @property
    def state(self):
        return self.told("state")[-1]

    @property
    def ticks(self):
        return unpack(np.frombuffer(bytes(self.cues)))

    def decode(self):
        wanted = self.told("sounds")[-1]
        self.do("held", sounds=[n for n in wanted if n not in self.broken], broken=self.broken)

    def _hear(self, name, value):
        if name == "cues":
            self.cues += value
            return
        self.messages.append((name, json.loads(value)))
        if name == "sounds" and self.decodes:
            self.decode()
