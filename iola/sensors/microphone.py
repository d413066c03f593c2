"""A microphone that hears the footsteps."""

import queue
import threading
from collections import deque
from typing import Any

import numpy as np

from iola.arrays import Audio
from iola.core.errors import IolaError
from iola.detection.echo.frames import HOP_S, Speaker
from iola.detection.echo.remover import EchoRemover
from iola.host import portaudio
from iola.host.clock import host_s
from iola.readings import Sound
from iola.sensors.sensor import Inlet, Sensor

BLOCK_S = HOP_S
DELAY_S, MARGIN_S = 0.08, 0.015
"""The engine waits for a block, the device's buffer and a margin, and no less than DELAY_S."""
FULL_SCALE = 32768
WINDOW_BLOCKS = 25
"""Delivery is only ever late, so the earliest of this many blocks tells the time."""
SLIP_S = 0.001
GAP_S = 0.03
SILENCE_S = 2.0
MAX_WAITING_BLOCKS = 500


class SoundAligner:
    """Lays blocks end to end from time 0, and keeps them on the walk's clock.

    Drift is taken up by one frame a block, which makes no click. Lost sound becomes silence.
    """

    def __init__(self, rate_hz: int) -> None:
        self._rate_hz = rate_hz
        self._done = 0
        self._late: deque[int] = deque(maxlen=WINDOW_BLOCKS)
        """Where each recent block put frame 0 of the device's own count."""
        self._received = 0

    def restart(self) -> None:
        self._late.clear()

    def place(self, frames: Audio, heard_s: float) -> Sound:
        """`heard_s` is when the first frame was heard, or somewhat later."""
        self._late.append(round(heard_s * self._rate_hz) - self._received)
        behind = min(self._late) + self._received - self._done
        self._received += len(frames)
        # The first blocks still find where the clock stands, and are moved there outright.
        if len(self._late) == WINDOW_BLOCKS and abs(behind) < GAP_S * self._rate_hz:
            behind = int(np.sign(behind)) if abs(behind) > SLIP_S * self._rate_hz else 0
        if behind > 0:
            frames = np.pad(frames, (behind, 0), "edge" if behind == 1 else "constant")
        elif behind < 0:
            frames = frames[-behind:]
        sound = Sound(self._done / self._rate_hz, self._rate_hz, frames)
        self._done += len(frames)
        return sound


class Microphone(Sensor):
    kind = "sound"

    def __init__(self, wanted: str) -> None:
        device = portaudio.find_device(wanted, "input")
        self.name = f"microphone {device.name}"
        self.delay_s = max(DELAY_S, device.least_latency_s + BLOCK_S + MARGIN_S)
        self._wanted = wanted
        self._sound_rate_hz = device.rate_hz
        self._blocks: queue.Queue[tuple[float, bytes]] = queue.Queue(MAX_WAITING_BLOCKS)
        self._remover: EchoRemover | None = None

    def overhear(self, speaker: Speaker) -> None:
        """What this plays is taken out of the sound, before the engine or a recording gets it."""
        self._remover = EchoRemover(speaker, self._sound_rate_hz)

    def run(self, inlet: Inlet, stop: threading.Event) -> None:
        aligner, started = SoundAligner(self._sound_rate_hz), False
        while not stop.is_set():
            try:
                with self._open():
                    started = True
                    aligner.restart()
                    self._listen(aligner, inlet, stop)
            except (portaudio.library().PortAudioError, IolaError) as error:
                if not started:
                    raise IolaError(
                        f"Cannot listen with {self.name}: {error}. Check that no other program "
                        "holds it, and that this terminal may use the microphone."
                    ) from error
                stop.wait(1.0)

    def _open(self) -> Any:
        return portaudio.library().RawInputStream(
            samplerate=self._sound_rate_hz,
            blocksize=round(BLOCK_S * self._sound_rate_hz),
            channels=1,
            dtype="int16",  # As it is recorded, so that a recording holds what the engine heard.
            callback=self._capture,
            **portaudio.stream_options(portaudio.find_device(self._wanted, "input")),
        )

    def _capture(self, data: Any, frames: int, times: Any, _: Any) -> None:
        age_s = times.currentTime - times.inputBufferAdcTime
        if not times.inputBufferAdcTime or not 0 < age_s < 1:
            age_s = frames / self._sound_rate_hz
        if not self._blocks.full():
            self._blocks.put_nowait((host_s() - age_s, bytes(data)))

    def _listen(self, aligner: SoundAligner, inlet: Inlet, stop: threading.Event) -> None:
        while not stop.is_set():
            try:
                heard_host_s, data = self._blocks.get(timeout=SILENCE_S)
            except queue.Empty:
                # Said first, as closing a device that has gone can take for ever.
                if self.connected:
                    inlet.warn(f"The {self.name} has stopped. Waiting for it.")
                self.connected = False
                portaudio.abandon()
                raise IolaError("it gives no sound") from None
            self.connected = True
            inlet.begin()
            if (now_s := inlet.now_s()) is not None:
                heard_s = now_s - (host_s() - heard_host_s)
                sound = aligner.place(self._without_music(data, heard_s), heard_s)
                if len(sound.frames):
                    inlet.timed(sound)

    def _without_music(self, data: bytes, heard_s: float) -> Audio:
        frames = np.multiply(np.frombuffer(data, np.int16), 1 / FULL_SCALE, dtype=np.float32)
        if self._remover:
            # Back to 16 bits, so that a recording still holds just what the engine heard.
            counts = np.rint(self._remover(frames, heard_s) * FULL_SCALE)
            frames = counts.clip(-FULL_SCALE, FULL_SCALE - 1) / FULL_SCALE
        return frames
