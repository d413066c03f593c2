"""Sets what was heard live beside the offline render of its recording."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from iola.arrays import Audio
from iola.core.events import Event
from iola.offline.perform import perform
from iola.song.load import load_song
from iola.walks.read import load_walk
from iola.walks.setup import load_setup
from iola.walks.walk import MotionWalk
from tests.rigs.clicks import click_frames, nearest_errors
from tests.rigs.jack import RATE_HZ, Heard

PACKED = 3
NEARBY_PACKETS = 60


def rendered(song: Path, recording: Path) -> tuple[Audio, list[Event]]:
    """The left channel and the events, up to the end of the walk."""
    walk = load_walk(recording)
    pieces, events = [], list[Event]()
    for block in perform(load_song(song), walk, load_setup(recording)):
        pieces.append(block.audio[:, 0].copy())
        events += block.events
    audio = np.concatenate(pieces)
    end_s = walk.duration_s
    return audio[: round(end_s * RATE_HZ)], [event for event in events if event.time_s < end_s]


def beat_errors_s(
    heard: Heard, song: Path, recording: Path, sent_s: list[float]
) -> NDArray[np.float64]:
    """How late each rendered click was heard live, taking nothing on trust from Iola's clocks.

    The fake board noted when it sent each packet, and the recording has when each arrived. The
    quickest deliveries around a click tie the render's time to the computer's.
    """
    walk = load_walk(recording)
    assert isinstance(walk, MotionWalk)
    arrivals_s = walk.sensors[0].arrival_s[::PACKED]
    offsets_s = _matching(np.array(sent_s), arrivals_s) - arrivals_s
    clicks_s = click_frames(rendered(song, recording)[0]) / RATE_HZ
    due_s = [
        click_s + offsets_s[max(near - NEARBY_PACKETS, 0) : near + NEARBY_PACKETS].max()
        for click_s, near in zip(clicks_s, np.searchsorted(arrivals_s, clicks_s), strict=True)
    ]
    return -nearest_errors(np.array(due_s), heard.host_s(click_frames(heard.audio)))


def _matching(sent_s: NDArray[np.float64], arrivals_s: NDArray[np.float64]) -> NDArray[np.float64]:
    """The board also sent packets before the walk began, and after it ended."""
    count = len(arrivals_s)
    spans = [sent_s[first : first + count] for first in range(len(sent_s) - count + 1)]
    return min(spans, key=lambda span: float(np.abs(np.diff(span - arrivals_s)).mean()))
