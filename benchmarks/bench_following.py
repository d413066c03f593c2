"""How the music sits on the steps, measured from the rendered sound of click songs."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.clicks import CRASH_HZ, Studio, listen, misses_ms, steps, walk_of
from benchmarks.figure import Figure, data_folder
from iola.arrays import Times
from iola.core.song import Song
from iola.training.corpus import Example, load_examples
from iola.training.index import find_recordings
from iola.walks.labels import load_labels
from iola.walks.read import load_walk

TAKES = {80.0: 1000.0, 90.0: 1500.0, 100.0: 2000.0, 110.0: 2500.0, 120.0: 3000.0, 130.0: 3500.0}
GETTING_GOING_S = 20.0
"""A treadmill takes about this long to come up to speed."""
ODD_STRIDE, UNSTEADY_S = 0.15, 3.0
"""Walking is not steady this near its start, or a stride that is this far from the usual."""


def measure() -> Iterator[Figure]:
    with TemporaryDirectory() as folder:
        studio = Studio(Path(folder))
        groove, crashes = studio.song({"a": studio.section(4, TAKES)}), crash_song(studio)
        yield from _even_steps(crashes)
        yield from _jump(studio)
        walks = data_folder() / "walks"
        yield from _papers_walk(groove, walks / "iolawalker/test200hz.csv")
        recordings = find_recordings([walks], "test")
        for name, chosen in (
            ("treadmill, after a stroke", "movingreality"),
            ("phones", "oxford_phone"),
        ):
            examples = load_examples([each for each in recordings if each.set == chosen])
            wobbles = [_steady_wobble(groove, each) for each in examples]
            measured = f"{np.median(wobbles):.1%} in the median walk, {max(wobbles):.1%} at worst"
            yield Figure(f"Beat to beat change, p95: {name}", measured)


def crash_song(studio: Studio, beats: int = 5) -> Song:
    """One bar that ends in a fill. With five beats, the crashes go to each foot in turn."""
    takes = [studio.take(bpm, beats, pitch) for bpm, pitch in TAKES.items()]
    section = {
        "bars": 1,
        "meter": f"{beats}/4",
        "takes": takes,
        "next": [{"to": "a", "fill": "roll"}],
    }
    return studio.song({"a": section}, fills={"roll": studio.fill(2, TAKES)})


def wobble(beats_s: Times) -> float:
    """How much successive beat lengths differ, at the 95th percentile. A pause is no beat."""
    lengths_s = np.diff(beats_s)
    lengths_s[lengths_s > 2 * np.median(lengths_s)] = np.nan
    return float(np.nanpercentile(np.abs(lengths_s[1:] / lengths_s[:-1] - 1), 95))


def _steady_wobble(song: Song, example: Example) -> float:
    beats_s = listen(song, example.walk).times_s
    steady = (beats_s > example.times_s[0] + GETTING_GOING_S) & (beats_s < example.times_s[-1])
    return wobble(beats_s[steady])


def _even_steps(song: Song) -> Iterator[Figure]:
    walks = (steps((pace, 60)) for pace in (77, 103, 109, 134))
    worst = max(np.abs(misses_ms(listen(song, walk_of(w)).times_s, w)).max() for w in walks)
    yield Figure("Even steps: worst beat or crash", f"{worst:.2f} ms", "2 ms", bool(worst <= 2))


def _jump(studio: Studio) -> Iterator[Figure]:
    rules = [{"to": "b", "fill": "roll", "when": {"faster": "8%"}}]
    sections = {
        "a": studio.section(2, {100: 1000, 128: 1500}, next=rules),
        "b": studio.section(
            2, {100: 2000, 128: 2500}, next=[{"to": "a", "when": {"slower": "8%"}}]
        ),
    }
    song, right, misses = studio.song(sections, fills={"roll": studio.fill(2, [100, 128])}), 0, []
    trials = [(before, latency_ms) for before in range(24, 32) for latency_ms in (0, 200)]
    for before, latency_ms in trials:
        steps_s = steps((100, before * 0.6), (128, 20))
        heard = listen(song, walk_of(steps_s), latency_ms=latency_ms)
        right += heard.order[-2:] == [CRASH_HZ, 2500] and len(heard.at(CRASH_HZ)) == 1
        misses += list(np.abs(misses_ms(heard.at(CRASH_HZ), steps_s)))
    yield Figure(
        "100 jumps to 128, at each place in the section, latency 0 and 200",
        f"one branch, right take: {right} of {len(trials)}; worst crash {max(misses):.1f} ms",
        "all; 20 ms",
        right == len(trials) and max(misses) <= 20,
    )


def _papers_walk(song: Song, path: Path) -> Iterator[Figure]:
    walk = load_walk(path)
    heard, presses_s = listen(song, walk), load_labels(walk).times_s
    share = float(np.mean(heard.pitches_hz == TAKES[110]))
    yield Figure("The paper's walk: beats from the 110 take", f"{share:.1%}", "90%", share >= 0.9)
    beats_s = heard.times_s
    during_s = presses_s[(presses_s > beats_s[0]) & (presses_s < beats_s[-1])]
    phases = np.interp(during_s, beats_s, np.arange(len(beats_s)))
    lock = float(np.abs(np.exp(2j * np.pi * phases).mean()))
    yield Figure(
        "The paper's walk: phase lock R to the presses", f"{lock:.3f}", "0.85", lock >= 0.85
    )
    strides_s = np.diff(presses_s)
    odd_s = presses_s[1:][np.abs(strides_s / np.median(strides_s) - 1) > ODD_STRIDE]
    near = np.abs(beats_s[:, None] - [presses_s[0], *odd_s]).min(axis=1) < UNSTEADY_S
    for name, kept_s in (("whole", beats_s), (f"its steady {1 - near.mean():.0%}", beats_s[~near])):
        change, what = wobble(kept_s), f"Beat to beat change, p95: the paper's walk, {name}"
        yield Figure(what, f"{change:.1%}", "3%", change < 0.03)
