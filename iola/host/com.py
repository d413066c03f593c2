"""COM, through which Windows reaches both sound and Bluetooth. Each thread has its own state."""

import ctypes
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from iola.host import system

_Result = TypeVar("_Result")
_thread = threading.local()


def initialise() -> None:
    """PortAudio does this only for the thread that loads it, and WASAPI fails on any other."""
    if system.WINDOWS and not hasattr(_thread, "initialised"):
        _thread.initialised = True
        with_windll: Any = ctypes
        with_windll.windll.ole32.CoInitialize(None)


def on_fresh_thread(work: Callable[[], _Result]) -> _Result:
    """bleak refuses a thread that PortAudio has made a single-threaded apartment."""
    outcome = Future[_Result]()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(0.1)  # Windows takes Ctrl-C only between waits.
    return outcome.result()
