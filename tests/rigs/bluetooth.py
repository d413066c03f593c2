"""A private system bus with a fake BlueZ on it, for unmodified bleak to talk to."""

import json
import tempfile
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

import numpy as np

from iola.readings import Samples
from tests.rigs.processes import Process, need, python

BUS = """<busconfig><listen>unix:path={path}</listen><auth>EXTERNAL</auth><policy context="default">
<allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>"""


@dataclass(frozen=True)
class Board:
    """A fake sensor. It replays `walk`, round and round, at whatever rate and range it is set."""

    walk: Samples
    make: str = "metawear"
    name: str = "MetaWear"
    chip: tuple[int, ...] = (1, 1)
    """The id and revision of a MetaWear's accelerometer."""
    frame_bytes: int = 20
    """Of a WitMotion."""
    interval_s: float = 0.03
    """Packets leave in a burst this often."""
    loss: float = 0.0
    drift: float = 0.0
    left_streaming: bool = False
    """An earlier program left it running, at 2 g."""


class Bluetooth:
    """A context manager. Board n has the address C1:00:00:00:00:0n."""

    def __init__(self, *boards: Board, powered: bool = True, bluez: bool = True) -> None:
        need(programs=["dbus-daemon"], modules=["dbus_fast"])
        self._boards, self._powered, self._bluez = boards, powered, bluez

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            # A socket's path must be short.
            self._folder = folder = Path(
                stack.enter_context(tempfile.TemporaryDirectory(dir="/tmp"))
            )
            (folder / "bus.conf").write_text(BUS.format(path=folder / "bus"))
            self.env = {"DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={folder / 'bus'}"}
            daemon = [
                "dbus-daemon",
                f"--config-file={folder}/bus.conf",
                "--nofork",
                "--print-address",
            ]
            stack.enter_context(Process(daemon)).wait_for("unix:")
            for number, board in enumerate(self._boards):
                np.save(folder / f"{number}.npy", np.c_[board.walk.arrival_s, board.walk.accel_g])
            boards = [{**asdict(board), "walk": None} for board in self._boards]
            plan = {"folder": str(folder), "powered": self._powered, "boards": boards}
            if self._bluez:
                self._fake = stack.enter_context(
                    python("tests.rigs.bluez", json.dumps(plan), env=self.env)
                )
                self._fake.wait_for("serving")
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def tell(self, order: str, board: int = 0) -> None:
        """`button`; `vanish SECONDS`; `mute`, until it reconnects; or `double` every packet."""
        self._fake.type(f"{board} {order}\n")

    def commands(self, board: int = 0) -> list[str]:
        """What has been written to it, in hex. One that asked for a response ends in `?`."""
        prefix = f"{board} wrote "
        return [line.removeprefix(prefix) for line in self._fake.lines if line.startswith(prefix)]

    def sent_s(self, board: int = 0) -> list[float]:
        """When each data packet left, by `time.perf_counter`."""
        return [float(line) for line in (self._folder / f"{board}.sent").read_text().split()]
