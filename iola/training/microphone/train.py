"""What `iola train` does for each model that listens.

DATA is a library of single steps and noise, labelled sound recordings, or both.
"""

import sys

import numpy as np
import torch

from iola.core.errors import IolaError
from iola.detection.weights import Weights, load_weights
from iola.shipped import MODELS
from iola.training.corpus import VALIDATION_SHARE
from iola.training.index import Recording, find_recordings
from iola.training.loop import fit
from iola.training.microphone.library import Library, is_library, load_library
from iola.training.microphone.recordings import divided, load_tracks, split_tracks
from iola.training.microphone.scenes import Sources
from iola.training.microphone.step_task import StepTask
from iola.training.microphone.tracks import Track
from iola.training.microphone.triage import Triage
from iola.training.microphone.trials import validation_tracks, varied_clips
from iola.training.microphone.window_tasks import ContactTask, GaitTask, QualityTask
from iola.training.run import Run

GRADED_CLIPS = 3600


def microphone(run: Run) -> None:
    """With a library it starts from nothing. With recordings alone it adapts the shipped model."""
    sources, validation = _material(run)
    start = None if sources.library != Library() else load_weights(MODELS / "microphone.npz")
    fit(StepTask(sources, validation, start), run)


def adapt(start: Weights, track: Track, run: Run) -> None:
    """Fit a model to one recording, whose last part chooses the epoch and the threshold."""
    torch.manual_seed(run.seed)
    fitting, choosing = divided(track, 1 - VALIDATION_SHARE)
    fit(StepTask(Sources(recordings=[fitting]), [choosing], start), run)


def canrun(run: Run) -> None:
    fit(ContactTask(*_material(run)), run)


def gait(run: Run) -> None:
    fit(GaitTask(*_material(run)), run)


def triage(run: Run) -> None:
    if others := [source for source in run.sources if not is_library(source)]:
        raise IolaError(
            f"{others[0]} is not a library of single steps and noise. Triage learns from mixes, "
            "whose SNR is known: give a folder whose index.csv has file, kind, group and use."
        )
    random = np.random.default_rng(run.seed)
    training, held = _library(run).split(run.seed)
    fitting = varied_clips(random, training, GRADED_CLIPS)
    fit(QualityTask(fitting, varied_clips(random, held, GRADED_CLIPS // 6)), run)


def _material(run: Run) -> tuple[Sources, list[Track]]:
    """What to learn from, and what to choose the epoch and threshold on."""
    others = [source for source in run.sources if not is_library(source)]
    labelled = load_tracks(find_recordings(others, "train"))
    if run.triage:
        labelled = _good(labelled)
    library, held = _library(run).split(run.seed)
    recordings, validation = split_tracks(labelled, run.seed) if labelled else ([], [])
    if len(others) < len(run.sources):
        validation += validation_tracks(held, min(96, 4 + 8 * len(held.noises)))
    return Sources(library, recordings), validation


def _library(run: Run) -> Library:
    parts = [load_library(source, "train") for source in run.sources if is_library(source)]
    return Library(
        tuple(clip for part in parts for clip in part.steps),
        tuple(clip for part in parts for clip in part.noises),
    )


def _good(labelled: list[tuple[Recording, Track]]) -> list[tuple[Recording, Track]]:
    """A recording that is labelled as having no steps is kept: noise is what it is for."""
    if not labelled:
        raise IolaError("--triage filters labelled recordings, and DATA holds none.")
    judge = Triage()
    kept = [
        (recording, track)
        for recording, track in labelled
        if not len(track.steps_s) or judge.rate(track.power).verdict == "good"
    ]
    if not any(len(track.steps_s) for _, track in kept):
        raise IolaError("Triage ranks every walk as bad. `iola triage` shows why.")
    print(f"Triage keeps {len(kept)} of {len(labelled)} recordings.", file=sys.stderr)
    return kept
