"""Fitting the microphone model to one walker, from labels, a shoe sensor or only a count."""

import importlib.util
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from iola.arrays import Audio, Times
from iola.core.errors import IolaError
from iola.detection.choose import sound_weights
from iola.detection.microphone import SHORTEST_STEP_S, THRESHOLDS, pick_steps
from iola.detection.microphone_network import hop_times_s
from iola.detection.spectrum import FRAME_HZ, spectrogram_of
from iola.detection.weights import Weights, load_weights, save_weights
from iola.profile import Profile
from iola.training.calibration import Verdict
from iola.training.microphone.alignment import frame_times_s, rises
from iola.training.microphone.inference import TOLERANCE_S, contact_errors_s, listen
from iola.training.microphone.recordings import divided, labelled_track
from iola.training.microphone.tracks import Track
from iola.training.run import Run
from iola.training.scoring import median, score, within
from iola.walks.walk import SoundWalk

FEWEST_STEPS = 30
FITTING_SHARE = 0.7
EPOCHS = 5
"""About half a minute on one core."""
CLOSE_COUNT = 0.98
TRUSTED_COUNT = 0.9
"""A count that no fit comes this near is taken to be a mistake."""
USEFUL_CONTACT_S = 0.025
"""A tenth of a runner's. To have learnt it this well is worth keeping a model for."""
_CANDIDATES = np.linspace(*THRESHOLDS, 37).tolist()


def calibrate_sound(
    walk: SoundWalk, profile: Profile, output: Path, *, steps: int | None = None, seed: int = 0
) -> Verdict:
    """Writes weights to `output` only if they do better than the profile's."""
    start = sound_weights(profile)
    if "threshold" in profile.detector:
        start = _with_threshold(start, float(np.clip(profile.detector["threshold"], *THRESHOLDS)))
    if steps is None:
        fitted, verdict = _from_labels(walk, profile, start, seed)
    else:
        fitted, verdict = _from_count(walk, steps, start, seed)
    if verdict.kept:
        save_weights(output, fitted.kind, fitted.arrays, fitted.meta)
    return verdict


def _from_labels(
    walk: SoundWalk, profile: Profile, start: Weights, seed: int
) -> tuple[Weights, Verdict]:
    track = labelled_track(walk, profile)
    if track is None:
        raise IolaError(
            f"{walk.path} has no labels. Give the number of steps with --steps, or record again "
            "with a shoe sensor or key presses."
        )
    if (count := int(within(track.steps_s, track.known_s).sum())) < FEWEST_STEPS:
        raise IolaError(
            f"{walk.path} has {count} labelled steps. Calibrating needs {FEWEST_STEPS}."
        )
    fitting, held = divided(track, FITTING_SHARE)
    heard = listen(start, walk.readings())
    fitted = _adapted(start, fitting, seed) or _with_threshold(
        start, _best_threshold(start, [_f1(heard.confidences, t, fitting) for t in _CANDIDATES])
    )
    before = heard.score(held.steps_s, held.known_s).f1
    again = listen(fitted, walk.readings())
    after, error_s = again.score(held.steps_s, held.known_s).f1, np.inf
    if track.ends_s is not None and fitted.meta.get("contact"):
        ends_s = np.where(within(held.steps_s, held.known_s), track.ends_s, np.nan)
        error_s = median(np.abs(contact_errors_s(again, held.steps_s, ends_s)))
        print(f"Contact time is a median {1000 * error_s:.0f} ms off.", file=sys.stderr)
    kept = after > before or (after == before and error_s < USEFUL_CONTACT_S)
    return fitted, Verdict(before, after, "F1 at 50 ms on the part held out", kept)


def _from_count(walk: SoundWalk, steps: int, start: Weights, seed: int) -> tuple[Weights, Verdict]:
    """The threshold is moved. If that is not enough, the likeliest impacts become labels."""
    if not FEWEST_STEPS <= steps <= walk.duration_s / SHORTEST_STEP_S:
        raise IolaError(
            f"Calibrating needs from {FEWEST_STEPS} steps up to as many as fit in the "
            f"{walk.duration_s:.0f} s of {walk.path}, not {steps}."
        )
    heard = listen(start, walk.readings())
    before = _accuracy(len(heard.steps_s), steps)
    if _steady(heard.steps_s) and _accuracy(len(heard.steps_s), 2 * steps) > TRUSTED_COUNT:
        raise IolaError(
            f"Iola hears {len(heard.steps_s)} even steps in {walk.path}, about twice {steps}. "
            "Count both feet."
        )
    fitted, after = _counting(start, heard.confidences, steps)
    if after < CLOSE_COUNT:
        power = spectrogram_of(walk.readings())
        evidence = np.interp(
            frame_times_s(len(power)), hop_times_s(len(heard.confidences)), heard.confidences
        )
        guessed_s = _likeliest_s(rises(power) + 4 * evidence, steps)
        if _steady(guessed_s) and (adapted := _adapted(start, Track(power, guessed_s), seed)):
            again = _counting(adapted, listen(adapted, walk.readings()).confidences, steps)
            fitted, after = max((fitted, after), again, key=lambda each: each[1])
    kept = before < CLOSE_COUNT and after > before and after >= TRUSTED_COUNT
    return fitted, Verdict(before, after, "count accuracy on this walk", kept)


def _adapted(start: Weights, track: Track, seed: int) -> Weights | None:
    if not importlib.util.find_spec("torch"):
        print("Fitting only the threshold. For more: pip install 'iola[train]'.", file=sys.stderr)
        return None
    from iola.training.microphone.train import adapt

    with tempfile.TemporaryDirectory() as folder:
        run = Run("microphone", (), Path(folder), seed, EPOCHS)
        adapt(start, track, run)
        return load_weights(run.weights)


def _counting(weights: Weights, confidences: Audio, steps: int) -> tuple[Weights, float]:
    results = [_accuracy(len(pick_steps(confidences, each)), steps) for each in _CANDIDATES]
    return _with_threshold(weights, _best_threshold(weights, results)), max(results)


def _best_threshold(weights: Weights, results: list[float]) -> float:
    """Of those that do equally well, the nearest to the model's own."""
    best = [
        each for each, result in zip(_CANDIDATES, results, strict=True) if result == max(results)
    ]
    return float(min(best, key=lambda each: abs(each - weights.number("threshold"))))


def _with_threshold(weights: Weights, threshold: float) -> Weights:
    return replace(weights, meta={**weights.meta, "threshold": round(threshold, 3)})


def _f1(confidences: Audio, threshold: float, track: Track) -> float:
    found_s = pick_steps(confidences, threshold)
    return score(found_s, track.steps_s, TOLERANCE_S, spans_s=track.known_s).f1


def _accuracy(found: int, steps: int) -> float:
    return max(1 - abs(found - steps) / steps, 0)


def _likeliest_s(evidence: Times, steps: int) -> Times:
    """That many of the highest peaks, kept most of a step apart once the step is known."""
    from scipy.signal import find_peaks

    apart_s = SHORTEST_STEP_S
    for _ in range(2):
        peaks = find_peaks(evidence, distance=apart_s * FRAME_HZ)[0]
        highest = np.sort(peaks[np.argsort(-evidence[peaks])[:steps]])
        found_s: Times = frame_times_s(len(evidence))[highest]
        apart_s = max(apart_s, 0.7 * float(np.median(np.diff(found_s))))
    return found_s


def _steady(steps_s: Times) -> bool:
    """Whether these could be a walk: nearly every interval is like the one before."""
    intervals_s = np.diff(steps_s)
    alike = np.abs(np.log(intervals_s[1:] / intervals_s[:-1])) < 0.25
    return len(alike) > 0 and bool(alike.mean() > 0.8)
