"""A fresh mix of recorded and simulated episodes, as the network's inputs and targets."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from iola.core.observations import Placement
from iola.core.sensing.features import (
    FEATURES,
    FRAME_S,
    HINTS,
    INPUTS,
    SAMPLES_A_FRAME,
    FeatureExtractor,
)
from iola.detection.motion import compress
from iola.detection.recurrent import Frames
from iola.simulation.gait.shapes import Dice
from iola.training.footfall import simulated
from iola.training.footfall.episode import EPISODE_S, Episode, targets
from iola.training.footfall.idling import idling
from iola.training.footfall.recorded import RecordedWalk, varied
from iola.training.footfall.sensing import Journey, sense

SHARES: dict[Placement, float] = {"shoe": 0.45, "body": 0.38, "auto": 0.17}
"""Of the episodes. Those of `auto` hold no steps."""
RECORDED: dict[Placement, float] = {"shoe": 0.55, "body": 0.65, "auto": 0.35}
KNOCKING = 0.05
"""Of the simulated walks."""
TURNS = 3.0
"""A shoe errs mostly in turns, and few recordings hold any, so those weigh this much more."""
TOLD_PLACEMENT = 0.25
_ENDS_S = np.arange(1, round(EPISODE_S / FRAME_S) + 1, dtype=np.float64) * FRAME_S


def make_batch(
    sources: Sequence[RecordedWalk], links: list[Journey], count: int, dice: Dice
) -> tuple[Frames, Frames]:
    """Inputs and targets, each (frames, count, width)."""
    pools = {place: [s for s in sources if s.truth.placement == place] for place in SHARES}
    odds = {place: _odds(pool) for place, pool in pools.items()}
    readings, hints, wanted = [], [], []
    for index in dice.rng.choice(len(SHARES), count, p=list(SHARES.values())):
        place = list(SHARES)[index]
        told = dice.chance(TOLD_PLACEMENT)
        episode: Episode
        if pools[place] and dice.chance(RECORDED[place]):
            episode = varied(pools[place][dice.rng.choice(len(odds[place]), p=odds[place])], dice)
        elif place == "auto":
            episode = idling(dice)
        elif dice.chance(KNOCKING):
            episode, told = simulated.knocking_walk(place, dice), dice.chance(0.6)
        else:
            episode = simulated.walk(place, dice)
        if place == "auto":
            place = "shoe" if dice.chance(0.5) else "body"
        readings.append(sense(episode, links, dice))
        hints.append(HINTS[place if told else "auto"])
        wanted.append(targets(episode.truth, _ENDS_S))
    side_by_side = np.ascontiguousarray(np.array(readings).transpose(1, 2, 0))
    return inputs_of(side_by_side, np.array(hints, np.float32)), np.stack(wanted, 1)


def _odds(sources: Sequence[RecordedWalk]) -> np.ndarray:
    """A lab's recordings of one limb weigh the fourth root of their people times their walks, so
    that a big lab cannot rule."""
    recordings = [source.example.recording for source in sources]
    groups = [(recording.set, recording.limb) for recording in recordings]
    walks = Counter(groups)
    people = Counter(
        (name, limb) for name, limb, _ in {(r.set, r.limb, r.person) for r in recordings}
    )
    weights = np.array([(people[group] * walks[group]) ** 0.25 / walks[group] for group in groups])
    weights *= [TURNS if r.limb == "foot" and "turn" in r.activity else 1 for r in recordings]
    odds: np.ndarray = weights / (weights.sum() or 1)
    return odds


def inputs_of(accel_g: Frames, hints: Frames) -> Frames:
    """Whole walks side by side, (samples, 3, walks) and (walks, 2), to (frames, walks, INPUTS)."""
    extract, count, walks = FeatureExtractor().extract, len(accel_g) // SAMPLES_A_FRAME, len(hints)
    frames = np.empty((count, INPUTS, walks), np.float32)
    frames[:, -2:] = hints.T
    for index in range(count * SAMPLES_A_FRAME):
        frame, place = divmod(index, SAMPLES_A_FRAME)
        frames[frame, place * FEATURES : (place + 1) * FEATURES] = extract(*accel_g[index])
    return compress(np.ascontiguousarray(frames.transpose(0, 2, 1)))
