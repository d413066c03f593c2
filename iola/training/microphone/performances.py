"""Iola's own music as a microphone would overhear it: played by the engine, on a walker's steps."""

import numpy as np

from iola.arrays import Audio, Times
from iola.audio.clips import load_clips
from iola.core.observations import Footfall
from iola.engine import Engine
from iola.song.load import load_song
from iola.training.microphone.mixer import step_times
from iola.training.microphone.signals import RATE_HZ, Random, gain

SONG = "crosswalk"
"""The other shipped songs are kept from training, to show how a song that is new will fare."""
PACES = (80, 180)
DURATION_S = 75.0
"""Long enough to pass through several sections and their fills."""
LEAD_IN_S = 5.0


def performances(random: Random, count: int) -> list[tuple[Audio, Times]]:
    """Each with its steps. Every second one has its stems rebalanced, as another song might."""
    song = load_song(SONG)
    clips = load_clips(song, RATE_HZ, decode="on demand")
    played = []
    for index, pace in enumerate(np.linspace(*PACES, count + 2)[1:-1]):
        steps_s = step_times(random, pace, 0.3, DURATION_S)
        engine = Engine(song, rate_hz=RATE_HZ, seed=index, stems=True, _clips=clips)
        for step_s in steps_s.tolist():
            engine.feed(Footfall(step_s, step_s))
        engine.render(round(LEAD_IN_S * RATE_HZ))
        block = engine.render(round((DURATION_S - LEAD_IN_S) * RATE_HZ))
        sound = np.zeros(len(block.audio), np.float32)
        for stem in block.stems.values():
            sound += stem.mean(axis=1) * gain(index % 2 * random.normal(0, 8))
        played.append((sound, steps_s - LEAD_IN_S))
    return played
