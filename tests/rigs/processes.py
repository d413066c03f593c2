"""Starting, watching and stopping the processes of a rig."""

import importlib.util
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Self

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_S = 40.0
"""Only ever reached by a failure, so it can allow for a very busy machine."""


class Missing(Exception):
    """This computer lacks something that a rig needs."""


def need(*, programs: Sequence[str] = (), modules: Sequence[str] = ()) -> None:
    lacking = [name for name in programs if not shutil.which(name)]
    lacking += [name for name in modules if not importlib.util.find_spec(name)]
    if lacking or sys.platform != "linux":
        raise Missing(f"this rig needs Linux with {', '.join(lacking or programs)}")


def wait_until(condition: Callable[[], Any], what: object, patience_s: float = PATIENCE_S) -> None:
    deadline_s = time.monotonic() + patience_s
    while not condition():
        if time.monotonic() > deadline_s:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.01)


class Process:
    """A context manager. Lines of standard output and error gather in `lines`."""

    def __init__(self, command: Sequence[object], env: Mapping[str, str] | None = None) -> None:
        self.started_s = time.perf_counter()
        self.popen = subprocess.Popen(
            list(map(str, command)),
            env={**os.environ, **(env or {})},
            cwd=ROOT,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            # A shell makes its background jobs ignore Ctrl-C, and children would inherit that.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        self.lines: list[str] = []
        self.printed_s: list[float] = []
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop(signal.SIGTERM)

    @property
    def text(self) -> str:
        return "\n".join(self.lines)

    def wait_for(self, words: str) -> float:
        """When the words were first printed."""
        wait_until(lambda: words in self.text or not self._reader.is_alive(), (words, self.lines))
        found = [index for index, line in enumerate(self.lines) if words in line]
        if not found:
            raise RuntimeError(f"it ended without saying {words!r}:\n{self.text}")
        return self.printed_s[found[0]]

    def type(self, text: str) -> None:
        assert self.popen.stdin
        self.popen.stdin.write(text)
        self.popen.stdin.flush()

    def stop(self, how: int = signal.SIGINT) -> int:
        self.popen.send_signal(how)
        return self.wait()

    def wait(self, patience_s: float = PATIENCE_S) -> int:
        try:
            return self.popen.wait(patience_s)
        finally:
            self.popen.kill()
            self._reader.join(2)

    def _read(self) -> None:
        for line in self.popen.stdout or ():
            self.printed_s.append(time.perf_counter())
            self.lines.append(line.rstrip("\n"))


def python(module: str, *arguments: object, env: Mapping[str, str]) -> Process:
    return Process([sys.executable, "-m", module, *arguments], env)


def start_iola(*arguments: object, rigs: Sequence[Any] = (), first: str = "") -> Process:
    """The real command, after the Python in `first`. It finds only the JACK and bus of `rigs`."""
    env = {
        "JACK_DEFAULT_SERVER": f"iola-absent-{os.getpid()}",
        "JACK_NO_START_SERVER": "1",
        "PYTHONDONTWRITEBYTECODE": "",  # An installed Iola is compiled.
        "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={ROOT / 'absent'}",
    }
    for rig in rigs:
        env |= rig.env
    program = f"{first}\nimport runpy; runpy.run_module('iola', run_name='__main__')"
    return Process([sys.executable, "-c", program, *arguments], env)
