"""Small songs, and drum-like sounds for them."""

import textwrap

import mido
import numpy as np
import soundfile

RATE_HZ = 8000
TAKE = "{bpm: 120, audio: a.wav}"
BODY = f"bars: 2, takes: [{TAKE}]"


def drums(
    path,
    bpm=120,
    beats=8,
    *,
    lead_s=0.0,
    tail_s=0.0,
    level=0.5,
    first=0,
    rate_hz=RATE_HZ,
    channels=1,
):
    """A burst of noise on each beat from `first` on. The last one rings into the tail."""
    sound = np.zeros(round((lead_s + beats * 60 / bpm + tail_s) * rate_hz))
    noise = np.random.default_rng(0).uniform(-level, level, len(sound))
    for beat in np.arange(first, beats):
        start = round((lead_s + beat * 60 / bpm) * rate_hz)
        time_s = np.arange(len(sound) - start) / rate_hz
        sound[start:] += noise[: len(time_s)] * np.exp(-time_s / 0.08)
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, np.tile(sound[:, None], channels), rate_hz)


def midi(path, *messages):
    mido.MidiFile(ticks_per_beat=100, tracks=[mido.MidiTrack(messages)]).save(path)


def write(folder, text, encoding="utf-8"):
    """`text` follows the version, which is line 1. It may name a.wav: two bars at 120."""
    if not (folder / "a.wav").exists():
        drums(folder / "a.wav")
    text = textwrap.dedent(text).strip("\n").replace("BODY", BODY).replace("TAKE", TAKE)
    (folder / "song.yaml").write_bytes(f"iola: 1\n{text}\n".encode(encoding))
    return folder / "song.yaml"


WHOLE_LANGUAGE = """
title: Everything
credits: Nobody
start: verse
ending: outro
length: 6min
follow: tempo
lead: {toward: 150}
layers:
  shaker: {by: pace, from: 120, to: 100}
anywhere:
  - {to: rest, when: stopped, at: beat, fade: 1.5, except: [outro]}
sections:
  rest:
    meter: [4/4, 7/8]
    follow: free
    takes: [TAKE]
    next: [{back: true, when: walking, at: beat}]
  verse:
    bars: 2
    lead: -30ms
    layers: {drums: {by: trend, from: 0%, to: 5%, fade: 500ms}}
    takes:
      - {bpm: 120, pulse: "3:2", gain: -6, stems: {drums: a.wav, shaker: a.wav}}
      - {audio: a.wav, beat_times: [0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5]}
    next:
      - {to: {verse: 3, last: 1}, when: {faster: 8%, pace: {above: 100}}, fill: [roll], at: bar}
  last: {BODY, end: true}
  outro: {BODY}
fills:
  roll: {beats: 2, crash: a.wav, takes: [TAKE]}
stingers:
  bell: {on: step, every: 16, audio: [a.wav], at: beat, cooldown: 4, gain: -6, sections: [verse]}
"""
