"""A simulated walker who hears the engine's rendered sound, and answers it with their steps."""

from dataclasses import replace

import numpy as np

from benchmarks.clicks import CLICK_S, RATE_HZ, find_clicks
from iola.arrays import Times
from iola.core.song import Song
from iola.core.timeline import TICKS_PER_S
from iola.engine import Engine
from iola.simulation.walker import Walker

DETECTION_S = 0.06
"""How long after a foot lands the engine is told."""
SETTLING_S = 15.0


def walk_to(song: Song, walker: Walker, length_s: float, latency_ms: float = 0.0) -> Times:
    """The times of the steps, with a song of clicks in the walker's ears."""
    engine = Engine(song, rate_hz=RATE_HZ, latency_ms=latency_ms)
    steps_s: list[float] = []
    heard_s = -1.0
    while engine.time_s < length_s:
        block = engine.render(RATE_HZ // TICKS_PER_S)
        for click_s in block.time_s + find_clicks(block.audio[:, 0])[0]:
            if click_s > heard_s + 2 * CLICK_S:  # Not the rest of one that a block cut in two.
                heard_s = click_s
                walker.hear(click_s)
        if walker.next_s <= engine.time_s:
            step = walker.step()
            engine.feed(replace(step, reported_s=step.time_s + DETECTION_S))
            steps_s.append(step.time_s)
    return np.array(steps_s)


def pull(song: Song, pace: float, length_s: float, seed: int = 0, latency_ms: float = 0.0) -> float:
    """How much faster the music makes the walker than the very same walker in silence."""
    with_music = walk_to(song, Walker(pace, seed=seed), length_s, latency_ms)
    alone = Walker(pace, seed=seed)
    in_silence = np.array([alone.step().time_s for _ in with_music])
    settled = with_music > SETTLING_S
    return float(np.ptp(in_silence[settled]) / np.ptp(with_music[settled]) - 1)
