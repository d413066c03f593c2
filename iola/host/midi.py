"""Finding MIDI ports. python-rtmidi is loaded on first use."""

import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from iola.core.errors import IolaError
from iola.host import system

CLIENT = "iola"
LAST_PYTHON_WITH_WHEELS = (3, 12)
"""As of python-rtmidi 1.5.8."""
_ALSA_CLIENT = re.compile(r" \d+(?=:\d+$)")


def client() -> Any:
    """Of the first MIDI system that is running."""
    try:
        import rtmidi
    except ImportError as error:
        raise IolaError(
            f"MIDI needs python-rtmidi, which does not load ({error}). {_how_to_install()}"
        ) from error
    # JACK would otherwise start a server of its own, and take the sound card.
    os.environ.setdefault("JACK_NO_START_SERVER", "1")
    for api in rtmidi.get_compiled_api():
        with suppress(rtmidi.RtMidiError), _unheard():
            found = rtmidi.MidiOut(api, name=CLIENT)
            found.get_ports()
            return found
    raise IolaError(
        "No MIDI system is running. On Linux, load ALSA's (`sudo modprobe snd-seq`) or start JACK."
    )


def port_names() -> list[str]:
    asked = client()
    try:
        return list(asked.get_ports())
    finally:
        asked.delete()


def without_places(names: Sequence[str]) -> list[str]:
    """Names that hold while a port is plugged in. On Windows, RtMidi adds its place in the list."""
    if all(name.endswith(f" {place}") for place, name in enumerate(names)):
        return [name.rpartition(" ")[0] for name in names]
    return list(names)


def without_client(name: str) -> str:
    """A name that outlasts unplugging. ALSA gives a device a client number each time it comes."""
    return _ALSA_CLIENT.sub(" ", name)


def find_port(wanted: str, names: Sequence[str]) -> int | None:
    """The shortest name that holds `wanted`, even if that has the number of an earlier day."""
    folded = wanted.casefold()
    found = [place for place, name in enumerate(names) if folded in name.casefold()]
    if not found:
        plain = without_places(names)
        if plain != list(names):
            folded = re.sub(r" \d+$", "", folded)
        lasting = [without_client(name).casefold() for name in plain]
        found = [place for place, name in enumerate(lasting) if name == without_client(folded)]
    return min(found, key=lambda place: len(names[place]), default=None)


def how_to_make_a_port() -> str:
    if system.WINDOWS:
        return "Windows has no virtual ports: make one with loopMIDI."
    return "Any name makes a virtual port."


def _how_to_install() -> str:
    install = "`pip install python-rtmidi`"
    if sys.version_info[:2] <= LAST_PYTHON_WITH_WHEELS:
        return f"Install it with {install}."
    if system.WINDOWS:
        tools = "Microsoft's C++ Build Tools"
    elif system.MACOS:
        tools = "Apple's compiler (`xcode-select --install`)"
    else:
        tools = "a compiler (`sudo apt install g++ pkg-config python3-dev libasound2-dev`)"
    return (
        "It has no wheel for Python {}.{}, so {} has to compile it: first install {}. Or install "
        "Iola under Python {}.{}, which has a wheel."
    ).format(*sys.version_info[:2], install, tools, *LAST_PYTHON_WITH_WHEELS)


@contextmanager
def _unheard() -> Iterator[None]:
    """ALSA and JACK write their own complaints to standard error when they are not running."""
    saved = os.dup(2)
    try:
        with Path(os.devnull).open("w") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
