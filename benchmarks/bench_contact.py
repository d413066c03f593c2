"""Ground contact time, from a shoe and by ear."""

import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import ArrayLike

from benchmarks.figure import Figure, data_folder
from iola.analysis.contact import contact_times_s
from iola.analysis.step_count import count
from iola.arrays import Times
from iola.core.observations import Footfall
from iola.detection.choose import detect
from iola.detection.weights import load_weights
from iola.profile import Profile
from iola.readings import Samples
from iola.simulation.gait import HALF_STEP, ORDINARY, sensor_signal
from iola.simulation.gait.foot import _strides
from iola.simulation.gait.shapes import Dice
from iola.simulation.gait.steps import Steps
from iola.training.index import find_recordings
from iola.training.microphone.inference import contact_errors_s, listen
from iola.training.microphone.mixer import Mix, lift_offs, step_times, treadmill_walk
from iola.training.microphone.signals import RATE_HZ, Random, gain, rms
from iola.training.run import Run, train
from iola.training.scoring import nearest
from iola.walks.read import load_walk
from iola.walks.walk import MotionWalk, SoundWalk

TRAINING_RUNS, TEST_RUNS = 100, 20
DURATION_S = 12.0
EPOCHS = 20
GYROSCOPE_TOE_OFFS_S = np.array([
    369, 589, 807, 1028, 1247, 1462, 1677, 1892, 2109, 2332, 2551, 2777, 3002, 3236,
    3938, 4167, 4387, 4607, 4826, 5047, 5271, 5493, 5718, 5942, 6171, 6400, 6632, 6863,
]) / 204.8  # fmt: skip
"""Of walk2x20m_left, by Rampp's method, from the test snapshots of mad-lab-fau/gaitmap (MIT)."""


def measure() -> Iterator[Figure]:
    yield _simulated_shoes()
    yield _against_a_gyroscope()
    yield from _real_shoes()
    yield from _by_ear()


def shoe_run(steps_s: Times, seed: int) -> tuple[Samples, float]:
    """A simulated shoe, and its true median contact time."""
    own, ones = np.arange(len(steps_s)) % 2 == 0, np.ones(len(steps_s))
    steps = Steps(steps_s, own, ones.copy(), ones)
    steps.sizes[steps.first | steps.last] = HALF_STEP
    strides = _strides(steps, Dice(np.random.default_rng(seed), ORDINARY))
    samples = sensor_signal([Footfall(each, each) for each in steps_s], "shoe", seed=seed)
    return samples, float(np.median(strides.toe_off_s[1:] - strides.contact_s[:-1]))


def _simulated_shoes() -> Figure:
    errors_ms = []
    for seed, pace in enumerate(np.linspace(155, 190, 40), start=100):
        samples, true_s = shoe_run(step_times(np.random.default_rng(seed), pace, 1, 20), seed)
        if contact_s := count(MotionWalk(None, (samples,)), Profile()).contact_s:
            errors_ms.append(1000 * (contact_s - true_s))
    return Figure(f"Simulated runs: error in the median ({len(errors_ms)} of 40)", _ms(errors_ms))


def _against_a_gyroscope() -> Figure:
    walk = load_walk(data_folder() / "walks" / "gaitmap_example" / "walk2x20m_left.csv.gz")
    assert isinstance(walk, MotionWalk)
    own_s = np.array([step.time_s for step in detect(walk, Profile()) if step.foot == "same"])
    offs_s = own_s + contact_times_s(walk.sensors[0], own_s)
    offs_s, true_s = offs_s[np.isfinite(offs_s)], GYROSCOPE_TOE_OFFS_S
    true_s = true_s[true_s > own_s[0]]
    errors_ms = 1000 * (offs_s[nearest(offs_s, true_s)] - true_s)
    return Figure(f"A real walker: error in toe-off ({len(true_s)} strides)", _ms(errors_ms))


def _real_shoes() -> Iterator[Figure]:
    """With no true toe-offs, this shows only who is given a time, and whether it is likely."""
    groups = defaultdict[str, list[float]](list)
    for recording in find_recordings([data_folder() / "walks"], "test"):
        if recording.set in ("adept_running", "insapp", "pyshoe") and recording.limb == "foot":
            walk = load_walk(recording.path)
            assert isinstance(walk, MotionWalk)
            groups[recording.group].append(1000 * (count(walk, Profile()).contact_s or 0))
    for group, each_ms in groups.items():
        given_ms = list(filter(None, each_ms))
        what = f"Real, {group}: contact time ({len(given_ms)} of {len(each_ms)})"
        yield Figure(what, _ms(given_ms) if given_ms else "none")


def _ms(values_ms: ArrayLike) -> str:
    least, median, most = np.percentile(np.asarray(values_ms), (0, 50, 100))
    return f"median {median:.0f} ms, from {least:.0f} to {most:.0f}"


def _by_ear() -> Iterator[Figure]:
    """On simulated runs in which each foot scuffs as it leaves."""
    random = np.random.default_rng(0)
    runs = [contact_run(random, DURATION_S) for _ in range(TRAINING_RUNS + TEST_RUNS)]
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{index}.flac") for index in range(len(runs))]
        for path, (mix, ends_s) in zip(paths, runs, strict=True):
            soundfile.write(path, mix.sound, RATE_HZ)
            labels = np.column_stack([mix.steps_s, ends_s])
            np.savetxt(
                path.with_suffix(".steps.csv"),
                labels,
                "%.4f",
                ",",
                header="time_s,end_s",
                comments="",
            )
        run = Run("microphone", tuple(paths[:TRAINING_RUNS]), Path(folder, "run"), epochs=EPOCHS)
        train(run)
        weights = load_weights(run.weights)
        errors_s = [
            contact_errors_s(listen(weights, SoundWalk(path, 0).readings()), mix.steps_s, ends_s)
            for path, (mix, ends_s) in list(zip(paths, runs, strict=True))[TRAINING_RUNS:]
        ]
    contacts_s = [ends_s - mix.steps_s for mix, ends_s in runs]
    guess_s = (
        np.concatenate(contacts_s[TRAINING_RUNS:])
        - np.concatenate(contacts_s[:TRAINING_RUNS]).mean()
    )
    for what, each in (
        ("the adapted model", np.concatenate(errors_s)),
        ("guessing the mean", guess_s),
    ):
        yield Figure(f"Mean error in contact time, {what}", f"{1000 * np.abs(each).mean():.0f} ms")


def contact_run(random: Random, duration_s: float) -> tuple[Mix, Times]:
    """A synthetic run and the ends of its contacts, whose length does not follow from the pace."""
    steps_s = step_times(random, random.uniform(140, 175), 0.3, duration_s - 0.4)
    ends_s = steps_s + random.normal(random.uniform(0.16, 0.3), 0.005, len(steps_s))
    sound = treadmill_walk(random, None, None, steps_s, duration_s, 15).sound
    scuffs = lift_offs(random, ends_s, duration_s)
    sound += scuffs * np.float32(gain(-10) * rms(sound) / rms(scuffs))
    return Mix(sound * np.float32(0.5 / np.abs(sound).max()), steps_s), ends_s
