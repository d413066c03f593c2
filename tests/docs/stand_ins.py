"""Makes a whole song of a few lines from the docs, by supplying all that they name."""

import mido
import numpy as np
import soundfile
import yaml

from iola.song.document import Text
from iola.song.values import duration

RATE_HZ = 48_000


def write_clicks(path, beats_s, length_s):
    audio = np.zeros(round(length_s * RATE_HZ))
    for beat_s in beats_s:
        click = audio[round(beat_s * RATE_HZ) :][:480]
        click += 0.3 * np.cos(np.arange(len(click)) / 4) * np.linspace(1, 0, len(click))
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, audio, RATE_HZ)


def complete_song(text, folder):
    """Write song.yaml and its files. What the text itself says is left as it is."""
    song = yaml.load(text, yaml.BaseLoader)  # Every value is text, so 3:2 and `on` survive.
    song.setdefault("iola", "1")
    sections, fills = song.setdefault("sections", {}), song.get("fills", {})
    rules = [rule for section in sections.values() for rule in _listed(section.get("next"))]
    rules += _listed(song.get("anywhere"))
    named = [song.get("start"), song.get("ending")]
    named += [name for rule in rules for key in ("to", "except") for name in _names(rule.get(key))]
    named += [
        name
        for when in (rule.get("when") for rule in rules)
        if isinstance(when, dict)
        for name in _names(when.get("after"))
    ]
    for stinger in song.get("stingers", {}).values():
        named += _names(stinger.get("sections"))
    for name in list(filter(None, named)) or ([] if sections else ["verse"]):
        sections.setdefault(name, {"bars": "2", "takes": [_stand_in(name)]})
    for name in (name for rule in rules for name in _names(rule.get("fill"))):
        fills.setdefault(name, {"beats": "2", "takes": [_stand_in(name)]})
        song["fills"] = fills

    for passage in (*sections.values(), *fills.values()):
        for take in _listed(passage["takes"]):
            _write_take(folder, take, _beats(passage))
    one_shots = [fill.get("crash") for fill in fills.values()]
    one_shots += [stinger["audio"] for stinger in song.get("stingers", {}).values()]
    for name in (name for names in one_shots for name in _names(names)):
        write_clicks(folder / name, [0], 0.2)
    path = folder / "song.yaml"
    path.write_text(yaml.safe_dump(song, sort_keys=False), encoding="utf-8")
    return path


def _stand_in(name):
    return {"bpm": "110", "audio": f"stand-in-{name}.wav"}


def _listed(value):
    return value if isinstance(value, list) else [value] if value else []


def _names(value):
    return list(value) if isinstance(value, dict) else _listed(value)


def _beats(passage):
    if "beats" in passage:
        return float(passage["beats"])
    meters = [tuple(map(int, meter.split("/"))) for meter in _listed(passage.get("meter", "4/4"))]
    bars = meters if len(meters) > 1 else meters * int(passage.get("bars", 1))
    return sum(count * meters[0][1] / unit for count, unit in bars)


def _write_take(folder, take, beats):
    bpm = float(take.get("bpm", 110))
    first = take.get("first_beat", take.get("region", {}).get("from", "0"))
    beats_s = duration(0)(Text(first)) + np.arange(beats + 1) * 60 / bpm
    beats_s = [float(time_s) for time_s in take.get("beat_times", beats_s)]
    for name in (*_names(take.get("audio")), *take.get("stems", {}).values()):
        name = name["audio"] if isinstance(name, dict) else name
        write_clicks(folder / name, beats_s[:-1], beats_s[-1])
    for name in (*_names(take.get("midi")), *_names(take.get("tempo_map"))):
        track = [
            mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(bpm)),
            mido.Message("note_on", note=60),
            mido.Message("note_off", note=60, time=round(480 * beats)),
        ]
        mido.MidiFile(tracks=[mido.MidiTrack(track)], ticks_per_beat=480).save(folder / name)
