"""Finding sound devices. PortAudio is loaded on first use."""

import atexit
from dataclasses import dataclass
from typing import Any, Literal

from iola.core.errors import IolaError, did_you_mean
from iola.host import com

Direction = Literal["input", "output"]
WASAPI = "Windows WASAPI"
"""Preferred: PortAudio's own choice on Windows is MME, which needs 90 ms of buffer."""
MME_NAME_LENGTH = 31


class NoSoundDevice(IolaError):
    """There is nothing to play through or listen with."""


@dataclass(frozen=True, slots=True)
class Device:
    index: int
    name: str
    system: str
    channels: int
    rate_hz: int
    default: bool
    least_latency_s: float


def library() -> Any:
    """Ready for use on the calling thread."""
    com.initialise()
    try:
        import sounddevice
    except OSError as error:
        raise NoSoundDevice(
            "PortAudio, which Iola needs for live sound, is not installed. On Debian, Ubuntu or "
            "Raspberry Pi OS, run `sudo apt install libportaudio2`."
        ) from error
    except Exception as error:  # Its own error class cannot be named when the import fails.
        raise NoSoundDevice(f"PortAudio cannot start: {error}. Check the sound system.") from error
    return sounddevice


def rescan() -> None:
    """PortAudio lists devices only as it starts. Every open stream ends with this."""
    sounddevice = library()
    if sounddevice._initialized:
        sounddevice._terminate()
    sounddevice._initialize()


def abandon() -> None:
    """Leave PortAudio running at exit. Shutting it down aborts the process if JACK has died."""
    atexit.unregister(library()._exit_handler)


def devices(direction: Direction) -> list[Device]:
    sounddevice = library()
    systems = sounddevice.query_hostapis()
    preferred = (each[f"default_{direction}_device"] for each in systems if each["name"] == WASAPI)
    default = next((at for at in preferred if at >= 0), sounddevice.default.device[direction])
    return [
        Device(
            index=found["index"],
            name=found["name"],
            system=systems[found["hostapi"]]["name"],
            channels=found[f"max_{direction}_channels"],
            rate_hz=round(found["default_samplerate"]),
            default=found["index"] == default,
            least_latency_s=found[f"default_low_{direction}_latency"],
        )
        for found in sounddevice.query_devices()
        if found[f"max_{direction}_channels"]
    ]


def find_device(wanted: str | None, direction: Direction) -> Device:
    """By number, by name or by part of a name. None is the system's choice."""
    known = devices(direction)
    what = "microphone" if direction == "input" else "sound device"
    if not known:
        raise NoSoundDevice(f"There is no {what}. Connect one, and check with `iola devices`.")
    if not wanted:
        return max(known, key=lambda device: device.default)
    folded = wanted.casefold()
    matches = (
        [device for device in known if str(device.index) == wanted]
        or [device for device in known if device.name.casefold() == folded]
        or [device for device in known if folded in device.name.casefold()]
    )
    if not matches:
        hint = did_you_mean(wanted, (device.name for device in known))
        raise IolaError(f"No {what} is called {wanted}. `iola devices` lists them.{hint}")
    return max(matches, key=lambda device: device.system == WASAPI)


def stream_options(device: Device, latency_s: float = 0.0) -> dict[str, Any]:
    """For a stream with that much buffer, or with the least that the device can keep filled."""
    options = {"device": device.index, "latency": max(latency_s, device.least_latency_s)}
    if device.system == WASAPI:
        # It otherwise takes only the rate and the channels that the system's mixer has.
        options["extra_settings"] = library().WasapiSettings(auto_convert=True)
    return options
