"""Instruments for a live run: one inside the playing process, and one beside it."""

import atexit
import json
import os
import threading
import time
from array import array
from contextlib import suppress
from pathlib import Path
from typing import Any

NAP_S = 0.004
FREEZE_S = 0.01
CRASH = bytes([0x99, 49])


def attach(notes: str) -> None:
    """Time this process's ticks and MIDI crashes, and write the times down at exit."""
    from iola.core.timeline import TICK_S
    from iola.live.player import Player
    from iola.outputs.midi_port import MidiPort

    ticks_s = array("f")
    crashes_s: list[float] = []
    tick, send, players = Player._tick, MidiPort._send, set()

    def timed(player: Player, ticks: int) -> None:
        began_s = time.perf_counter()
        tick(player, ticks)
        ticks_s.extend([time.perf_counter() - began_s] * ticks)
        players.add(player)

    def noted_send(port: MidiPort, message: bytes, late_s: float) -> None:
        send(port, message, late_s)
        if message[:2] == CRASH:
            crashes_s.append(time.perf_counter())

    def write() -> None:
        for player in players:
            assert player.playhead
            ahead_ms = player.latency_ms - player.headphones_ms - 1000 * player.playhead.device_s
            noted: dict[str, Any] = {
                "ticks_s": list(ticks_s),
                # A sample that just misses one tick waits for the next.
                "own_delay_ms": ahead_ms + 1000 * TICK_S,
                "crashes_s": crashes_s,
                "dropouts": player.playhead.dropouts,
            }
            Path(notes).write_text(json.dumps(noted))

    Player._tick = timed  # type: ignore[assignment, method-assign]
    MidiPort._send = noted_send  # type: ignore[assignment, method-assign]
    atexit.register(write)


def report_freezes(core: int) -> None:
    """Print each span in which a thread that does nothing but sleep could not wake."""
    os.sched_setaffinity(0, {core})
    with suppress(OSError):
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(50))
    while True:
        before_s = time.perf_counter()
        time.sleep(NAP_S)
        if (after_s := time.perf_counter()) - before_s > NAP_S + FREEZE_S:
            os.write(1, f"{before_s} {after_s}\n".encode())


if __name__ == "__main__":
    for core in os.sched_getaffinity(0):
        threading.Thread(target=report_freezes, args=(core,)).start()
