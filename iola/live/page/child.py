"""Work that runs in a process of its own, because a busy Python thread starves the audio."""

import os
import subprocess
import sys
from contextlib import suppress


def start(module: str, *, keep_fds: tuple[int, ...] = ()) -> "subprocess.Popen[bytes]":
    """Runs `module` with pipes in and out, and out of the reach of Ctrl-C."""
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.BELOW_NORMAL_PRIORITY_CLASS
    return subprocess.Popen(
        # -P keeps the working folder, which may be someone else's song, off the import path.
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        pass_fds=keep_fds,
        # Not a new session, to which Linux gives a full share of the processor however nice it is.
        process_group=0,
        creationflags=flags,
    )


def give_way(process: "subprocess.Popen[bytes]", niceness: int) -> None:
    """Lets the audio have the processor first."""
    if sys.platform != "win32":
        with suppress(OSError):
            own = os.getpriority(os.PRIO_PROCESS, 0)
            os.setpriority(os.PRIO_PROCESS, process.pid, own + niceness)
