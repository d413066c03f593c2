"""When a page's beats left the sound card, beside when a render of its recording has them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy import signal

from iola.arrays import Times
from iola.core.song import Song
from iola.engine import DEFAULT_RATE_HZ as RATE_HZ
from iola.offline.perform import perform
from iola.walks.read import load_walk
from iola.walks.setup import load_setup
from iola.walks.walk import MotionWalk

BEFORE_S, AFTER_S = 0.01, 0.06
"""The sound around a beat that is looked for."""
REACH_S = 0.2
ALIKE = 0.7
"""A beat that correlates less than this with all that was heard near it is missing."""


@dataclass(frozen=True)
class Beats:
    heard_s: Times
    """On the page's clock. For a missing beat, when it was due."""
    late_ms: Times
    """Against the render. NaN for a missing beat."""


def beats_heard(song: Song, recording: Path, heard: Any, readings_s: Times) -> Beats:
    """`readings_s` are the page's own times for the recording's first samples."""
    walk = load_walk(recording)
    assert isinstance(walk, MotionWalk)
    samples = walk.sensors[0]
    taken_s = samples.arrival_s if samples.taken_s is None else samples.taken_s
    count = min(len(taken_s), len(readings_s))
    origins_s = readings_s[:count] - taken_s[:count]

    blocks = list(perform(song, walk, load_setup(recording)))
    rendered = np.diff(np.concatenate([block.audio[:, 0] for block in blocks]), prepend=0)
    events = (event for block in blocks for event in block.events)
    beats_s = np.array([e.time_s for e in events if e.type == "beat" and e.time_s < taken_s[-1]])
    due_s = beats_s + np.interp(beats_s, taken_s[:count], origins_s)
    sound, (cards_s, pages_s) = np.diff(heard.audio, prepend=0), heard.stamps.T

    found_s = np.full(len(beats_s), np.nan)
    for index, (beat_s, card_s) in enumerate(
        zip(beats_s, np.interp(due_s, pages_s, cards_s), strict=True)
    ):
        pattern = rendered[
            round((beat_s - BEFORE_S) * RATE_HZ) : round((beat_s + AFTER_S) * RATE_HZ)
        ]
        first = max(round((card_s - BEFORE_S - REACH_S) * RATE_HZ), 0)
        field = sound[first : first + len(pattern) + round(2 * REACH_S * RATE_HZ)]
        if len(field) > len(pattern):
            power = signal.correlate(field**2, np.ones(len(pattern)), "valid") * (pattern @ pattern)
            likeness = signal.correlate(field, pattern, "valid") / np.sqrt(np.maximum(power, 1e-12))
            if likeness.max() > ALIKE:
                card_s = (first + likeness.argmax()) / RATE_HZ + BEFORE_S
                found_s[index] = heard.page_s(np.array([card_s]))[0]
    return Beats(np.where(np.isnan(found_s), due_s, found_s), 1000 * (found_s - due_s))
