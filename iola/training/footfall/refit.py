"""Refitting the network's last two layers to one walk. It is numpy, so listeners need no torch."""

from dataclasses import replace

import numpy as np

from iola.core.sensing import decoder
from iola.detection.motion import NumpyNetwork
from iola.detection.recurrent import Frames, sigmoid
from iola.detection.weights import Weights
from iola.simulation.gait.shapes import Dice
from iola.training.footfall.batches import make_batch

LAYERS = ("mix.weight", "mix.bias", "head.weight", "head.bias")
UPDATES, BATCH, RATE = 1200, 256, 2e-3
REHEARSED = 64
"""Simulated episodes, which keep it from forgetting stops, fidgets and other paces."""
REHEARSAL_WEIGHT = 0.3
_TIMES = ((decoder.SINCE, decoder.SINCE_UNIT_S, 0.3), (decoder.UNTIL, decoder.UNTIL_UNIT_S, 0.1))
"""Each timing output, its unit, and its weight beside the log odds."""


def refit(weights: Weights, memories: Frames, wanted: Frames, seed: int) -> Weights:
    """`memories` is what the recurrent layers gave for each frame, and `wanted` its targets."""
    rng = np.random.default_rng(seed)
    inputs, known = make_batch([], [], REHEARSED, Dice(rng))
    rehearsed = np.concatenate(
        [NumpyNetwork(weights).remember(each) for each in inputs.swapaxes(0, 1)]
    )
    parts = ((memories, wanted), (rehearsed, np.concatenate(known.swapaxes(0, 1))))
    importance = np.repeat(np.array([1, REHEARSAL_WEIGHT], np.float32), BATCH)[:, None]
    layers = [weights.array(name).copy() for name in LAYERS]
    means, squares = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
    for update in range(UPDATES):
        picks = [rng.integers(len(seen), size=BATCH) for seen, _ in parts]
        seen, aims = (
            np.concatenate([part[side][pick] for part, pick in zip(parts, picks, strict=True)])
            for side in (0, 1)
        )
        mixed = np.maximum(seen @ layers[0].T + layers[1], 0)
        blame = importance * _gradient(mixed @ layers[2].T + layers[3], aims)
        earlier = blame @ layers[2] * (mixed > 0)
        gradients = (earlier.T @ seen, earlier.sum(axis=0), blame.T @ mixed, blame.sum(axis=0))
        rate = RATE * min(update / 100, 1) * (1 - update / UPDATES)
        for layer, gradient, mean, square in zip(layers, gradients, means, squares, strict=True):
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient * gradient - square)
            layer -= rate * mean / (np.sqrt(square) + 1e-6)
    return replace(weights, arrays={**weights.arrays, **dict(zip(LAYERS, layers, strict=True))})


def _gradient(outputs: Frames, wanted: Frames) -> Frames:
    """Of the losses that training uses, for each output."""
    gradient = sigmoid(outputs) - wanted
    for output, unit_s, weight in _TIMES:
        times = slice(output, decoder.WALKING, decoder.GROUP)
        spreads = slice(output + 1, decoder.WALKING, decoder.GROUP)
        growth_s = decoder.SPREAD_UNIT_S * np.exp(np.minimum(outputs[:, spreads], 5))
        spread_s = decoder.LEAST_SPREAD_S + growth_s
        error_s = outputs[:, times] * unit_s - wanted[:, times]
        share = weight * np.minimum(np.sqrt(spread_s / decoder.SPREAD_UNIT_S), 1.5) / spread_s
        gradient[:, times] = share * np.sign(error_s) * unit_s
        gradient[:, spreads] = share * growth_s * (1 - np.abs(error_s) / spread_s)
    return np.nan_to_num(gradient)
