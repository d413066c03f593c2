"""A private JACK server with no sound card, for real PortAudio and real RtMidi to talk to."""

import ctypes.util
import json
import os
import signal
import subprocess
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from tests.rigs.processes import Missing, Process, need, python, wait_until

RATE_HZ, PERIOD = 48_000, 1024
DEVICE = "system"
NAMES = 4
"""As many runs as this can each have a server of their own at once."""


class Jack:
    """A context manager. `--sync` makes the server wait for a late client, and lose nothing."""

    def __init__(self) -> None:
        need(programs=["jackd", "jack_wait"], modules=["jack", "rtmidi"])
        if not ctypes.util.find_library("portaudio"):
            raise Missing("this rig needs PortAudio")

    def __enter__(self) -> Self:
        wait_until(self._claim_name, "a free JACK server name")
        server = f"-n {self.name} --sync --timeout 2000 -d dummy -r {RATE_HZ} -p {PERIOD}"
        self.server = Process(["jackd", *server.split()], self.env)
        try:
            wait_until(lambda: self.server.popen.poll() is not None or self._running(), "jackd")
            if self.server.popen.poll() is not None:
                raise RuntimeError(f"jackd did not start:\n{self.server.text}")
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        self._lock.close()

    def _claim_name(self) -> bool:
        """A computer has 8 server slots, and a killed server's is freed only by a namesake."""
        import fcntl

        for number in range(NAMES):
            self.name = f"iola-rig-{os.getuid()}-{number}"
            self.env = {
                "JACK_DEFAULT_SERVER": self.name,
                "JACK_NO_START_SERVER": "1",
                "JACK_NO_AUDIO_RESERVATION": "1",
            }
            self._lock = Path("/tmp", f"{self.name}.lock").open("w")  # noqa: SIM115
            with suppress(BlockingIOError):
                fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                if not self._running():
                    return True
            self._lock.close()
        return False

    def _running(self) -> bool:
        with Process(["jack_wait", "-c"], self.env) as check:
            check.wait()
        return "running" in check.lines

    def stop(self) -> None:
        self.server.popen.send_signal(signal.SIGTERM)
        try:
            self.server.wait(3)
        except subprocess.TimeoutExpired:
            self.server.popen.wait()


@dataclass(frozen=True)
class Heard:
    audio: NDArray[np.float32]
    """The left channel, or nothing if only its gaps were wanted."""
    periods_s: NDArray[np.float64]
    """When the first frame of each period sounds, by `time.perf_counter`."""
    midi: list[tuple[float, bytes]]
    gaps_s: list[float]
    """Where sound gave way to digital silence in mid-note."""

    def host_s(self, frames: NDArray[Any]) -> NDArray[np.float64]:
        whole = np.asarray(frames).astype(int)
        return np.asarray(
            self.periods_s[whole // PERIOD] + (frames - whole // PERIOD * PERIOD) / RATE_HZ
        )


class Capture:
    """A context manager: a JACK client that records Iola's sound, and has a MIDI port `ear:midi`.

    It can also `speak` a sound file, over and over, into Iola's microphone.
    """

    def __init__(self, jack: Jack, *, keep_audio: bool = True, speak: Path | None = None) -> None:
        self._folder = tempfile.TemporaryDirectory()
        plan = {"folder": self._folder.name, "audio": keep_audio, "speak": speak and str(speak)}
        self.process = python("tests.rigs.jack_capture", json.dumps(plan), env=jack.env)

    def __enter__(self) -> Self:
        self.process.wait_for("listening")
        return self

    def __exit__(self, *_: object) -> None:
        self._end()
        self._folder.cleanup()

    def heard(self) -> Heard:
        """Ends the recording."""
        self._end()
        folder = Path(self._folder.name)
        log = json.loads((folder / "log.json").read_text())
        midi = [(time_s, bytes(data)) for time_s, data in log["midi"]]
        audio = np.fromfile(folder / "audio", np.float32)
        return Heard(audio, np.array(log["periods_s"]), midi, log["gaps_s"])

    def _end(self) -> None:
        """By asking, as a client that is killed holds up the server."""
        if self.process.popen.poll() is None:
            self.process.type("\n")
        self.process.wait()
