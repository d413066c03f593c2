"""What the step network should say of a track, hop by hop. nan stands for not known."""

import numpy as np

from iola.detection.microphone_network import (
    CONTACT,
    CONTACT_UNIT_S,
    HOP_FRAMES,
    OUTPUTS,
    PHASE,
    STEP,
    USUAL_CONTACT_S,
    WALKING,
    hop_times_s,
)
from iola.detection.recurrent import Frames
from iola.training.microphone.tracks import Track
from iola.training.scoring import within

STEP_SPREAD_S = 0.022
"""About how well an onset can be defined in a soft step."""
LONGEST_STEP_S = 1.25


def step_targets(track: Track) -> Frames:
    """(hops, OUTPUTS)."""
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
