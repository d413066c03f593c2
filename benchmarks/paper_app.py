"""A stand-in for the paper's Android app: what it does with the two files that it is given."""

import json
import math
from pathlib import Path

import numpy as np
import torch

from iola.arrays import Times
from iola.readings import Samples

WINDOW, STRIDE = 100, 10
SAMPLE_THRESHOLD, WINDOW_THRESHOLD = 0.85, 0.45
HITS, LOOKS = 3, 5
LEAST_GAP_S = 0.5


def dings_s(folder: Path, samples: Samples) -> Times:
    """When the app would sound. `folder` must be a run of one's own, as TorchScript runs code."""
    network = torch.jit.load(folder / "refined_v2_ts.pt")
    scaler = json.loads((folder / "metadata_refined_v2.json").read_text())["scaler"]
    times_s, accel_g = samples.arrival_s, samples.accel_g
    columns = [accel_g, np.linalg.norm(accel_g, axis=1), np.diff(times_s, prepend=times_s[0])]
    scaled = torch.tensor((np.column_stack(columns) - scaler["mean"]) / scaler["scale"]).float()
    hits: list[bool] = []
    dings = [-math.inf]
    for end in range(WINDOW, len(scaled) + 1, STRIDE):
        with torch.inference_mode():
            at_sample, in_window = map(torch.sigmoid, network(scaled[None, end - WINDOW : end]))
        hits.append(bool(at_sample[0, -1] > SAMPLE_THRESHOLD and in_window[0] > WINDOW_THRESHOLD))
        if sum(hits[-LOOKS:]) >= HITS:
            hits.clear()
            if times_s[end - 1] - dings[-1] >= LEAST_GAP_S:
                dings.append(times_s[end - 1])
    return np.array(dings[1:])
