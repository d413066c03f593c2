"""The process behind `Capture`. It ends with a line on standard input."""

import json
import select
import sys
import time
from collections import deque
from contextlib import suppress
from pathlib import Path

import jack
import numpy as np
import soundfile

from iola.host.scheduling import raise_priority, responsive

GAP_FRAMES = 16
AUDIBLE = 3e-3
"""-50 dB. The tail of a stem is cut at -60 dB, which is no gap."""


def main(plan):
    folder = Path(plan["folder"])
    client = jack.Client("ear", no_start_server=True)
    sound_in, midi_in = client.inports.register("in"), client.midi_inports.register("midi")
    mouth = client.outports.register("mouth")
    speech = soundfile.read(plan["speak"], dtype="float32")[0] if plan["speak"] else None
    latency_frames = playback_latency(client)
    log = {"periods_s": [], "midi": [], "gaps_s": []}
    periods = deque()

    @client.set_process_callback
    def process(frames):
        began_s = time.perf_counter() - client.frames_since_cycle_start / client.samplerate
        if speech is not None:
            first = len(log["periods_s"]) * frames
            mouth.get_array()[:] = speech.take(np.arange(first, first + frames), mode="wrap")
        log["periods_s"].append(began_s + latency_frames / client.samplerate)
        log["midi"] += [(began_s, list(bytes(data))) for _, data in midi_in.incoming_midi_events()]
        periods.append((log["periods_s"][-1], sound_in.get_array().copy()))

    raise_priority()
    with responsive(), client, (folder / "audio").open("wb") as file:
        print("listening", flush=True)
        last, done, told = np.zeros(GAP_FRAMES, np.float32), False, False
        while not done:
            done = bool(select.select([sys.stdin], [], [], 0.05)[0])
            with suppress(jack.JackError):
                if not sound_in.number_of_connections:
                    client.connect(client.get_port_by_name("PortAudio:out_0"), sound_in)
            with suppress(jack.JackError):
                if speech is not None and not mouth.number_of_connections:
                    client.connect(mouth, client.get_port_by_name("PortAudio:in_0"))
            if log["midi"] and not told:
                print("MIDI came", flush=True)
                told = True
            while periods:
                time_s, audio = periods.popleft()
                if has_gap(np.concatenate([last, audio])):
                    log["gaps_s"].append(time_s)
                last = audio[-GAP_FRAMES:]
                if plan["audio"]:
                    audio.tofile(file)
    client.close()
    (folder / "log.json").write_text(json.dumps(log))


def playback_latency(client):
    """JACK-Client has no wrapper for this call."""
    import ctypes.util

    library = ctypes.CDLL(ctypes.util.find_library("jack"))
    port = client.get_port_by_name("system:playback_1")
    least_and_most = (ctypes.c_uint32 * 2)()
    address = ctypes.c_void_p(int(jack._ffi.cast("uintptr_t", port._ptr)))
    library.jack_port_get_latency_range(address, 1, least_and_most)
    return least_and_most[1]


def has_gap(audio):
    """Music fades into silence. Only a dropout falls into it from an audible level."""
    edges = np.flatnonzero((audio[:-1] != 0) & (audio[1:] == 0)) + 1
    return any(
        not audio[edge : edge + GAP_FRAMES].any()
        and np.abs(audio[max(edge - GAP_FRAMES, 0) : edge]).max() > AUDIBLE
        for edge in edges[edges + GAP_FRAMES <= len(audio)]
    )


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
