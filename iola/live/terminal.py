"""A performance at a terminal: messages, keys and the status line."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from iola.core.errors import IolaError
from iola.core.tap_along import Measurement
from iola.host.keyboard import keyboard
from iola.live.controls import Controls
from iola.live.session import Performance, Session
from iola.live.status_line import StatusLine, describe, song_news
from iola.live.view import Snapshot

REDRAW_S, UNWATCHED_S = 0.2, 0.5
"""How often things are looked at: on a terminal, and when the status goes to a log."""
VOLUME_STEP = 0.1
FADE_S = 0.06


def perform(session: Session, page: str | None = None) -> list[Path]:
    """Until the music ends or Ctrl-C, which is the usual way to stop. Returns what it recorded."""
    line = StatusLine()
    performance = Performance(session, line.say)
    try:
        with performance, ExitStack() as stack:
            controls = performance.controls
            stack.enter_context(_hanging_up_interrupts())
            if page is not None:
                from iola.live.page import serve

                stack.enter_context(serve(controls, page))
            if waiting := [link.name for link in controls.snapshot().links if not link.connected]:
                line.say(f"Waiting for {' and '.join(waiting)}.")
            performance.begin()
            _introduce(controls, line, session.only_records)
            with suppress(KeyboardInterrupt):
                _attend(performance, line, lambda _: performance.over)
            _fade(controls)
            line.say(describe(controls.snapshot()))
    finally:
        line.clear()
        _show_warnings(performance, line)
        paths = performance.controls.recording.paths if hasattr(performance, "controls") else []
        for path in paths:
            line.say(f"Recorded {path}")
    return paths


def measure_latency(session: Session) -> tuple[Snapshot, Path]:
    """Returns the result, and the profile that now holds it."""
    line = StatusLine()

    def ended(snapshot: Snapshot) -> bool:
        return performance.over or not (snapshot.measurement or Measurement(0, 0)).running

    with Performance(session, line.say) as performance:
        controls = performance.controls
        controls.measure_latency(True)
        performance.begin()
        line.say(f"Ready. Listen on {controls.snapshot().device}, and tap space on every click.")
        try:
            _attend(performance, line, ended)
        finally:
            line.clear()
        snapshot = controls.snapshot()
        if not snapshot.measurement or snapshot.measurement.latency_ms is None:
            problem = snapshot.measurement and snapshot.measurement.problem
            raise IolaError(problem or "The measurement was not finished, so nothing is saved.")
        return snapshot, controls.save()


def _introduce(controls: Controls, line: StatusLine, only_records: bool) -> None:
    snapshot = controls.snapshot()
    several = snapshot.playlist and snapshot.playlist.count > 1 and snapshot.playlist.count
    song = f"{several} songs, " if several else f"{snapshot.title}, " if snapshot.title else ""
    sensors = " and ".join(link.name for link in snapshot.links)
    heard = f", on {snapshot.device} with {snapshot.total_latency_ms:.0f} ms of latency"
    line.say(f"Ready: {song}following {sensors}{heard if snapshot.device else ''}.")
    if snapshot.recording:
        line.say(f"Recording to {snapshot.recording}.")
    space = "step" if snapshot.can_tap else "mark a footfall"
    others = "" if only_records else "p pause, + - volume, r record, "
    others += "n next, b back, s shuffle, " if several else ""
    line.say(f"Keys: space {space}, {others}q end.")


def _attend(performance: Performance, line: StatusLine, done: Callable[[Snapshot], bool]) -> None:
    controls, told = performance.controls, None
    with keyboard() as read_keys:
        while not done(snapshot := controls.snapshot()):
            performance.check()
            _show_warnings(performance, line)
            if (news := song_news(snapshot)) and news != told:
                line.say(news)
            told = news
            line.show(snapshot)
            for key in read_keys(REDRAW_S if line.redraws else UNWATCHED_S):
                try:
                    _press(key.lower(), controls)
                except IolaError as refusal:
                    line.say(f"iola: {refusal}")


def _press(key: str, controls: Controls) -> None:
    snapshot = controls.snapshot()
    if key == " " and snapshot.can_tap:
        controls.tap()
    elif key in " m":
        controls.mark()
    elif key == "p":
        controls.pause(not snapshot.paused)
    elif key in "+=":
        controls.set_volume(min(snapshot.volume + VOLUME_STEP, 1))
    elif key == "-":
        controls.set_volume(max(snapshot.volume - VOLUME_STEP, 0))
    elif key == "r":
        controls.record(not snapshot.recording)
    elif key in "nb":
        controls.go_to("next" if key == "n" else "previous")
    elif key == "s" and snapshot.playlist:
        controls.shuffle(not snapshot.playlist.shuffle)
    elif key == "q":
        controls.finish()


def _fade(controls: Controls) -> None:
    """Cutting the sound off would click."""
    player = controls.player
    if player.playhead and not player.finished:
        controls.set_volume(0)
        time.sleep(FADE_S + (player.latency_ms - player.headphones_ms) / 1000)


def _show_warnings(performance: Performance, line: StatusLine) -> None:
    while performance.warnings:
        line.say(f"iola: {performance.warnings.pop(0)}")


@contextmanager
def _hanging_up_interrupts() -> Iterator[None]:
    """A closed terminal then releases notes and stops the sensor. `nohup` is respected."""
    hang_up = getattr(signal, "SIGHUP", None)
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not (hang_up and on_main_thread and signal.getsignal(hang_up) == signal.SIG_DFL):
        yield
        return
    signal.signal(hang_up, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(hang_up, signal.SIG_DFL)
