"""Render a song to a walk, and read why it did what it did."""

import json
from pathlib import Path

import iola

song = iola.load_song("crosswalk")
walk = iola.load_walk(Path(__file__).with_name("walk.csv"))
iola.render(song, walk, "crosswalk.flac", events="crosswalk.jsonl")

for line in Path("crosswalk.jsonl").read_text(encoding="utf-8").splitlines():
    event = json.loads(line)
    if event["type"] == "section":
        print(f"{event['time_s']:5.1f} s  {event['name']}: {event['reason']}")
