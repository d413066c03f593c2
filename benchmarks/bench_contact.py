"""Ground contact time by ear, on simulated runs in which each foot scuffs as it leaves."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.figure import Figure
from iola.arrays import Times
from iola.detection.weights import load_weights
from iola.training.microphone.inference import contact_errors_s, listen
from iola.training.microphone.mixer import Mix, lift_offs, step_times, treadmill_walk
from iola.training.microphone.signals import RATE_HZ, Random, gain, rms
from iola.training.run import Run, train
from iola.walks.walk import SoundWalk

TRAINING_RUNS, TEST_RUNS = 100, 20
DURATION_S = 12.0
EPOCHS = 20


def measure() -> Iterator[Figure]:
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
