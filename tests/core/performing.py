"""Songs and walks for the core alone. With no sound to make, a long walk takes a moment."""

from fractions import Fraction
from pathlib import Path

from iola.core.observations import Footfall
from iola.core.performer import Performer
from iola.core.song import Section, Song, Stem, Take
from iola.core.timeline import BeatMap


def take(bpm=120, first_beat_s=0.0, **keys):
    stem = Stem("band", Path(f"{bpm}.wav"), 12.0)
    return Take(bpm, BeatMap.steady(bpm, first_beat_s), (stem,), **keys)


def section(name, *rules, bars=4, beats=4, takes=None, **keys):
    return Section(name, (Fraction(beats),) * bars, takes or (take(),), rules, **keys)


def song(*sections, title="song", **keys):
    return Song(title, Path(), sections[0].name, {each.name: each for each in sections}, **keys)


class Walker:
    """Walks to a performer, and is its mixer."""

    def __init__(self, song, steps_s, seed=0):
        self.performer, self.events, self.cues = Performer(song, self, seed=seed), [], []
        for step_s in map(float, steps_s):
            self.performer.observe(0, Footfall(step_s, step_s))

    def play(self, cues):
        self.cues = cues

    def until(self, time_s):
        while self.performer.ticks < 100 * time_s and not self.performer.finished:
            self.events += self.performer.tick()
        return self

    def told(self, kind, key=None):
        events = (event for event in self.events if event.type == kind)
        return [event.details[key] if key else event for event in events]

    @property
    def bars(self):
        """Each bar that began, such as "a3"."""
        beats = (event.details for event in self.told("beat"))
        return [f"{beat['section']}{beat['bar']}" for beat in beats if beat["beat"] == 1]
