"""Synthetic walks, as arrays and as files, for the tests of everything that listens."""

from functools import cache

import numpy as np
import soundfile

from iola.detection.weights import load_weights
from iola.shipped import MODELS
from iola.training.microphone import distractors
from iola.training.microphone.mixer import step_times, treadmill_walk
from iola.training.microphone.signals import RATE_HZ
from iola.training.microphone.steps import synthetic_steps


@cache
def shipped(name="microphone"):
    return load_weights(MODELS / f"{name}.npz")


@cache
def walk(pace=120, duration_s=8.0, snr_db=10, seed=0, from_s=0.5, to_s=None):
    random = np.random.default_rng(seed)
    steps_s = step_times(random, pace, from_s, to_s or duration_s - 0.3)
    return treadmill_walk(random, None, None, steps_s, duration_s, snr_db)


def write_walk(path, mix, labels_s=None):
    soundfile.write(path, mix.sound, RATE_HZ, format="WAV")
    if labels_s is not None:
        path.with_suffix(".steps.csv").write_text("time_s\n" + "".join(f"{t}\n" for t in labels_s))
    return path


def write_library(folder):
    """Four surfaces and four noises to train on, and one of each to test."""
    random = np.random.default_rng(0)
    rows = ["file,kind,group,use"]
    for index, use in enumerate(["train"] * 4 + ["test"]):
        sounds = {f"floor{index}_0.wav": ("oneshot", synthetic_steps(random, 1)[0])}
        sounds[f"machine_{index}.wav"] = "noise", distractors.machine(random, 1)
        for name, (kind, sound) in sounds.items():
            soundfile.write(folder / name, sound / np.abs(sound).max() / 2, RATE_HZ)
            rows.append(f"{name},{kind},{kind}{index},{use}")
    (folder / "index.csv").write_text("\n".join(rows) + "\n")
    return folder
