"""What `iola evaluate` prints for the models that listen."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from iola.analysis import canrun, gait, quality
from iola.analysis.step_count import cadence_from_sound, count_footfalls
from iola.core.errors import IolaError
from iola.core.observations import Footfall
from iola.detection import microphone_network
from iola.detection.weights import Weights
from iola.readings import Sound
from iola.training.index import find_recordings
from iola.training.microphone import inference
from iola.training.microphone.library import Library, is_library, load_library
from iola.training.microphone.recordings import load_tracks
from iola.training.microphone.signals import RATE_HZ
from iola.training.microphone.tracks import Track
from iola.training.microphone.trials import SNR_DB, f1, gait_windows, graded_clips, trial_walks
from iola.training.scoring import Score, score, total, within
from iola.walks.walk import SoundWalk

CLIPS = 1000


@dataclass(slots=True)
class Results:
    """A step model's results, added up over recordings."""

    weights: Weights
    scores: list[Score] = field(default_factory=list)
    counted: list[float] = field(default_factory=list)
    """The accuracy of each readout of cadence, from the steps in its window."""
    tracked: list[float] = field(default_factory=list)
    """The same, from the pace tracker."""
    medians: list[float] = field(default_factory=list)
    """The accuracy of each recording's cadence, as `iola count` gives it."""
    contact_errors_s: list[float] = field(default_factory=list)

    def add(self, track: Track, readings: Iterable[Sound]) -> None:
        true_s, spans_s = track.steps_s, track.known_s
        times_s = inference.readout_times_s(true_s, spans_s)
        if self.weights.kind == canrun.KIND:
            found = canrun.Canrun(self.weights)(track.power)
            self.scores.append(score(found.steps_s, true_s, inference.TOLERANCE_S, spans_s=spans_s))
            steps_s = found.steps_s
            paces = np.interp(times_s, found.times_s, found.paces) if len(times_s) else times_s
        else:
            heard = inference.listen(self.weights, readings)
            self.scores.append(heard.score(true_s, spans_s))
            steps_s, paces = heard.steps_s, inference.counted(heard.steps_s, times_s)
            self.tracked += inference.accuracies(heard.tracked(times_s), true_s, times_s).tolist()
            if track.ends_s is not None:
                errors_s = inference.contact_errors_s(heard, true_s, track.ends_s)
                self.contact_errors_s += errors_s.tolist()
        known = [Footfall(each, each) for each in true_s[within(true_s, spans_s)].tolist()]
        if true := count_footfalls(known, one_shoe=False).cadence:
            found_pace = cadence_from_sound(steps_s[within(steps_s, spans_s)])
            self.medians.append(max(1 - abs(found_pace / true - 1), 0))
        self.counted += inference.accuracies(paces, true_s, times_s).tolist()

    def cadences(self) -> dict[str, float]:
        """Mean accuracy in percent, by each way of reading the cadence that has a result."""
        ways = {
            "whole walk": self.medians,
            "steps counted over 10 s": self.counted,
            "pace tracked over 10 s": self.tracked,
        }
        return {how: 100 * float(np.mean(each)) for how, each in ways.items() if each}

    def lines(self) -> list[str]:
        steps = total(self.scores)
        lines = [
            f"F1 at 50 ms: {steps.f1:.3f} (precision {steps.precision:.3f}, recall "
            f"{steps.recall:.3f}; {steps.hits} found, {steps.missed} missed, {steps.false} false)"
        ]
        if steps.hits:
            lines.append(f"Median timing error: {1000 * steps.median_error_s:.0f} ms")
        if steps.hits and self.weights.kind == microphone_network.KIND:
            lines.append(f"Median delay: {1000 * steps.median_delay_s:.0f} ms")
        lines += [f"Cadence accuracy, {how}: {each:.1f} %" for how, each in self.cadences().items()]
        if self.contact_errors_s:
            error_ms = 1000 * np.mean(np.abs(self.contact_errors_s))
            lines.append(f"Ground contact time, mean error: {error_ms:.0f} ms")
        return lines


def evaluate(weights: Weights, sources: Sequence[Path]) -> str:
    """Each library is judged by mixes of its `test` rows, apart from any real recordings."""
    parts = []
    for source in filter(is_library, sources):
        parts.append(_on_library(weights, load_library(source, "test"), source))
    if others := [source for source in sources if not is_library(source)]:
        parts.append(_on_recordings(weights, others))
    return "\n\n".join("\n".join(lines) for lines in parts)


def false_steps_a_minute(weights: Weights, library: Library) -> dict[str, float]:
    """On each category of noise, played alone."""
    steps, minutes = defaultdict[str, int](int), defaultdict[str, float](float)
    for clip in library.noises:
        heard = inference.listen(weights, [Sound(0, RATE_HZ, clip.sound)])
        steps[clip.category] += len(heard.steps_s)
        minutes[clip.category] += len(clip.sound) / RATE_HZ / 60
    return {category: steps[category] / minutes[category] for category in sorted(steps)}


def _on_library(weights: Weights, library: Library, source: Path) -> list[str]:
    random = np.random.default_rng(0)
    title = f"Simulated mixes of the test rows of {source}"
    if weights.kind == quality.KIND:
        judge = quality.QualityJudge(weights)
        graded = graded_clips(random, library, CLIPS)
        pairs = [(judge(clip) >= judge.threshold, good) for clip, good in graded]
        said, true = np.array(pairs).T
        return [
            f"{title}; bad is an SNR under {SNR_DB:g} dB",
            f"F1 on bad clips: {f1(~said, ~true):.3f}",
            f"F1 on good clips: {f1(said, true):.3f}",
        ]
    if weights.kind == gait.KIND:
        detector = gait.GaitDetector(weights)
        windows = gait_windows(random, library, CLIPS)
        said, true = np.array([(detector(x) >= detector.threshold, y) for x, y in windows]).T
        return [f"{title}, at {SNR_DB:g} dB SNR", f"F1 on 3 s of gait: {f1(said, true):.3f}"]
    results = Results(weights)
    for _, mix in trial_walks(library):
        results.add(Track.of(mix), [Sound(0, RATE_HZ, mix.sound)])
    lines = [f"{title}, at {SNR_DB:g} dB SNR", *results.lines()]
    if weights.kind == microphone_network.KIND:
        for category, rate in false_steps_a_minute(weights, library).items():
            lines.append(f"False steps a minute in {category} noise alone: {rate:.1f}")
    return lines


def _on_recordings(weights: Weights, sources: Sequence[Path]) -> list[str]:
    if weights.kind in (quality.KIND, gait.KIND):
        raise IolaError(
            f"A {weights.kind} model is judged on mixes, so DATA must be a library of single steps "
            "and noise. To run it on recordings, use `iola triage --model`."
        )
    results = Results(weights)
    for recording, track in load_tracks(find_recordings(sources, "test")):
        results.add(track, SoundWalk(recording.path, track.duration_s).readings())
    return [f"Labelled recordings: {len(results.scores)}", *results.lines()]
