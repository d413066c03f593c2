"""Sound through PortAudio."""

import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, Self

from iola.core.errors import IolaError
from iola.core.timeline import TICKS_PER_S
from iola.host import portaudio
from iola.host.clock import WalkClock, host_s
from iola.host.scheduling import raise_priority
from iola.outputs.playhead import Playhead

BLOCK_FRAMES = 512
DEVICE_BUFFER_S = 0.04
"""Asked of the device. Steps are forecast, so a safe buffer costs nothing that can be heard."""
USUAL_RATE_HZ = 48_000
WARM_UP_PULLS = 8
"""Enough callbacks to see how far ahead the device asks."""
WARM_UP_S = 5.0
WATCH_S = 0.5
SILENT_WATCHES = 6
"""A sound server that was idle can take two seconds to ask for more."""
NEVER_REOPENED = ("JACK Audio Connection Kit",)
"""JACK calls back by itself after a pause, and PortAudio cannot outlive its server."""
GIVE_UP_S = 15.0
CLOSE_S = 2.0


class Speakers:
    """A context manager. If the device goes, it is opened again when it returns."""

    def __init__(
        self, wanted: str | None, clock: WalkClock, warn: Callable[[str], None], *, rescan: bool
    ) -> None:
        """`rescan` must be false while a microphone is open, which a rescan would close."""
        device = portaudio.find_device(wanted, "output")
        self.name = device.name
        whole_ticks = device.rate_hz % TICKS_PER_S == 0
        self.rate_hz = device.rate_hz if whole_ticks else USUAL_RATE_HZ
        self._channels = min(device.channels, 2)
        self.playhead = Playhead(clock, self.rate_hz, self._channels)
        self._device, self._warn, self._rescan = device, warn, rescan
        self._stream: Any = None
        self._nominal_s = DEVICE_BUFFER_S
        self._lost_s: float | None = None
        self._prioritised = self._hopeless = False
        self._closing = threading.Event()
        self._watcher = threading.Thread(target=self._watch, name="speakers", daemon=True)

    def __enter__(self) -> Self:
        self._open()
        self._watcher.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        # A driver whose device has gone may never return from closing.
        self._watcher.join(CLOSE_S if self._lost_s is None else 0)
        if self._watcher.is_alive() or self._lost_s is not None:
            portaudio.abandon()

    def warm_up(self) -> None:
        """Wait until the playhead knows the device's latency."""
        deadline_s = host_s() + WARM_UP_S
        while self.playhead.pulls < WARM_UP_PULLS:
            if host_s() > deadline_s:
                raise IolaError(f"{self.name} takes no sound. Choose another with --device.")
            time.sleep(0.005)

    def remembered_ms(self, latencies_ms: Mapping[str, float]) -> float:
        """The headphones' delay in a profile, which may hold their name as MME cuts it."""
        names = [self.name]
        if self._device.system == portaudio.WASAPI:
            names.append(self.name[: portaudio.MME_NAME_LENGTH])
        return max(next((latencies_ms[name] for name in names if name in latencies_ms), 0.0), 0.0)

    def check(self) -> None:
        """Raises IolaError once the device has been gone for too long."""
        lost_s = self._lost_s
        if lost_s is not None and (self._hopeless or host_s() - lost_s > GIVE_UP_S):
            raise IolaError(f"The sound device {self.name} has gone. Connect it and start again.")

    def _open(self) -> None:
        sounddevice = portaudio.library()
        self._prioritised = False
        self.playhead.forget_place()
        try:
            self._stream = sounddevice.RawOutputStream(
                samplerate=self.rate_hz,
                channels=self._channels,
                dtype="float32",
                blocksize=BLOCK_FRAMES,
                callback=self._callback,
                **portaudio.stream_options(self._device, DEVICE_BUFFER_S),
            )
            self._nominal_s = self._stream.latency
            self._stream.start()
        except sounddevice.PortAudioError as error:
            self._close()
            raise portaudio.NoSoundDevice(
                f"Cannot play through {self.name}: {error}. Close any program that holds it, or "
                "choose another from `iola devices` with --device."
            ) from error

    def _callback(self, out: Any, _: int, times: Any, status: Any) -> None:
        if not self._prioritised:
            self._prioritised = True
            raise_priority()
        # The device's clock has an origin of its own, so only this difference means anything.
        lead_s = times.outputBufferDacTime - times.currentTime
        self.playhead.pull(out, lead_s, self._nominal_s, status.output_underflow)

    def _watch(self) -> None:
        pulls, silent = 0, 0
        while not self._closing.wait(WATCH_S):
            silent = 0 if self.playhead.pulls != pulls else silent + 1
            pulls = self.playhead.pulls
            if not silent and self._lost_s is not None:
                self._lost_s = None
                self._warn(f"{self.name} is back.")
            elif silent >= SILENT_WATCHES or (silent and not self._active()):
                if self._lost_s is None:
                    self._lost_s = host_s()
                    self._warn(f"The sound device {self.name} has stopped. Waiting for it.")
                if self._device.system in NEVER_REOPENED:
                    self._hopeless = not self._active()
                else:
                    silent = 0
                    self._reopen()
        self._close()

    def _active(self) -> bool:
        with suppress(portaudio.library().PortAudioError):
            return bool(self._stream and self._stream.active)
        return False

    def _reopen(self) -> None:
        """By name, so that lost headphones never turn into a loudspeaker."""
        self._close()
        with suppress(IolaError, portaudio.library().PortAudioError):
            if self._rescan:
                portaudio.rescan()
            for device in portaudio.devices("output"):
                if (device.name, device.system) == (self._device.name, self._device.system):
                    self._device = device
                    return self._open()

    def _close(self) -> None:
        stream, self._stream = self._stream, None
        if stream is not None:
            stream.close(ignore_errors=True)
