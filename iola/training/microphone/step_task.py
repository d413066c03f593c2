"""Training the causal step detector."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from iola.detection.microphone import pick_steps
from iola.detection.microphone_network import (
    CONTACT,
    CONTACT_UNIT_S,
    HOP_FRAMES,
    KIND,
    OUTPUTS,
    PHASE,
    STEP,
    USUAL_CONTACT_S,
    WALKING,
    Normaliser,
    hop_times_s,
)
from iola.detection.recurrent import Frames
from iola.detection.weights import Weights, save_weights
from iola.training.loop import Task, arrays_of
from iola.training.microphone.inference import TOLERANCE_S
from iola.training.microphone.networks import Memory, StepNetwork
from iola.training.microphone.scenes import Sources, Stage
from iola.training.microphone.signals import Random
from iola.training.microphone.tracks import Track
from iola.training.run import Run
from iola.training.scoring import score, total, within

BATCH_SCENES = 12
FRESH, ADAPTING = (108, 100), (10, 20)
"""Epochs, and the batches in each."""
THRESHOLDS = (0.4, 0.45, 0.35, 0.5, 0.3, 0.25, 0.6)
"""In order of preference: on the low side, as steps of an unfamiliar kind get less confidence."""
AS_GOOD = 0.015
"""A threshold whose F1 is this near the best is as good as it."""
STEP_WEIGHT = 8.0
"""Few hops hold a step, so its loss is small beside the others."""
STEP_SPREAD_S = 0.022
"""About how well an onset can be defined in a soft step."""
LONGEST_STEP_S = 1.25


def step_targets(track: Track) -> Frames:
    """What the network should say of it (hops, OUTPUTS). nan stands for not known."""
    now_s = hop_times_s(len(track.power) // HOP_FRAMES)
    steps_s = np.concatenate([[-1e3], np.sort(track.steps_s), [1e6]])
    following = np.searchsorted(steps_s, now_s)
    since_s, until_s = now_s - steps_s[following - 1], steps_s[following] - now_s
    targets = np.full((len(now_s), OUTPUTS), np.nan, np.float32)
    nearest_s = np.minimum(np.minimum(since_s, until_s), 8 * STEP_SPREAD_S)
    targets[:, STEP] = np.exp(-0.5 * (nearest_s / STEP_SPREAD_S) ** 2)
    targets[:, WALKING] = since_s < LONGEST_STEP_S
    # Asking where in the step we are makes the network keep time, which carries it through noise.
    striding = since_s + until_s < LONGEST_STEP_S
    angle = 2 * np.pi * since_s / (since_s + until_s)
    targets[:, PHASE] = np.stack([np.cos(angle), np.sin(angle)], axis=1) * striding[:, None]
    if track.ends_s is not None:
        for step_s, end_s in sorted(zip(track.steps_s, track.ends_s, strict=True)):
            after = (now_s >= end_s) & (now_s < end_s + LONGEST_STEP_S)
            targets[after, CONTACT] = (end_s - step_s - USUAL_CONTACT_S) / CONTACT_UNIT_S
    targets[~within(now_s, track.spans_s)] = np.nan
    return targets


class StepTask(Task):
    """From nothing; or, given a model to `start` from, a short and gentle run that adapts it."""

    def __init__(
        self, sources: Sources, validation: Sequence[Track], start: Weights | None = None
    ) -> None:
        self.network = StepNetwork()
        self.epochs, self.epoch_batches = ADAPTING if start else FRESH
        self._peak_rate = 1e-3 if start else 3e-3
        if start:
            self.network.load_state_dict({k: torch.tensor(v) for k, v in start.arrays.items()})
        self._sources = sources
        self._validation = [(track, _views([track])) for track in validation]
        self._contact = any(track.ends_s is not None for track in sources.recordings)
        self._memory: Memory | None = None

    def optimizer(self) -> torch.optim.Optimizer:
        return torch.optim.AdamW(self.network.parameters(), betas=(0.9, 0.98), weight_decay=0.05)

    def learning_rate(self, scores: Sequence[float], epochs: int) -> float:
        return self._peak_rate * (1 + math.cos(math.pi * len(scores) / epochs)) / 2

    def batches(self, rng: Random) -> Iterator[tuple[Tensor, Tensor]]:
        self._memory = None
        stage = Stage(rng, self._sources, self.epoch_batches * BATCH_SCENES)
        for _ in range(self.epoch_batches):
            scenes = [stage.scene() for _ in range(BATCH_SCENES)]
            yield _views(scenes), torch.from_numpy(np.stack([step_targets(s) for s in scenes]))

    def losses(self, batch: tuple[Tensor, Tensor]) -> Mapping[str, Tensor]:
        views, targets = batch
        outputs, (hidden, cell) = self.network(views, self._memory)
        # Most scenes start where another left off, so that the state stays sound for hours.
        carried = (torch.rand(1, len(views), 1) < 0.6).to(hidden.dtype)
        self._memory = hidden.detach() * carried, cell.detach() * carried.to(cell.dtype)
        known, targets = ~targets.isnan(), targets.nan_to_num()

        def mean(errors: Tensor, output: int | slice) -> Tensor:
            mask = known[..., output]
            return (errors[..., output] * mask).sum() / mask.sum().clamp(min=1)

        surprise = functional.binary_cross_entropy_with_logits(outputs, targets, reduction="none")
        losses = {
            "step": STEP_WEIGHT * mean(surprise, STEP),
            "walking": 0.5 * mean(surprise, WALKING),
            "phase": mean((outputs - targets).square(), PHASE),
        }
        if self._contact:
            losses["contact"] = mean((outputs - targets).abs(), CONTACT)
        return losses

    def validate(self) -> Mapping[str, float]:
        heard = [(track, self.network(views)[0][0]) for track, views in self._validation]
        confidences = [(track, outputs[:, STEP].sigmoid().numpy()) for track, outputs in heard]
        scores = {
            threshold: total(
                score(
                    pick_steps(each, threshold), track.steps_s, TOLERANCE_S, spans_s=track.known_s
                )
                for track, each in confidences
            )
            for threshold in THRESHOLDS
        }
        best_f1 = max(each.f1 for each in scores.values())
        threshold = next(each for each in scores if scores[each].f1 >= best_f1 - AS_GOOD)
        chosen = scores[threshold]
        figures = {"precision": chosen.precision, "recall": chosen.recall, "threshold": threshold}
        if self._contact:
            errors = np.concatenate(
                [out[:, CONTACT].numpy() - step_targets(track)[:, CONTACT] for track, out in heard]
            )
            if np.isfinite(errors).any():
                figures["contact_error_s"] = CONTACT_UNIT_S * float(np.nanmean(np.abs(errors)))
        # A second of error in contact time weighs as much as the whole of F1.
        return {"score": best_f1 - figures.get("contact_error_s", 0), "f1": chosen.f1, **figures}

    def export(self, run: Run, validation: Mapping[str, float]) -> None:
        arrays = {name: each.astype(np.float16) for name, each in arrays_of(self.network).items()}
        meta = {"threshold": validation["threshold"], "contact": self._contact}
        save_weights(run.weights, KIND, arrays, meta)


def _views(tracks: Sequence[Track]) -> Tensor:
    views = Normaliser()(np.stack([track.power for track in tracks], axis=1))
    return torch.from_numpy(views).transpose(0, 1)
