"""Work that runs in a process of its own, because a busy Python thread starves the audio."""

import os
import socket
import subprocess
import sys
from contextlib import suppress

from iola.host import system


def start(module: str, *, keep_fds: tuple[int, ...] = ()) -> "subprocess.Popen[bytes]":
    """Runs `module` with pipes in and out, and out of the reach of Ctrl-C."""
    python, flags = sys.executable, 0
    env = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    if system.WINDOWS and (real := getattr(sys, "_base_executable", python)) != python:
        # A venv's python.exe only launches the real one, whose process id would stay unknown.
        python, env["__PYVENV_LAUNCHER__"] = real, python
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.BELOW_NORMAL_PRIORITY_CLASS
    return subprocess.Popen(
        # -P keeps the working folder, which may be someone else's song, off the import path.
        [python, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=env,
        pass_fds=keep_fds,
        # Not a new session, to which Linux gives a full share of the processor however nice it is.
        process_group=0,
        creationflags=flags,
    )


def start_sharing(
    module: str, listener: socket.socket
) -> "tuple[subprocess.Popen[bytes], int | str]":
    """The process, and what it must give to `shared_socket` to have the listener too."""
    if sys.platform == "win32":
        process = start(module)
        return process, listener.share(process.pid).hex()
    return start(module, keep_fds=(listener.fileno(),)), listener.fileno()


def shared_socket(handle: int | str) -> socket.socket:
    if sys.platform == "win32":
        return socket.fromshare(bytes.fromhex(str(handle)))
    return socket.socket(fileno=int(handle))


def give_way(process: "subprocess.Popen[bytes]", niceness: int) -> None:
    """Lets the audio have the processor first."""
    if sys.platform != "win32":
        with suppress(OSError):
            own = os.getpriority(os.PRIO_PROCESS, 0)
            os.setpriority(os.PRIO_PROCESS, process.pid, own + niceness)
