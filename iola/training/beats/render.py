"""`python -m iola.training.beats.render SOUNDFONT FOLDER MIDI...` makes pieces with known beats.

Each gets a new tempo and a silent start. Every third drifts and is played loosely.
It needs fluidsynth.
"""

import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import mido
import numpy as np

from iola.song.track.spectra import RATE_HZ

LENGTH_S = 70
LEAST_ON_BEAT = 0.18
"""With a smaller share of its notes on beats, a file was played without regard to its own bars."""
LOOSENESS_S = 0.008
TICKS_PER_S = 10_000


def render(source: Path, soundfont: Path, sound: Path, number: int) -> None:
    score = mido.MidiFile(source, clip=True)
    quarters, times_s, meters, played = [0.0], [0.0], {0.0: (4, 4)}, []
    quarter_s = 0.5
    for message in score:
        times_s.append(times_s[-1] + message.time)
        quarters.append(quarters[-1] + message.time / quarter_s)
        if times_s[-1] > LENGTH_S:
            break
        if message.type == "set_tempo":
            quarter_s = message.tempo / 1e6
        elif message.type == "time_signature":
            meters[round(quarters[-1], 3)] = message.numerator, message.denominator
        elif hasattr(message, "channel") and not message.is_meta:
            played.append((times_s[-1], quarters[-1], message))
    starts = np.array([at for _, at, each in played if each.type == "note_on" and each.velocity])
    if np.mean((starts + 1 / 24) % 1 < 1 / 12) < LEAST_ON_BEAT:
        return

    rng, is_loose = np.random.default_rng(number), number % 3 == 0
    clock_s = np.arange(0, 2 * LENGTH_S, 0.05)
    drift = rng.uniform(0.01, 0.05) * np.sin(clock_s / rng.uniform(4, 12) + rng.uniform(0, 6))
    drift += rng.uniform(-0.06, 0.06) * clock_s / LENGTH_S
    heard_s = np.cumsum(0.05 * rng.uniform(0.95, 1.05) * (1 + drift * is_loose)) + rng.uniform(0, 3)
    slips_s: dict[object, float] = defaultdict(lambda: rng.normal(0, LOOSENESS_S) * is_loose)
    timed = [
        (np.interp(time_s, clock_s, heard_s) + slips_s[round(time_s, 2), each.channel], each)
        for time_s, _, each in played
    ]
    _play(sorted(timed, key=lambda pair: pair[0]), soundfont, sound)
    beats = [beat for beat in _beats(meters, quarters[-1]) if beat[0] > starts[0] - 0.1]
    table = np.array(beats)
    table[:, 0] = np.interp(np.interp(table[:, 0], quarters, times_s), clock_s, heard_s)
    np.savetxt(sound.with_suffix(".beats"), table, ["%.4f", "%d"])


def _beats(meters: dict[float, tuple[int, int]], end: float) -> list[tuple[float, int]]:
    """Each beat's place in quarter notes, and its number in the bar. In 6/8 there are two."""
    beats = []
    for (start, (upper, lower)), until in zip(meters.items(), [*meters, end][1:], strict=True):
        notes = 3 if lower == 8 and upper % 3 == 0 else 1
        places = np.arange(start, until, notes * 4 / lower).tolist()
        beats += [(place, at % (upper // notes) + 1) for at, place in enumerate(places)]
    return beats


def _play(timed: list[tuple[float, mido.Message]], soundfont: Path, sound: Path) -> None:
    score = mido.MidiFile(ticks_per_beat=TICKS_PER_S // 2)
    track, last = score.add_track(), 0
    for time_s, message in timed:
        tick = max(round(time_s * TICKS_PER_S), 0)
        track.append(message.copy(time=tick - last))
        last = tick
    track.extend(mido.Message("control_change", channel=each, control=123) for each in range(16))
    score.save(midi := sound.with_suffix(".mid"))
    options = ["-niq", "-C", "0", "-g", "0.4", "-r", str(RATE_HZ), "-F", str(sound)]
    subprocess.run(["fluidsynth", *options, str(soundfont), str(midi)], check=True)


if __name__ == "__main__":
    font, folder, *sources = map(Path, sys.argv[1:])
    for count, path in enumerate(sources):
        try:
            render(path, font, folder / f"{count:03}-{path.stem}.wav", count)
        except (OSError, mido.KeySignatureError) as error:
            print(f"{path} is left out: {error}", file=sys.stderr)
