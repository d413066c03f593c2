"""Stand-ins for what Windows and its libraries do differently, as their sources have it."""

import threading
from collections import deque
from types import SimpleNamespace


class Com(threading.local):
    """`ole32`, with each thread's own state."""

    apartment = None

    def CoInitialize(self, _):
        self.apartment = "single-threaded"


class SoundDevice:
    """`sounddevice`. MME comes first, is the default, and cuts names at 31 characters."""

    class PortAudioError(Exception):
        pass

    WasapiSettings = SimpleNamespace
    _initialized = False
    NAMES = (
        ("output", "Speakers (Realtek High Definition Audio)"),
        ("output", "Headphones (Some Wireless Model Stereo)"),
        ("input", "Microphone Array (Realtek High Definition Audio)"),
    )
    SYSTEMS = (("MME", 31, 0.09), ("Windows DirectSound", 99, 0.12), ("Windows WASAPI", 99, 0.003))

    def __init__(self, com):
        self.opened, self._com = [], com
        self.default = SimpleNamespace(device={"output": 1, "input": 2})
        self._initialize()

    def _initialize(self):
        self._com.CoInitialize(None)

    def query_hostapis(self, index=None):
        systems = [
            {"name": name, "default_output_device": 3 * at + 1, "default_input_device": 3 * at + 2}
            for at, (name, _, _) in enumerate(self.SYSTEMS)
        ]
        return systems if index is None else systems[index]

    def query_devices(self):
        return [
            {
                "index": 3 * system + at, "name": name[:length], "hostapi": system,
                "max_input_channels": 2 * (way == "input"),
                "max_output_channels": 2 * (way == "output"),
                "default_low_input_latency": latency_s, "default_low_output_latency": latency_s,
                "default_samplerate": 22_050.0,
            }
            for system, (_, length, latency_s) in enumerate(self.SYSTEMS)
            for at, (way, name) in enumerate(self.NAMES)
        ]  # fmt: skip

    def OutputStream(self, *, device, samplerate, channels, extra_settings=None, **options):
        system = self.SYSTEMS[device // 3][0]
        if system == "Windows WASAPI":
            if not self._com.apartment:
                raise self.PortAudioError("Unanticipated host error")
            converts = extra_settings and extra_settings.auto_convert
            if (samplerate, channels) != (22_050, 2) and not converts:
                raise self.PortAudioError("Invalid sample rate")
        self.opened.append(stream := _Stream(system=system, device=device, **options))
        return stream

    RawInputStream = RawOutputStream = OutputStream


class _Stream(SimpleNamespace):
    active = True

    def start(self):
        pass

    def close(self, **_):
        pass

    __enter__ = start

    def __exit__(self, *_):
        pass


class Console:
    """`msvcrt`. An arrow or function key is two reads, and `getch` with none waiting blocks."""

    def __init__(self, typed):
        self._typed = deque(typed)

    def kbhit(self):
        return bool(self._typed)

    def getch(self):
        return bytes([self._typed.popleft()])
